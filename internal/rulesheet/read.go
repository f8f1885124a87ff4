package rulesheet

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"siete.dev/siete/internal/compile"
	"siete.dev/siete/internal/sheet"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/suggest"
)

// Limits of size.
const (
	// MaxRows bounds the rows of a table.
	MaxRows = 10_000_000
	// MaxTreatments bounds the different contents that rows have beside their digits.
	MaxTreatments = 100_000
)

// Options are the choices of an import.
type Options struct {
	// Name begins the name of each rule, and is the value of its Label.
	Name string
	// Config, if set, is the configuration that the rules are for. The table may
	// then give point codes by number, and what it names must exist.
	Config *snapshot.Snapshot
}

// Table is a table that has been read and checked.
type Table struct {
	// Rows is how many rows of data it has.
	Rows int
	// Notes are things that the user should know, none of which stopped the import.
	Notes []string

	name  string
	rules []*rule
}

// Faults are the reasons why a table is refused, in the order of its rows.
type Faults []*sheet.Error

func (f Faults) Error() string {
	lines := make([]string, len(f))
	for i, fault := range f {
		lines[i] = fault.Error()
	}
	return strings.Join(lines, "\n")
}

// row is one row of the table.
type row struct {
	// from is the prefix. to is empty unless the row has a range.
	from, to string
	number   int
	*treatment
}

// treatment is all that a row says beside its digits. Equal rows share one.
type treatment struct {
	// values and texts have an item for each column: nil and "" for a usual value.
	values []any
	texts  []string
	// keys join the texts of each part, for comparing.
	keys      [parts]string
	hasWeight bool
	// faults are those of its cells, with no row.
	faults map[int]error
}

// importer is the state of one import.
type importer struct {
	Options
	reader     *sheet.Reader
	treatments map[string]*treatment
	faults     Faults
	notes      []string
}

// Read reads a table and makes rules of it. If rows are at fault, the error is Faults.
func Read(source io.Reader, options Options) (*Table, error) {
	if err := checkTableName(options.Name); err != nil {
		return nil, err
	}
	wanted := make([]sheet.Column, len(columns))
	for i, column := range columns {
		wanted[i] = column.Column
	}
	reader, err := sheet.NewReader(source, wanted...)
	if err != nil {
		return nil, err
	}
	im := &importer{Options: options, reader: reader, treatments: map[string]*treatment{}}
	if err := im.checkHeadings(); err != nil {
		return nil, err
	}
	rows, err := im.readRows()
	if err != nil {
		return nil, err
	}
	rules := im.makeRules(im.group(rows))
	im.check(rules)
	if len(im.faults) > 0 {
		slices.SortStableFunc(im.faults, func(a, b *sheet.Error) int {
			return cmp.Or(cmp.Compare(a.Row, b.Row), cmp.Compare(a.Column, b.Column))
		})
		return nil, im.faults
	}
	if len(rows) == 0 {
		return nil, errors.New("the table has a header, but no rows")
	}
	return &Table{Rows: len(rows), Notes: im.notes, name: options.Name, rules: rules}, nil
}

// checkHeadings refuses a heading that looks like a misspelt column, since to
// skip that column would change the routes.
func (im *importer) checkHeadings() error {
	var absent []string
	for i, column := range columns {
		if !im.reader.Has(i) {
			absent = append(absent, column.Name)
		}
	}
	for _, heading := range im.reader.Ignored() {
		// Short words are near to one another by chance: "role", "name", "SN".
		if near := suggest.Nearest(heading, slices.Values(absent)); near != "" && len(heading) > len("role") {
			return fmt.Errorf("the heading %s is not known; did you mean %q? If not, give it a less similar name", sheet.Quote(heading), near)
		}
		im.note("the column %s is not used", sheet.Quote(heading))
	}
	return nil
}

func (im *importer) readRows() ([]row, error) {
	var present []int
	for i, column := range columns {
		if im.reader.Has(i) && column.part() != digitsPart {
			present = append(present, i)
		}
	}
	var rows []row
	var key []byte
	for !im.full() && im.reader.Next() {
		if len(rows) == MaxRows {
			return nil, fmt.Errorf("the table has more than the limit of %d rows", MaxRows)
		}
		key = key[:0]
		for _, i := range present {
			key = append(append(key, im.reader.Cell(i)...), 0)
		}
		if im.treatments[string(key)] == nil {
			if len(im.treatments) == MaxTreatments {
				return nil, fmt.Errorf("the table has more than the limit of %d different destinations and changes", MaxTreatments)
			}
			im.treatments[string(key)] = im.readTreatment(present)
		}
		if next, ok := im.readRow(im.treatments[string(key)]); ok {
			rows = append(rows, next)
		}
	}
	if fault, ok := errors.AsType[*sheet.Error](im.reader.Err()); ok {
		im.faults = append(im.faults, fault)
		return rows, nil
	}
	return rows, im.reader.Err()
}

func (im *importer) readRow(t *treatment) (row, bool) {
	r, before := row{number: im.reader.Row(), treatment: t}, len(im.faults)
	for column, err := range t.faults {
		im.fault(r.number, column, "%w", err)
	}
	var err error
	if r.from, err = parsePrefix(im.reader.Cell(prefixColumn)); err != nil {
		im.fault(r.number, prefixColumn, "%w", err)
	} else if end := im.reader.Cell(prefixToColumn); len(end) > 0 {
		switch r.to, err = parsePrefix(end); {
		case err != nil:
			im.fault(r.number, prefixToColumn, "%w", err)
		case len(r.to) != len(r.from):
			im.fault(r.number, prefixToColumn, "%q must have as many digits as the prefix %q", r.to, r.from)
		case r.to < r.from:
			im.fault(r.number, prefixToColumn, "%q is below the prefix %q", r.to, r.from)
		}
	}
	return r, len(im.faults) == before
}

func (im *importer) readTreatment(present []int) *treatment {
	t := &treatment{values: make([]any, len(columns)), texts: make([]string, len(columns))}
	t.hasWeight = len(im.reader.Cell(weightColumn)) > 0
	for _, i := range present {
		value, err := im.readCell(i, string(im.reader.Cell(i)))
		if err != nil && t.faults == nil {
			t.faults = map[int]error{}
		}
		if err != nil {
			t.faults[i] = err
		} else if value != nil && columns[i].form.write(value) != columns[i].usual {
			t.values[i], t.texts[i] = value, columns[i].form.write(value)
			t.keys[columns[i].part()] += columns[i].Name + "=" + t.texts[i] + "\n"
		}
	}
	return t
}

func (im *importer) readCell(i int, cell string) (any, error) {
	if i == pointCodeColumn {
		return im.readTarget(cell)
	}
	if cell == "" {
		return nil, nil
	}
	value, err := columns[i].form.read(cell)
	if err != nil {
		return nil, err
	}
	return im.resolve(columns[i].field, value)
}

// full reports whether as many faults are known as anyone would read.
func (im *importer) full() bool { return len(im.faults) >= compile.MaxFaults }

func (im *importer) fault(row, column int, format string, args ...any) {
	if !im.full() {
		im.faults = append(im.faults, im.reader.ErrorAt(row, column, fmt.Errorf(format, args...)))
	}
}

func (im *importer) note(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); len(im.notes) < compile.MaxFaults && !slices.Contains(im.notes, text) {
		im.notes = append(im.notes, text)
	}
}
