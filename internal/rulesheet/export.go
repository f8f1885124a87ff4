package rulesheet

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strings"

	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/runtime"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/sheet"
)

// Style is how an exported table is written.
type Style struct {
	Separator rune
	// Plain leaves out the marks that keep digits text in a spreadsheet.
	Plain bool
}

// Export writes rules as the table that Read takes, in the order of its
// prefixes, and with only the columns that some rule needs.
func Export(w io.Writer, rules []*v1alpha1.GTRule, style Style) error {
	used := make([]bool, len(columns))
	used[prefixColumn], used[pointCodeColumn] = true, true
	var rows []row
	for _, rule := range slices.SortedFunc(slices.Values(rules), func(a, b *v1alpha1.GTRule) int { return cmp.Compare(a.Name, b.Name) }) {
		treatments, err := treatmentsOf(rule)
		if err != nil {
			return fmt.Errorf("GTRule/%s: %w", rule.Name, err)
		}
		used[prefixToColumn] = used[prefixToColumn] || len(rule.Spec.Match.Ranges) > 0
		for _, t := range treatments {
			for i, text := range t.texts {
				used[i] = used[i] || text != ""
				t.texts[i] = style.cell(i, text)
			}
			rows = appendRows(rows, &rule.Spec.Match, t)
		}
	}
	slices.SortFunc(rows, func(a, b row) int {
		return cmp.Or(strings.Compare(a.from, b.from), strings.Compare(a.to, b.to), cmp.Compare(a.number, b.number))
	})
	return style.write(w, rows, used)
}

// treatmentsOf returns the cells of a rule beside its digits, for each target.
func treatmentsOf(rule *v1alpha1.GTRule) ([]*treatment, error) {
	bare := rule.Spec
	bare.Match.Prefixes, bare.Match.Ranges = nil, nil
	spec, err := runtime.DefaultUnstructuredConverter.ToUnstructured(&bare)
	if err != nil {
		return nil, err
	}
	targets, _ := fieldOf(spec, strings.TrimSuffix(targetField, ".")).([]any)
	if len(targets) == 0 {
		targets = []any{tree{"pointCode": noTarget}}
	}
	treatments := make([]*treatment, len(targets))
	for n, target := range targets {
		texts := textsOf(spec, target)
		texts[pointCodeColumn] = cmp.Or(texts[pointCodeColumn], localTarget)
		if len(targets) > 1 { // Without these, the rows would be duplicates that disagree.
			for _, i := range []int{priorityColumn, weightColumn} {
				texts[i] = cmp.Or(texts[i], columns[i].usual)
			}
		}
		// A name that an import made up is made again by the next.
		if table, imported := rule.Labels[Label]; !imported || !strings.HasPrefix(rule.Name, table+"-") {
			texts[ruleColumn] = rule.Name
		}
		treatments[n] = &treatment{texts: texts}
	}
	return treatments, nil
}

func textsOf(spec tree, target any) []string {
	texts := make([]string, len(columns))
	for i, column := range columns {
		value := fieldOf(spec, column.field)
		if field, inTarget := strings.CutPrefix(column.field, targetField); inTarget {
			value = fieldOf(target, field)
		}
		if value != nil && column.form.write(value) != column.usual {
			texts[i] = column.form.write(value)
		}
	}
	return texts
}

// fieldOf returns the value at a path, or nil.
func fieldOf(object any, field string) any {
	fields, _ := object.(tree)
	value, _, _ := unstructured.NestedFieldNoCopy(fields, strings.Split(field, ".")...)
	return value
}

func appendRows(rows []row, match *v1alpha1.GTMatch, t *treatment) []row {
	add := func(from, to v1alpha1.Digits) {
		rows = append(rows, row{from: strings.ToLower(string(from)), to: strings.ToLower(string(to)), number: len(rows), treatment: t})
	}
	for _, prefix := range match.Prefixes {
		add(prefix, "")
	}
	for _, digits := range match.Ranges {
		add(digits.From, digits.To)
	}
	if len(match.Prefixes)+len(match.Ranges) == 0 {
		add("", "")
	}
	return rows
}

// cell leaves alone a number that is a quantity, which a spreadsheet cannot harm.
func (s Style) cell(column int, text string) string {
	if s.Plain || columns[column].form.isQuantity {
		return text
	}
	return sheet.AsText(text)
}

func (s Style) write(w io.Writer, rows []row, used []bool) error {
	out := csv.NewWriter(w)
	out.Comma = cmp.Or(s.Separator, ',')
	cells, record := make([]string, len(columns)), make([]string, 0, len(columns))
	write := func() error {
		record = record[:0]
		for i, cell := range cells {
			if used[i] {
				record = append(record, cell)
			}
		}
		return out.Write(record)
	}
	for i, column := range columns {
		cells[i] = column.Name
	}
	err := write()
	for i := 0; i < len(rows) && err == nil; i++ {
		copy(cells, rows[i].texts)
		cells[prefixColumn] = s.cell(prefixColumn, cmp.Or(rows[i].from, defaultPrefix))
		cells[prefixToColumn] = s.cell(prefixToColumn, rows[i].to)
		err = write()
	}
	out.Flush()
	return cmp.Or(err, out.Error())
}
