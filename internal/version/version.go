// Package version says which build of Siete this is.
package version

import (
	"runtime"
	"runtime/debug"
)

// Version is set by the linker in a release build.
var Version = "devel"

// Build is all that is known of this binary.
type Build struct {
	Version string `json:"version"`
	// Commit is empty where the build had no git checkout to ask.
	Commit   string `json:"commit,omitempty"`
	Go       string `json:"go"`
	Platform string `json:"platform"`
}

// Describe returns the running build.
func Describe() Build {
	build := Build{Version: Version, Go: runtime.Version(), Platform: runtime.GOOS + "/" + runtime.GOARCH}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				build.Commit = setting.Value
			}
		}
	}
	return build
}

func (b Build) String() string {
	text := b.Version + " (" + b.Go + ", " + b.Platform
	if b.Commit != "" {
		text += ", commit " + b.Commit
	}
	return text + ")"
}
