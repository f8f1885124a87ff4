package load

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"siete.dev/siete/internal/compile"
	"siete.dev/siete/internal/sheet"
	"siete.dev/siete/internal/suggest"
)

const maxMergeDepth = 16

// walker checks a YAML tree against a schema, and makes of it the JSON values
// that CEL works on. The API server's validator cannot do this for us: it sees
// values only after YAML has turned 0034 into 28, and it knows no lines.
type walker struct {
	faults compile.Faults
	path   []step
	// budget is how many more nodes of the document may be visited.
	budget *int
	runs   []run
}

// step is a field's name or, without one, an index.
type step struct {
	name  string
	index int
}

func (w *walker) enter(next step) { w.path = append(w.path, next) }
func (w *walker) leave()          { w.path = w.path[:len(w.path)-1] }

func (w *walker) fault(node *yaml.Node, format string, args ...any) {
	if len(w.faults) > compile.MaxFaults || *w.budget < 0 {
		return
	}
	var path strings.Builder
	for _, step := range w.path {
		if step.name == "" {
			fmt.Fprintf(&path, "[%d]", step.index)
		} else {
			path.WriteString("." + step.name)
		}
	}
	w.faults.Add(compile.Fault{
		Line: node.Line, Field: strings.TrimPrefix(path.String(), "."),
		Reason: compile.Invalid, Message: fmt.Sprintf(format, args...),
	})
}

func (w *walker) faultIn(at step, node *yaml.Node, format string, args ...any) {
	w.enter(at)
	w.fault(node, format, args...)
	w.leave()
}

// spend reports whether one more node may be visited.
func (w *walker) spend(node *yaml.Node) bool {
	if *w.budget <= 0 && !w.faults.Covers("") {
		w.faults.Add(compile.Fault{Line: node.Line, Reason: compile.Invalid, Message: "the document's aliases expand to too much"})
	}
	*w.budget--
	return *w.budget >= 0
}

// value returns the JSON value of a node or, if it is at fault, a zero value.
func (w *walker) value(node *yaml.Node, s *shape) any {
	if node = resolve(node); !w.spend(node) {
		return s.zero()
	}
	var value any
	switch {
	case s.Type == "object" && node.Kind == yaml.MappingNode:
		value = w.object(node, s)
	case s.Type == "array" && node.Kind == yaml.SequenceNode:
		value = w.list(node, s)
	default:
		var problem string
		if value, problem = readScalar(node, s); problem != "" {
			w.fault(node, "%s", problem)
			return s.zero()
		}
	}
	return w.limit(node, value, s)
}

// limit returns a value if it is within the schema's bounds, or else a zero value.
func (w *walker) limit(node *yaml.Node, value any, s *shape) any {
	for _, limits := range s.limits {
		if problem := limits.check(value); problem != "" {
			w.fault(node, "%s", problem)
			return s.zero()
		}
	}
	return value
}

func (w *walker) object(node *yaml.Node, s *shape) map[string]any {
	fields := make(map[string]any, len(node.Content)/2)
	w.readFields(node, s, fields, 0)
	maps.DeleteFunc(fields, func(_ string, value any) bool { return value == nil })
	for _, limits := range s.limits {
		for _, name := range limits.Required {
			if _, given := fields[name]; !given && s.fields[name].Default.Object == nil {
				w.faultIn(step{name: name}, node, "required")
			}
		}
	}
	return fields
}

// readFields adds a mapping's fields to those not yet set, with nil for an
// empty one.
func (w *walker) readFields(node *yaml.Node, s *shape, fields map[string]any, depth int) {
	var merges []*yaml.Node
	seen := make(map[string]int, len(node.Content)/2)
	for pair := range slices.Chunk(node.Content, 2) {
		key, value := resolve(pair[0]), resolve(pair[1])
		at := step{name: fieldName(key)}
		if !w.spend(key) {
			return
		}
		if line, repeated := seen[key.Value]; repeated {
			w.faultIn(at, key, "given twice, here and %s", linesUp(key.Line-line))
			continue
		}
		seen[key.Value] = key.Line
		field := s.field(key.Value)
		switch _, set := fields[key.Value]; {
		case key.Tag == "!!merge" && value.Kind == yaml.SequenceNode:
			merges = value.Content
		case key.Tag == "!!merge":
			merges = pair[1:]
		case field == nil:
			w.unknownField(at, key, s)
		case set:
		case isNull(value), field.Type == "" && !field.XIntOrString:
			fields[key.Value] = nil
		default:
			w.enter(at)
			fields[key.Value] = w.value(value, field)
			w.leave()
		}
	}
	for _, merged := range merges {
		if merged = resolve(merged); merged.Kind != yaml.MappingNode || depth == maxMergeDepth {
			w.fault(merged, "<< takes mappings, nested at most %d deep", maxMergeDepth)
		} else if w.spend(merged) {
			w.readFields(merged, s, fields, depth+1)
		}
	}
}

func (w *walker) unknownField(at step, key *yaml.Node, s *shape) {
	if len(w.faults) > compile.MaxFaults {
		return
	}
	near := suggest.Nearest(strings.TrimSpace(key.Value), maps.Keys(s.fields))
	name, _, glued := strings.Cut(key.Value, ":")
	switch {
	case glued && s.fields[name] != nil:
		w.faultIn(at, key, "unknown field; put a space after the colon")
	case near != "":
		w.faultIn(at, key, "unknown field; did you mean %q?", near)
	default:
		w.faultIn(at, key, "unknown field; the fields here are %s", strings.Join(slices.Sorted(maps.Keys(s.fields)), ", "))
	}
}

func (w *walker) list(node *yaml.Node, s *shape) []any {
	items := make([]any, 0, len(node.Content))
	var seen map[string]int
	if s.XListType != nil && *s.XListType != "atomic" {
		seen = make(map[string]int, len(node.Content))
	}
	for i, item := range node.Content {
		w.enter(step{index: i})
		before := len(w.faults)
		add := func(value any) {
			if seen != nil && s.hasIdentity(value, len(w.faults) > before) {
				identity := s.identity(value)
				if first, repeated := seen[identity]; repeated {
					w.fault(item, "%s is already in the list, at [%d]", identity, first)
				} else {
					seen[identity] = i
				}
			}
			items = append(items, value)
		}
		lifted := w.lifted(node, i, s)
		items = slices.Grow(items, len(lifted)+len(node.Content)-i)
		for _, text := range lifted {
			add(w.limit(item, text, s.items))
		}
		if lifted == nil {
			add(w.value(item, s.items))
		}
		w.leave()
	}
	return items
}

func (s *shape) field(name string) *shape {
	if field := s.fields[name]; field != nil {
		return field
	}
	return s.items
}

// hasIdentity reports whether an item, even a faulty one, can be told from others.
func (s *shape) hasIdentity(item any, faulty bool) bool {
	fields, keyed := item.(map[string]any)
	return !faulty || keyed && !slices.ContainsFunc(s.XListMapKeys, func(key string) bool {
		return fields[key] == nil || fields[key] == s.items.fields[key].zero()
	})
}

// identity gives what must differ between the items of a set or a keyed list.
func (s *shape) identity(item any) string {
	fields, keyed := item.(map[string]any)
	if !keyed {
		return fmt.Sprintf("%#v", item)
	}
	parts := make([]string, len(s.XListMapKeys))
	for i, key := range s.XListMapKeys {
		parts[i] = fmt.Sprintf("%s %#v", key, fields[key])
	}
	return strings.Join(parts, " with ")
}

func (s *shape) zero() any {
	switch s.Type {
	case "object":
		return map[string]any{}
	case "array":
		return []any{}
	case "string":
		return ""
	case "boolean":
		return false
	}
	return int64(0)
}

// fieldName gives a key as it should appear in a path.
func fieldName(key *yaml.Node) string {
	if quoted := sheet.Quote(key.Value); key.Value == "" || quoted != `"`+key.Value+`"` {
		return quoted
	}
	return key.Value
}

// linesUp says where an earlier line is, in words that hold wherever the document stands.
func linesUp(lines int) string {
	switch lines {
	case 0:
		return "earlier on this line"
	case 1:
		return "on the line above"
	}
	return strconv.Itoa(lines) + " lines up"
}
