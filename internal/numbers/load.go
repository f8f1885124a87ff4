package numbers

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"maps"
	"os"
	"slices"
	"strings"

	"siete.dev/siete/internal/snapshot"
)

// Loader loads one table again and again, reading only the files that changed.
// The zero value is ready; it is for one goroutine.
type Loader struct {
	// Progress, if it is a terminal, shows how far a long load has come.
	Progress io.Writer
	layers   map[layerKey]*layer
}

type layerKey struct {
	stamp   string
	changes bool
}

// Load returns the table as it is defined, or an error and nothing of it.
func (l *Loader) Load(ctx context.Context, definition *snapshot.NumberTable) (*Table, error) {
	sources := sourcesOf(definition)
	keys, layers := make([]layerKey, len(sources)), make([]*layer, len(sources))
	for i, s := range sources {
		keys[i] = layerKey{s.SHA256, i > 0}
		if s.SHA256 == "" {
			keys[i].stamp = stamp(s)
		}
	}
	if l.layers == nil {
		l.layers = map[layerKey]*layer{}
	}
	// What is read stays even if a later file fails, so mending that one is quick.
	defer maps.DeleteFunc(l.layers, func(key layerKey, _ *layer) bool { return key.changes && !slices.Contains(keys, key) })
	for i, s := range sources {
		if layers[i] = l.layers[keys[i]]; layers[i] != nil {
			continue
		}
		var err error
		from := source{s, definition.CABundle, l.Progress}
		if layers[i], err = loadLayer(ctx, from, i > 0); err != nil {
			return nil, fmt.Errorf("%s: %w", from, err)
		}
		if i == 0 {
			maps.DeleteFunc(l.layers, func(key layerKey, _ *layer) bool { return !key.changes })
		}
		l.layers[keys[i]] = layers[i]
	}
	return newTable(layers), nil
}

// CheckFiles reads those of a table's files that need no download. It yields the
// field of each that the table could not take, with the reason.
func CheckFiles(ctx context.Context, definition *snapshot.NumberTable, progress io.Writer) iter.Seq2[string, error] {
	return func(yield func(string, error) bool) {
		for i, s := range sourcesOf(definition) {
			if s.File == "" {
				continue
			}
			field := "spec.source"
			if i > 0 {
				field = fmt.Sprintf("spec.changes[%d]", i-1)
			}
			_, err := loadLayer(ctx, source{NumberSource: s, progress: progress}, i > 0)
			if err != nil && !yield(field, fmt.Errorf("%s: %w", s.File, err)) {
				return
			}
		}
	}
}

func loadLayer(ctx context.Context, from source, changes bool) (l *layer, err error) {
	before := stamp(from.NumberSource)
	err = from.read(ctx, func(file io.Reader) error {
		l, err = readLayer(file, changes)
		return err
	})
	if dispute, ok := errors.AsType[disputeError](err); ok {
		err = from.read(ctx, func(file io.Reader) error { return findDispute(file, changes, dispute) })
	}
	if stamp(from.NumberSource) != before {
		return nil, errors.New("the file changed while it was being read")
	}
	return l, err
}

func sourcesOf(definition *snapshot.NumberTable) []snapshot.NumberSource {
	return append([]snapshot.NumberSource{definition.Source}, definition.Changes...)
}

// Stamp changes when one of the table's files does.
func Stamp(definition *snapshot.NumberTable) string {
	var stamps strings.Builder
	for _, s := range sourcesOf(definition) {
		stamps.WriteString(stamp(s))
	}
	return stamps.String()
}

func stamp(s snapshot.NumberSource) string {
	if s.File == "" {
		return ""
	}
	info, err := os.Stat(s.File)
	if err != nil {
		return fmt.Sprintln(err)
	}
	return fmt.Sprintln(s.File, info.Size(), info.ModTime().UnixNano(), info.Mode())
}
