package sheet

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"
	"unicode"
)

const (
	separators = ",;\t|"
	// maxHeaderRow is how far down the header is looked for.
	maxHeaderRow = 100
)

// ErrEmpty reports a table with neither a header nor a row.
var ErrEmpty = errors.New("the file is empty")

// layout says where in a table its data is.
type layout struct {
	separator byte
	firstRow  int
	width     int
	// positions gives the place of each wanted column in a row, or -1.
	positions []int
	ignored   []string
}

func findLayout(head []byte, columns []Column) (layout, error) {
	if len(bytes.TrimFunc(head, func(char rune) bool { return isInvisible(char) || strings.ContainsRune(separators, char) })) == 0 {
		return layout{}, ErrEmpty
	}
	var required []string
	for _, column := range columns {
		if column.Required {
			required = append(required, column.Name)
		}
	}
	nearest := fmt.Errorf("found no header: the table needs a row that names the columns %s", strings.Join(required, ", "))
	fewest := len(required)
	for _, separator := range []byte(separators) {
		for row := range topRows(head, separator) {
			found, missing, err := readHeader(row, columns)
			if len(missing) == 0 {
				return found, err
			}
			if len(missing) < fewest {
				fewest = len(missing)
				nearest = &Error{Row: row.number, Cause: fmt.Errorf("the header has no column %s", strings.Join(missing, " or "))}
			}
		}
	}
	for _, separator := range []byte(separators) {
		if found, ok := bareLayout(head, separator, columns, len(required)); ok && fewest == len(required) {
			return found, nil
		}
	}
	return layout{}, nearest
}

func topRows(head []byte, separator byte) iter.Seq[*rows] {
	return func(yield func(*rows) bool) {
		row := &rows{source: bufio.NewReaderSize(bytes.NewReader(head), min(len(head)+1, MaxRowSize)), separator: separator}
		for row.number < maxHeaderRow && row.next() == nil {
			if !yield(row) {
				return
			}
		}
	}
}

// readHeader takes a row for the header. missing lists the required columns that it lacks.
func readHeader(row *rows, columns []Column) (found layout, missing []string, err error) {
	found = layout{separator: row.separator, firstRow: row.number + 1, width: len(row.cells), positions: slices.Repeat([]int{-1}, len(columns))}
	for at, cell := range row.cells {
		heading := fold(cell)
		switch i := slices.IndexFunc(columns, func(column Column) bool { return column.is(heading) }); {
		case i < 0 && len(cell) > 0:
			found.ignored = append(found.ignored, string(cell))
		case i < 0:
		case found.positions[i] >= 0:
			err = &Error{Row: row.number, Column: at + 1, Heading: columns[i].Name, Cause: fmt.Errorf(
				"column %d has a heading of the same meaning; rename one of them", found.positions[i]+1)}
		default:
			found.positions[i] = at
		}
	}
	for i, column := range columns {
		if column.Required && found.positions[i] < 0 {
			missing = append(missing, column.Name)
		}
	}
	return found, missing, err
}

// bareLayout recognises a table without a header: its first row is a number
// and has just the required columns, which may be empty.
func bareLayout(head []byte, separator byte, columns []Column, required int) (layout, bool) {
	for row := range topRows(head, separator) {
		if row.blank() {
			continue
		}
		width := len(row.cells)
		for len(row.cells[width-1]) == 0 {
			width--
		}
		first := bytes.TrimLeft(row.cells[0], "+(")
		isNumber := len(first) > 0 && isDigit(first[0])
		if width == 1 && !isNumber {
			continue // A title.
		}
		found := layout{separator: separator, firstRow: row.number, positions: slices.Repeat([]int{-1}, len(columns))}
		for i, column := range columns {
			if column.Required {
				found.positions[i] = found.width
				found.width++
			}
		}
		return found, isNumber && width <= required && required <= len(row.cells)
	}
	return layout{}, false
}

func (c Column) is(heading string) bool {
	return heading == fold([]byte(c.Name)) ||
		slices.ContainsFunc(c.Aliases, func(alias string) bool { return heading == fold([]byte(alias)) })
}

// fold keeps of a heading its letters and digits, in lower case.
func fold(heading []byte) string {
	return string(bytes.Map(func(char rune) rune {
		if unicode.IsLetter(char) || unicode.IsDigit(char) {
			return unicode.ToLower(char)
		}
		return -1
	}, heading))
}
