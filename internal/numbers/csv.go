package numbers

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"siete.dev/siete/internal/output"
	"siete.dev/siete/internal/sheet"
	"siete.dev/siete/internal/table"
)

// The limits of one file.
const (
	maxRows           = 250_000_000
	maxRoutingNumbers = 1_000_000
)

const (
	numberColumn = iota
	routingColumn
	toColumn
)

var columns = []sheet.Column{
	numberColumn:  {Name: "number", Aliases: []string{"msisdn", "dn", "from", "number_from", "range_start", "start", "first"}, Required: true},
	routingColumn: {Name: "routing_number", Aliases: []string{"rn", "nrn", "lrn"}, Required: true},
	toColumn: {Name: "to", Aliases: []string{
		"end", "last", "until", "range_end", "range_to", "to_number", "end_number", "last_number",
		"number_to", "number_end", "msisdn_to", "msisdn_end", "dn_to", "dn_end",
	}},
}

// rows reads the rows of one file.
type rows struct {
	*sheet.Reader
	// changes allows a row without a routing number.
	changes bool
	// from and to are the present row's; they are equal for a single number.
	from, to number
	routing  []byte
	scratch  []byte
	err      error
}

func newRows(r io.Reader, changes bool) (*rows, error) {
	reader, err := sheet.NewReader(r, columns...)
	return &rows{Reader: reader, changes: changes}, err
}

func (r *rows) next() bool {
	if !r.Next() {
		r.err = r.Err()
		return false
	}
	r.err = r.parse()
	return r.err == nil
}

func (r *rows) parse() (err error) {
	if r.Row() > maxRows {
		return fmt.Errorf("the file has more than %s rows", output.Count(maxRows))
	}
	if r.from, err = r.number(numberColumn); err != nil {
		return err
	}
	if r.to = r.from; len(r.Cell(toColumn)) > 0 {
		if r.to, err = r.number(toColumn); err != nil {
			return err
		}
		if r.to.length() != r.from.length() || r.to < r.from {
			return r.Errorf(toColumn, "the end of a range must have as many digits as its start, and not be below it")
		}
	}
	if r.routing = r.routing[:0]; r.changes && len(r.Cell(routingColumn)) == 0 {
		return nil
	}
	if r.routing, err = sheet.AppendDigits(r.routing, r.Cell(routingColumn)); err != nil {
		return r.Errorf(routingColumn, "%w", err)
	}
	if len(r.routing) > table.MaxDigits {
		return r.Errorf(routingColumn, "%d digits, and a routing number has at most %d", len(r.routing), table.MaxDigits)
	}
	return nil
}

func (r *rows) number(column int) (n number, err error) {
	if r.scratch, err = sheet.AppendDigits(r.scratch[:0], r.Cell(column)); err != nil {
		return 0, r.Errorf(column, "%w", err)
	}
	if len(r.scratch) > MaxDigits {
		return 0, r.Errorf(column, "%d digits, and a number has at most %d", len(r.scratch), MaxDigits)
	}
	for _, char := range r.scratch {
		n = n<<4 | number(char&0xf+char>>6*9) // Letters have bit 6 set.
	}
	return n | number(len(r.scratch))<<lengthShift, nil
}

// disputeError reports a number with two routing numbers. Its rows are not
// known: keeping them would cost a third more memory, so findDispute looks them up.
type disputeError struct{ hash uint64 }

func (disputeError) Error() string { return "a number is listed with two routing numbers" }

func readLayer(file io.Reader, changes bool) (*layer, error) {
	r, err := newRows(file, changes)
	l := &layer{routing: make([]table.Digits, 1)}
	if changes && errors.Is(err, sheet.ErrEmpty) {
		return l, nil // A day without changes.
	} else if err != nil {
		return nil, err
	}
	l.ignored = r.Ignored()
	indexes := map[string]uint32{"": 0}
	for r.next() {
		routing, known := indexes[string(r.routing)]
		if !known {
			if len(l.routing) > maxRoutingNumbers {
				return nil, r.Errorf(routingColumn, "the file has more than %s different routing numbers", output.Count(maxRoutingNumbers))
			}
			digits, _ := table.ParseDigits(string(r.routing)) // They have been checked.
			routing, l.routing = uint32(len(l.routing)), append(l.routing, digits)
			indexes[string(r.routing)] = routing
		}
		if l.lengths |= 1 << r.from.length(); r.from == r.to {
			l.singles.add(r.from, routing)
		} else {
			l.ranges = append(l.ranges, numberRange{r.from, r.to, routing, uint32(r.Row())})
		}
	}
	if r.err != nil {
		return nil, r.err
	}
	if disputed, ok := l.singles.seal(); !ok {
		return nil, disputeError{disputed}
	}
	return l, l.sealRanges(r)
}

// sealRanges sorts the ranges, and trims those that overlap and agree.
func (l *layer) sealRanges(r *rows) error {
	slices.SortFunc(l.ranges, func(a, b numberRange) int { return cmp.Or(cmp.Compare(a.from, b.from), cmp.Compare(a.row, b.row)) })
	kept := l.ranges[:0]
	for _, next := range l.ranges {
		if len(kept) > 0 && next.from <= kept[len(kept)-1].to {
			last := kept[len(kept)-1]
			if next.routing != last.routing {
				return r.ErrorAt(int(max(next.row, last.row)), routingColumn,
					fmt.Errorf("the range overlaps that of row %d, which has another routing number", min(next.row, last.row)))
			}
			if next.to <= last.to {
				continue
			}
			next.from = last.to + 1
		}
		kept = append(kept, next)
	}
	l.ranges = slices.Clone(kept)
	return nil
}

// findDispute returns the dispute with its rows.
func findDispute(file io.Reader, changes bool, dispute disputeError) error {
	r, err := newRows(file, changes)
	if err != nil {
		return dispute
	}
	firstRow, firstRouting := 0, ""
	for r.next() {
		switch {
		case r.from != r.to || hash(r.from) != dispute.hash:
		case firstRow == 0:
			firstRow, firstRouting = r.Row(), string(r.routing)
		case string(r.routing) != firstRouting:
			return r.Errorf(routingColumn, "a duplicate that disagrees: row %d gives the same number another routing number", firstRow)
		}
	}
	return dispute
}
