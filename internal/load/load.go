// Package load reads YAML and JSON files into resources. It holds each to the
// schema and the CEL rules of its CRD, and applies the CRD's defaults, so that
// the compiler gets from a file what it would get from the API server.
package load

import (
	"bytes"
	"fmt"
	"hash/maphash"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/compile"
	"siete.dev/siete/internal/sheet"
)

// Limits of size, in bytes.
const (
	// MaxDocumentSize bounds one YAML document, whose tree is held in memory whole.
	MaxDocumentSize = 32 << 20
	// MaxSize bounds all the files of a configuration together.
	MaxSize = 512 << 20
)

// Loader reads a configuration again and again, and parses only the documents
// that have changed. The zero value is ready. It is not safe for concurrent use,
// but a load through a copy leaves the original knowing what it knew.
type Loader struct {
	// Progress, if set, is told how many bytes have been parsed, and of how many.
	// It is called from several goroutines.
	Progress func(parsed, total int64)

	// known holds the documents of the last load, by the hash of their text.
	known map[uint64]placement
	// schemas are kept only beside a large configuration.
	schemas schemas
}

// largeConfiguration is the size in bytes beside which the schemas weigh little.
const largeConfiguration = 4 << 20

var textSeed = maphash.MakeSeed()

// Files reads a configuration once. See Loader.Load.
func Files(paths ...string) compile.Input { return new(Loader).Load(paths...) }

// Text reads a configuration from memory, as if from the file called name.
func Text(name string, text []byte) compile.Input {
	return new(Loader).parse([]file{{name: name, data: text}})
}

// Load reads files, and the .yaml, .yml and .json files of directories. Like
// kubectl it does not descend further, and takes "-" for standard input.
// Whatever goes wrong, a missing file included, is a fault in the result.
func (l *Loader) Load(paths ...string) compile.Input {
	files, warnings := readFiles(paths)
	in := l.parse(files)
	in.Warnings = append(in.Warnings, warnings...)
	return in
}

// placement is one document at its place in a file.
type placement struct {
	chunk
	file, dir string
	*document
}

func (l *Loader) parse(files []file) compile.Input {
	in := compile.Input{FromFiles: true}
	var all []placement
	size := 0
	for _, file := range files {
		size += len(file.data)
		chunks, dir, err := file.open()
		if err != nil {
			in.Faults = append(in.Faults, compile.Fault{File: file.name, Reason: compile.Unreadable, Message: err.Error()})
		} else if len(file.data) == 0 {
			in.EmptyFiles = append(in.EmptyFiles, file.name)
			in.Warnings = append(in.Warnings, compile.Fault{
				File: file.name, Reason: compile.Suspect,
				Message: "the file is empty; a running node keeps what it held until it is filled or deleted",
			})
		}
		for _, chunk := range chunks {
			all = append(all, placement{chunk: chunk, file: file.name, dir: dir})
		}
	}
	if l.schemas == nil {
		l.schemas, _ = spareSchemas.Get().(schemas)
	}
	l.parseAll(l.recall(all))
	if size < largeConfiguration {
		spareSchemas.Put(l.schemas)
		l.schemas = nil
	}
	for _, placed := range all {
		placed.addTo(&in)
	}
	checkNamespaces(in.Resources)
	return in
}

func (f file) open() (chunks []chunk, dir string, err error) {
	if f.err != nil {
		return nil, "", f.err
	}
	text, err := sheet.Text(f.data)
	if err != nil {
		return nil, "", err
	}
	dir, err = filepath.Abs(filepath.Dir(f.name))
	return split(text), dir, err
}

// recall gives each placement its document, and returns those that are yet to be parsed.
func (l *Loader) recall(all []placement) (fresh []placement) {
	known := make(map[uint64]placement, len(all))
	for i := range all {
		placed := &all[i]
		hash := maphash.Bytes(textSeed, placed.text)
		if before, ok := l.known[hash]; ok && bytes.Equal(before.text, placed.text) {
			placed.document = before.document
		} else {
			placed.document = &document{}
			fresh = append(fresh, *placed)
		}
		known[hash] = *placed
	}
	l.known = known
	return fresh
}

func (l *Loader) parseAll(documents []placement) {
	var total int64
	for _, placed := range documents {
		total += int64(len(placed.text))
	}
	// A goroutine for each document would have to grow its stack each time.
	var workers sync.WaitGroup
	var taken, parsed atomic.Int64
	for range min(runtime.GOMAXPROCS(0), len(documents)) {
		workers.Go(func() {
			for next := taken.Add(1); next <= int64(len(documents)); next = taken.Add(1) {
				placed := documents[next-1]
				placed.read(placed.text, l.schemas)
				if l.Progress != nil {
					l.Progress(parsed.Add(int64(len(placed.text))), total)
				}
			}
		})
	}
	workers.Wait()
}

// addTo adds what a document holds, with its lines counted from the file's start.
func (p placement) addTo(in *compile.Input) {
	in.Faults = append(in.Faults, p.rebase(p.faults)...)
	in.Warnings = append(in.Warnings, p.rebase(p.warnings)...)
	roots := p.reparse()
	for _, found := range p.resources {
		in.Resources = append(in.Resources, compile.Resource{
			Object: found.object,
			Faults: p.rebase(found.faults),
			Source: compile.Source{
				File: p.file, Dir: p.dir, Line: p.linesBefore + found.line,
				Locate: func(fields []string) []int { return p.locate(roots()[found.index], fields) },
			},
		})
	}
}

func (p placement) rebase(faults compile.Faults) compile.Faults {
	faults = slices.Clone(faults)
	for i := range faults {
		faults[i].File = p.file
		if faults[i].Line > 0 {
			faults[i].Line += p.linesBefore
		}
	}
	return faults
}

// checkNamespaces refuses a resource that a cluster would keep apart from the
// SignallingPoint, though here it would be compiled with it.
func checkNamespaces(resources []compile.Resource) {
	var homes []string
	for _, resource := range resources {
		if resource.Object.ResourceKind() == v1alpha1.KindSignallingPoint {
			homes = append(homes, resource.Object.GetNamespace())
		}
	}
	if len(homes) != 1 || homes[0] == "" {
		return
	}
	for i, resource := range resources {
		if namespace := resource.Object.GetNamespace(); namespace != "" && namespace != homes[0] {
			resources[i].Faults = append(resources[i].Faults, compile.Fault{
				Field: "metadata.namespace", Reason: compile.Invalid,
				Message: fmt.Sprintf("the SignallingPoint is in namespace %q, and a configuration is one namespace", homes[0]),
			})
		}
	}
}
