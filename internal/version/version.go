// Package version says which build of Siete this is.
package version

import (
	"runtime"
	"runtime/debug"
	"strings"
)

// unreleased marks a build that no release has named.
const unreleased = "-devel"

// Version is set by the linker in a release build. Otherwise it follows the chart's.
var Version = "0.1.0" + unreleased

// Release is the version of the image and the chart that go with this build.
func Release() string { return strings.TrimSuffix(Version, unreleased) }

// Build is all that is known of this binary.
type Build struct {
	Version string `json:"version"`
	// Commit is empty where the build had no git checkout to ask.
	Commit string `json:"commit,omitempty"`
	// Modified says that the checkout differed from Commit.
	Modified bool   `json:"modified,omitempty"`
	Go       string `json:"go"`
	Platform string `json:"platform"`
}

// Describe returns the running build.
func Describe() Build {
	build := Build{Version: Version, Go: runtime.Version(), Platform: runtime.GOOS + "/" + runtime.GOARCH}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			switch setting.Key {
			case "vcs.revision":
				build.Commit = setting.Value
			case "vcs.modified":
				build.Modified = setting.Value == "true"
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
	if b.Modified {
		text += ", modified"
	}
	return text + ")"
}
