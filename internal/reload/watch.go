package reload

import (
	"context"
	"fmt"
	"hash/fnv"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/fsnotify/fsnotify"
)

const (
	// settleTime is how long the files must stay as they are before they count.
	settleTime = 100 * time.Millisecond
	// Polling finds what the kernel does not report: a network file system, the
	// far end of a link, a directory that was replaced.
	pollInterval = time.Second
)

// watch returns a channel that tells when the files may have changed.
func watch(ctx context.Context, paths []string, log *slog.Logger) <-chan struct{} {
	hints := make(chan struct{})
	var events <-chan fsnotify.Event
	var failures <-chan error
	if watcher, err := fsnotify.NewWatcher(); err != nil {
		log.Warn("changes to the files will be noticed within a second, not at once", "error", err)
	} else {
		context.AfterFunc(ctx, func() { _ = watcher.Close() })
		events, failures = watcher.Events, watcher.Errors
		for _, path := range paths {
			// Editors replace a file, so it is its directory that must be watched.
			if info, err := os.Stat(path); err == nil && !info.IsDir() {
				path = filepath.Dir(path)
			}
			_ = watcher.Add(path) // Polling covers a failure.
		}
	}
	go func() {
		polls := time.NewTicker(pollInterval)
		defer polls.Stop()
		for {
			select {
			case <-events:
			case err := <-failures:
				log.Debug("watching the files", "error", err)
			case <-polls.C:
			}
			select {
			case hints <- struct{}{}:
			case <-ctx.Done():
				return
			}
		}
	}()
	return hints
}

// fingerprint changes when a configuration file does.
func fingerprint(paths []string) uint64 {
	hash := fnv.New64a()
	add := func(path string) {
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			target, _ := filepath.EvalSymlinks(path) // Tells the versions of a mounted ConfigMap apart.
			_, _ = fmt.Fprintln(hash, path, target, info.Size(), info.ModTime().UnixNano())
		}
	}
	for _, path := range paths {
		add(path)
		entries, _ := os.ReadDir(path) // None, unless it is a directory.
		for _, entry := range entries {
			if slices.Contains([]string{".yaml", ".yml", ".json"}, strings.ToLower(filepath.Ext(entry.Name()))) {
				add(filepath.Join(path, entry.Name()))
			}
		}
	}
	return hash.Sum64()
}
