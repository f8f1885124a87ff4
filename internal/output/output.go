// Package output prints what commands have to say: tables for people, and JSON
// for scripts.
package output

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Format is the value of the -o flag. The zero value is Text.
type Format uint8

// The formats.
const (
	Text Format = iota
	JSON
)

func (f *Format) String() string { return [...]string{"text", "json"}[*f] }

// Type names the flag's value in the help.
func (*Format) Type() string { return "format" }

// Set reads the flag's value.
func (f *Format) Set(name string) error {
	switch strings.ToLower(name) {
	case "text", "table":
		*f = Text
	case "json":
		*f = JSON
	default:
		return errors.New("use text or json")
	}
	return nil
}

// Print writes value as one line of JSON, or calls text, as the format says.
func Print[T any](w io.Writer, format Format, value T, text func(io.Writer) error) error {
	if format == JSON {
		return Line(w, value)
	}
	return text(w)
}

// Show is Print for a value whose String method gives its text.
func Show[T fmt.Stringer](w io.Writer, format Format, value T) error {
	return Print(w, format, value, func(w io.Writer) error {
		_, err := fmt.Fprintln(w, strings.TrimSuffix(value.String(), "\n"))
		return err
	})
}

// Line writes value as one line of JSON.
func Line[T any](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// Table lines up rows of text in columns.
type Table struct{ rows [][]string }

// NewTable returns a table with these headings; with none it has no heading row.
func NewTable(headings ...string) *Table {
	t := new(Table)
	if len(headings) > 0 {
		t.Row(headings...)
	}
	return t
}

// Row adds a row. An empty cell shows as a dash, so that awk can count columns.
func (t *Table) Row(cells ...string) {
	row := make([]string, len(cells))
	for i, cell := range cells {
		if row[i] = Clean(cell); cell == "" {
			row[i] = "-"
		}
	}
	t.rows = append(t.rows, row)
}

func (t *Table) String() string {
	const gap = 3
	var widths []int
	for _, row := range t.rows {
		for i, cell := range row {
			if i == len(widths) {
				widths = append(widths, 0)
			}
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	var text strings.Builder
	for _, row := range t.rows {
		for i, cell := range row {
			if text.WriteString(cell); i < len(row)-1 {
				text.WriteString(strings.Repeat(" ", widths[i]+gap-utf8.RuneCountInString(cell)))
			}
		}
		text.WriteByte('\n')
	}
	return text.String()
}

// Clean escapes what a terminal would obey rather than show.
func Clean(text string) string {
	if utf8.ValidString(text) && !strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsGraphic(r) }) {
		return text
	}
	quoted := strconv.QuoteToGraphic(text)
	return quoted[1 : len(quoted)-1]
}

// Count writes a number with commas between its thousands.
func Count[T ~int | ~int64 | ~uint32 | ~uint64](n T) string {
	digits := fmt.Sprint(n)
	for i := len(digits) - 3; i > 0 && digits[i-1] != '-'; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}
