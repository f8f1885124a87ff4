package sheet

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// Column is a column that a Reader looks for. In a heading, letter case, spaces
// and punctuation do not count: "Point Code" is point_code.
type Column struct {
	Name string
	// Aliases are other headings that mean the same.
	Aliases  []string
	Required bool
}

// Reader reads a table of comma, semicolon, tab or bar separated values, in any
// encoding that NewTextReader knows. It skips what stands above the header,
// empty rows, rows that begin with #, and repeats of the header. A table that has
// just the required columns, in their order, needs no header.
type Reader struct {
	rows    rows
	columns []Column
	layout
	err error
}

// NewReader finds the header. Columns are afterwards named by their index in columns.
func NewReader(r io.Reader, columns ...Column) (*Reader, error) {
	text, err := NewTextReader(r)
	if err != nil {
		return nil, err
	}
	source := bufio.NewReaderSize(text, MaxRowSize)
	head, err := source.Peek(MaxRowSize)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	layout, err := findLayout(head, columns)
	if err != nil {
		return nil, err
	}
	return &Reader{rows: rows{source: source, separator: layout.separator}, columns: columns, layout: layout}, nil
}

// Next moves to the next row of data. It returns false at the end, and at an
// error, which Err then gives.
func (r *Reader) Next() bool {
	for r.err == nil {
		switch err := r.rows.next(); {
		case errors.Is(err, io.EOF):
			r.err = io.EOF
		case err != nil:
			r.err = &Error{Row: r.rows.number, Cause: err}
		case r.rows.number < r.firstRow || r.rows.blank() || r.repeatsHeader():
		default:
			r.err = r.checkWidth()
			return r.err == nil
		}
	}
	return false
}

// Err returns the error that stopped Next, or nil at the end of the table.
func (r *Reader) Err() error {
	if errors.Is(r.err, io.EOF) {
		return nil
	}
	return r.err
}

// Row returns the number of the present row, as a spreadsheet shows it.
func (r *Reader) Row() int { return r.rows.number }

// Has reports whether the table has a column.
func (r *Reader) Has(column int) bool { return r.positions[column] >= 0 }

// Ignored returns the headings that name no column.
func (r *Reader) Ignored() []string { return r.ignored }

// Cell returns a cell of the present row, trimmed, and empty if there is none.
// The bytes hold until the next call of Next.
func (r *Reader) Cell(column int) []byte {
	if at := r.positions[column]; uint(at) < uint(len(r.rows.cells)) {
		return r.rows.cells[at]
	}
	return nil
}

// Errorf returns an *Error about a cell of the present row.
func (r *Reader) Errorf(column int, format string, args ...any) error {
	return r.ErrorAt(r.Row(), column, fmt.Errorf(format, args...))
}

// ErrorAt returns an *Error about a cell of any row.
func (r *Reader) ErrorAt(row, column int, cause error) *Error {
	return &Error{Row: row, Column: r.positions[column] + 1, Heading: r.columns[column].Name, Cause: cause}
}

func (r *Reader) repeatsHeader() bool {
	for i, column := range r.columns {
		if cell := r.Cell(i); column.Required && (len(cell) == 0 || isDigit(cell[0]) || !column.is(fold(cell))) {
			return false
		}
	}
	return true
}

// checkWidth refuses a row with cells beyond the last column. A separator within
// a cell has then moved its other cells, and they would be misread.
func (r *Reader) checkWidth() error {
	for at := r.width; at < len(r.rows.cells); at++ {
		if cell := r.rows.cells[at]; len(cell) > 0 {
			return &Error{Row: r.Row(), Column: at + 1, Cause: fmt.Errorf(
				"%s stands beyond the table's %d columns; a cell that holds a %q must be in quotes", Quote(cell), r.width, r.separator)}
		}
	}
	return nil
}

// Error is a fault at one place in a table.
type Error struct {
	// Row and Column count from 1. Column is 0 for a whole row.
	Row, Column int
	Heading     string
	Cause       error
}

func (e *Error) Error() string {
	place := "row " + strconv.Itoa(e.Row)
	if e.Column > 0 {
		place += ", column " + strconv.Itoa(e.Column)
	}
	if e.Heading != "" {
		place += " (" + e.Heading + ")"
	}
	return place + ": " + e.Cause.Error()
}

func (e *Error) Unwrap() error { return e.Cause }

// Quote returns a user's text for a message: in quotes, and shortened if it is long.
func Quote[T ~string | ~[]byte](text T) string {
	const most = 48
	if len(text) > most {
		return strconv.Quote(strings.ToValidUTF8(string(text[:most]), "") + "...")
	}
	return strconv.Quote(string(text))
}
