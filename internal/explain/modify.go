package explain

import (
	"fmt"
	"strings"

	"siete.dev/siete/internal/table"
)

// changes applies ever more of a conversion, to show the title after each step.
func changes(m *table.Modify, title table.Title, suffix string) (list []Change) {
	for i, operation := range operations(m) {
		part := m
		if i < len(m.Steps) {
			part = &table.Modify{Steps: m.Steps[:i+1]}
		}
		after, _ := part.Apply(title, nil)
		list = append(list, Change{operation + suffix, titleOf(after)})
	}
	return list
}

// operations has an item for each step, and one for all the other fields.
func operations(m *table.Modify) (list []string) {
	if m == nil {
		return nil
	}
	for _, step := range m.Steps {
		switch {
		case step.Delete > 0:
			list = append(list, fmt.Sprint("delete ", step.Delete))
		case step.Pass > 0:
			list = append(list, fmt.Sprint("pass ", step.Pass))
		default:
			list = append(list, "insert "+step.Insert.String())
		}
	}
	switch fields := describeFields(m.GTI, m.TT, m.NP, m.NAI, m.ES); {
	case m.GTI != nil && *m.GTI == 0:
		list = append(list, "remove the title")
	case len(fields) > 0:
		list = append(list, "set "+strings.Join(fields, ", "))
	}
	return list
}

// DescribeModify puts a conversion into words.
func DescribeModify(m *table.Modify) string { return strings.Join(operations(m), ", ") }
