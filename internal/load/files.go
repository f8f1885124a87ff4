package load

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"siete.dev/siete/internal/compile"
)

var errTooLarge = fmt.Errorf("the configuration is larger than the limit of %d MiB", MaxSize>>20)

// file is the content of a file, or why there is none.
type file struct {
	name string
	data []byte
	err  error
}

func readFiles(paths []string) (files []file, warnings compile.Faults) {
	room := int64(MaxSize)
	seen := map[string]bool{}
	for _, path := range paths {
		names, skipped, err := expand(path)
		if err != nil {
			files = append(files, file{name: path, err: withoutPath(err)})
		}
		for _, name := range skipped {
			warnings = append(warnings, compile.Fault{
				File: name, Reason: compile.Suspect, Message: "this directory is not read; name it with an -f of its own",
			})
		}
		for _, name := range names {
			if seen[filepath.Clean(name)] {
				continue
			}
			seen[filepath.Clean(name)] = true
			data, err := readFile(name, room)
			room -= int64(len(data))
			files = append(files, file{name: name, data: data, err: withoutPath(err)})
		}
	}
	// A directory that is named too has not been skipped.
	warnings = slices.DeleteFunc(warnings, func(warning compile.Fault) bool {
		return slices.ContainsFunc(paths, func(path string) bool { return filepath.Clean(path) == warning.File })
	})
	return files, warnings
}

// expand lists the files that a path stands for, and the subdirectories that
// hold more.
func expand(path string) (names, skipped []string, err error) {
	if path == "-" || !isDir(path) {
		return []string{path}, nil, nil
	}
	entries, err := os.ReadDir(path)
	if err != nil {
		return nil, nil, err
	}
	for _, entry := range entries {
		name := filepath.Join(path, entry.Name())
		// Stat follows links: every file of a mounted ConfigMap is one.
		switch info, err := os.Stat(name); {
		case strings.HasPrefix(entry.Name(), "."):
		case err == nil && info.IsDir():
			if inner, _ := os.ReadDir(name); slices.ContainsFunc(inner, isManifest) {
				skipped = append(skipped, name)
			}
		case isManifest(entry) && (err != nil || info.Mode().IsRegular()):
			names = append(names, name)
		}
	}
	if len(names) == 0 {
		err = errors.New("the directory holds no .yaml, .yml or .json file")
	}
	return names, skipped, err
}

func isDir(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// isManifest leaves out kustomize's own file, and what editors and ConfigMap
// mounts hide behind a dot.
func isManifest(entry fs.DirEntry) bool {
	name := strings.ToLower(entry.Name())
	return slices.Contains([]string{".yaml", ".yml", ".json"}, filepath.Ext(name)) &&
		!strings.HasPrefix(name, ".") && !strings.HasPrefix(name, "kustomization.")
}

func readFile(name string, room int64) ([]byte, error) {
	source := os.Stdin
	if name != "-" {
		var err error
		if source, err = os.Open(name); err != nil {
			return nil, err
		}
		defer source.Close()
	}
	var data bytes.Buffer
	if info, err := source.Stat(); err == nil && info.Size() > room {
		return nil, errTooLarge
	} else if err == nil {
		data = *bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead)) // Grow would also write zeros over it.
	}
	size, err := data.ReadFrom(io.LimitReader(source, room+1))
	if size > room {
		return nil, errTooLarge
	}
	return data.Bytes(), err
}

// withoutPath drops the file's name from an error, since a fault begins with it.
func withoutPath(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return pathError.Err
	}
	return err
}
