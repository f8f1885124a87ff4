package load

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/compile"
	"siete.dev/siete/internal/sheet"
	"siete.dev/siete/internal/suggest"
)

// document is what one chunk of text holds. Its lines count from the chunk's
// start, so that it stays true when the chunk moves.
type document struct {
	resources        []resource
	faults, warnings compile.Faults
}

// resource is one resource of a document.
type resource struct {
	object v1alpha1.Object
	faults compile.Faults
	line   int
	// index is its place among the roots of the document.
	index int
}

func (d *document) read(text []byte, schemas schemas) {
	if len(text) > MaxDocumentSize {
		d.refuse(1, compile.Key{}, "", "the document is larger than the limit of %d MiB: split it into several resources", MaxDocumentSize>>20)
		return
	}
	if d.readQuickly(text, schemas) {
		return
	}
	*d = document{}
	if err := d.readResources(text, nil, schemas); err != nil {
		d.faults.Add(syntaxFault(text, err))
	}
}

// readQuickly reads a text with its runs lifted, and reports whether that worked.
func (d *document) readQuickly(text []byte, schemas schemas) bool {
	shorter, runs := liftRuns(text)
	return runs != nil && d.readResources(shorter, runs, schemas) == nil && len(d.faults)+len(d.warnings) == 0 &&
		!slices.ContainsFunc(d.resources, func(r resource) bool { return len(r.faults) > 0 }) &&
		!slices.ContainsFunc(runs, func(r run) bool { return !r.used })
}

func (d *document) readResources(text []byte, runs []run, schemas schemas) error {
	roots, err := parseYAML(text)
	// Aliases can make a small text stand for a vast tree.
	budget := 100_000 + 10*len(text)
	for i, root := range roots {
		d.readResource(&walker{budget: &budget, runs: runs}, root, i, schemas)
	}
	return err
}

// parseYAML returns the node of each resource in a text, those of lists included.
func parseYAML(text []byte) ([]*yaml.Node, error) {
	var roots []*yaml.Node
	for decoder := yaml.NewDecoder(bytes.NewReader(text)); ; {
		var node yaml.Node
		if err := decoder.Decode(&node); errors.Is(err, io.EOF) {
			return roots, nil
		} else if err != nil {
			return nil, err
		}
		root := node.Content[0]
		if items := child(root, "items"); items != nil && strings.HasSuffix(scalar(root, "kind"), "List") &&
			(items.Kind == yaml.SequenceNode || isNull(items)) {
			roots = append(roots, items.Content...)
		} else if !isNull(root) {
			roots = append(roots, root)
		}
	}
}

func (d *document) readResource(w *walker, root *yaml.Node, index int, schemas schemas) {
	key, ours := d.identify(resolve(root))
	if !ours {
		return
	}
	schema, err := schemas[key.Kind]()
	if err != nil {
		d.refuse(root.Line, key, "", "%v", err)
		return
	}
	object := schema.decode(w, root, key)
	if key.Name != "" {
		d.resources = append(d.resources, resource{object, w.faults, root.Line, index})
		return
	}
	if !w.faults.Covers("metadata.name") {
		d.refuse(root.Line, key, "metadata.name", "required")
	}
	for _, fault := range w.faults {
		fault.Key, fault.Line = key, max(fault.Line, root.Line)
		d.faults.Add(fault)
	}
}

// identify finds the kind and name of a resource, and reports one that has no
// kind of ours.
func (d *document) identify(root *yaml.Node) (key compile.Key, ours bool) {
	key = compile.Key{Kind: v1alpha1.Kind(scalar(root, "kind")), Name: scalar(child(root, "metadata"), "name")}
	apiVersion := scalar(root, "apiVersion")
	kinds := kindNames()
	switch {
	case root.Kind != yaml.MappingNode:
		d.refuse(root.Line, key, "", "this is %s, not a resource with apiVersion, kind, metadata and spec", describe(root))
	case key.Kind.New() != nil:
		return key, true
	case key.Kind == "":
		d.refuse(root.Line, key, "kind", "required: one of %s", strings.Join(kinds, ", "))
	case isForeign(apiVersion) && suggest.Nearest(string(key.Kind), slices.Values(kinds)) == "":
		d.warnings.Add(compile.Fault{
			Line: root.Line, Key: key, Reason: compile.Suspect,
			Message: fmt.Sprintf("skipped, since %s is not Siete's API", sheet.Quote(apiVersion)),
		})
	default:
		hint := suggest.Hint(string(key.Kind), slices.Values(kinds))
		if hint == "" {
			hint = "; the kinds are " + strings.Join(kinds, ", ")
		}
		d.refuse(child(root, "kind").Line, key, "kind", "unknown kind %s%s", sheet.Quote(string(key.Kind)), hint)
	}
	return key, false
}

func isForeign(apiVersion string) bool {
	apiVersion = strings.ToLower(apiVersion)
	return (apiVersion == "v1" || strings.Contains(apiVersion, "/")) &&
		!strings.Contains(apiVersion, "siete") && !strings.Contains(apiVersion, "ss7")
}

func kindNames() []string {
	var names []string
	for _, kind := range v1alpha1.Kinds() {
		names = append(names, string(kind))
	}
	return names
}

func (d *document) refuse(line int, key compile.Key, field, format string, args ...any) {
	d.faults.Add(compile.Fault{Line: line, Key: key, Field: field, Reason: compile.Unreadable, Message: fmt.Sprintf(format, args...)})
}
