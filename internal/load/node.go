package load

import (
	"slices"
	"strconv"
	"strings"
	"sync"
	"weak"

	"go.yaml.in/yaml/v3"

	"siete.dev/siete/internal/sheet"
)

// resolve follows an alias.
func resolve(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

// entry returns the nodes of one key of a mapping and of its value, or nils.
func entry(mapping *yaml.Node, name string) (key, value *yaml.Node) {
	if mapping == nil || mapping.Kind != yaml.MappingNode {
		return nil, nil
	}
	for pair := range slices.Chunk(mapping.Content, 2) {
		if pair[0].Value == name {
			return pair[0], resolve(pair[1])
		}
	}
	return nil, nil
}

func child(mapping *yaml.Node, name string) *yaml.Node {
	_, value := entry(mapping, name)
	return value
}

// scalar returns the text of one value of a mapping, or "".
func scalar(mapping *yaml.Node, name string) string {
	if value := child(mapping, name); value != nil && !isNull(value) {
		return value.Value
	}
	return ""
}

func isNull(node *yaml.Node) bool { return node.Tag == "!!null" }

// describe says what a node is, for a message that says what it should be.
func describe(node *yaml.Node) string {
	switch {
	case node.Kind == yaml.MappingNode:
		return "a mapping"
	case node.Kind == yaml.SequenceNode:
		return "a list"
	case isNull(node):
		return "empty"
	}
	return sheet.Quote(node.Value)
}

// reparse returns a function that parses the document again. Faults are rare, and
// to keep every tree for their sake would take far more memory; but the tree is
// held weakly, for the other resources of a List.
func (p placement) reparse() func() []*yaml.Node {
	var cached weak.Pointer[[]*yaml.Node]
	var mu sync.Mutex
	return func() []*yaml.Node {
		mu.Lock()
		defer mu.Unlock()
		if roots := cached.Value(); roots != nil {
			return *roots
		}
		roots, _ := parseYAML(p.text) // It has parsed before.
		cached = weak.Make(&roots)
		return roots
	}
}

// locate gives the line of each field of a resource.
func (p placement) locate(root *yaml.Node, fields []string) []int {
	lines := make([]int, len(fields))
	for i, field := range fields {
		lines[i] = p.linesBefore + lineOf(resolve(root), field)
	}
	return lines
}

// lineOf follows a path such as spec.routes[0].peer as far as it leads.
func lineOf(node *yaml.Node, field string) int {
	line := node.Line
	for step := range strings.FieldsFuncSeq(field, func(char rune) bool { return char == '.' || char == '[' || char == ']' }) {
		key, value := entry(node, step)
		if index, err := strconv.Atoi(step); err == nil && node.Kind == yaml.SequenceNode && uint(index) < uint(len(node.Content)) {
			key, value = node.Content[index], resolve(node.Content[index])
		}
		if key == nil {
			break
		}
		node, line = value, key.Line
	}
	return line
}
