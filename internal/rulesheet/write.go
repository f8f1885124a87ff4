package rulesheet

import (
	"bufio"
	"bytes"
	"fmt"
	"io"

	"go.yaml.in/yaml/v3"

	"siete.dev/siete/api/v1alpha1"
)

// Rules returns how many GTRules the table makes.
func (t *Table) Rules() int { return len(t.rules) }

// WriteYAML writes the rules, with a prefix on each line so that two imports
// compare well.
func (t *Table) WriteYAML(w io.Writer) error {
	out := bufio.NewWriter(w)
	for _, r := range t.rules {
		fmt.Fprintf(out, "---\napiVersion: %s\nkind: %s\n", v1alpha1.GroupVersion, v1alpha1.KindGTRule)
		spec := r.spec()
		match, _ := spec["match"].(tree)
		delete(spec, "match")
		if err := writeFields(out, "", tree{"metadata": tree{"name": r.name, "labels": tree{Label: t.name}}}); err != nil {
			return err
		}
		fmt.Fprint(out, "spec:\n  match:\n")
		if err := writeFields(out, "    ", match); err != nil {
			return err
		}
		r.writeDigits(out)
		if err := writeFields(out, "  ", spec); err != nil {
			return err
		}
	}
	return out.Flush()
}

func (r *rule) writeDigits(out *bufio.Writer) {
	if len(r.prefixes) > 0 {
		fmt.Fprint(out, "    prefixes:\n")
	}
	for _, entry := range r.prefixes {
		fmt.Fprintf(out, "      - \"%s\"\n", entry.from)
	}
	if len(r.ranges) > 0 {
		fmt.Fprint(out, "    ranges:\n")
	}
	for _, entry := range r.ranges {
		fmt.Fprintf(out, "      - {from: \"%s\", to: \"%s\"}\n", entry.from, entry.to)
	}
}

func writeFields(out *bufio.Writer, indent string, fields tree) error {
	if len(fields) == 0 {
		return nil
	}
	var text bytes.Buffer
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	if err := encoder.Encode(fields); err != nil {
		return err
	}
	for line := range bytes.Lines(text.Bytes()) {
		fmt.Fprintf(out, "%s%s", indent, line)
	}
	return nil
}
