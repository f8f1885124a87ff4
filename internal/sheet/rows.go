package sheet

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode"
)

// MaxRowSize bounds one row, in bytes.
const MaxRowSize = bufferSize

var (
	errLongRow   = fmt.Errorf("the row is longer than the limit of %d KiB; is a quote left open?", MaxRowSize>>10)
	errOpenQuote = errors.New("a quote is opened and never closed")
)

// rows splits text into rows of cells. Unlike encoding/csv it allocates nothing
// for a row, bounds the size of one, and counts rows as a spreadsheet does.
type rows struct {
	source    *bufio.Reader
	separator byte
	// number is that of the row in cells, from 1.
	number int
	cells  [][]byte
	// unquoted holds the text of a row that has quotes.
	unquoted []byte
}

// next reads a row into cells, which hold until the next call.
func (r *rows) next() error {
	r.number++
	r.cells = r.cells[:0]
	line, err := r.line()
	if err != nil {
		return err
	}
	if bytes.IndexByte(line, '"') >= 0 {
		return r.splitQuoted(line)
	}
	for {
		end := bytes.IndexByte(line, r.separator)
		if end < 0 {
			r.cells = append(r.cells, trim(line))
			return nil
		}
		r.cells, line = append(r.cells, trim(line[:end])), line[end+1:]
	}
}

func (r *rows) line() ([]byte, error) {
	line, err := r.source.ReadSlice('\n')
	switch {
	case err == nil:
		return line[:len(line)-1], nil
	case errors.Is(err, bufio.ErrBufferFull):
		return nil, errLongRow
	case errors.Is(err, io.EOF) && len(line) > 0:
		return line, nil
	}
	return nil, err
}

// splitQuoted follows RFC 4180, and like a spreadsheet takes a quote in the
// middle of a cell for itself.
func (r *rows) splitQuoted(line []byte) error {
	text, start, quoted := r.unquoted[:0], 0, false
	for {
		for i := 0; i < len(line); i++ {
			switch char := line[i]; {
			case quoted && char == '"' && i+1 < len(line) && line[i+1] == '"':
				text = append(text, char)
				i++
			case char == '"' && (quoted || len(bytes.TrimLeft(text[start:], " ")) == 0):
				quoted = !quoted
			case char == r.separator && !quoted:
				r.cells, start = append(r.cells, trim(text[start:])), len(text)
			default:
				text = append(text, char)
			}
		}
		if !quoted {
			r.cells, r.unquoted = append(r.cells, trim(text[start:])), text
			return nil
		}
		var err error
		if text = append(text, '\n'); len(text) > MaxRowSize {
			return errLongRow
		} else if line, err = r.line(); errors.Is(err, io.EOF) {
			return errOpenQuote
		} else if err != nil {
			return err
		}
	}
}

// blank reports whether the row is empty or a comment.
func (r *rows) blank() bool {
	for i, cell := range r.cells {
		if len(cell) > 0 {
			return i == 0 && cell[0] == '#' && (len(cell) == 1 || !isSpreadsheetError(cell))
		}
	}
	return true
}

// isSpreadsheetError tells #N/A, #REF! or a column too narrow from a comment.
func isSpreadsheetError(cell []byte) bool {
	return string(cell) == "#N/A" || len(bytes.Trim(cell, "#")) == 0 && len(cell) > 3 ||
		bytes.ContainsAny(cell[len(cell)-1:], "!?") && !bytes.Contains(cell, []byte(" "))
}

// trim drops the space around a cell, and the marks that keep it text in a
// spreadsheet: ="0034" and '0034.
func trim(cell []byte) []byte {
	if len(cell) == 0 || isDigit(cell[0]) && isDigit(cell[len(cell)-1]) {
		return cell
	}
	cell = bytes.TrimFunc(cell, isInvisible)
	if len(cell) > 2 && bytes.HasPrefix(cell, []byte(`="`)) && cell[len(cell)-1] == '"' {
		return bytes.ReplaceAll(cell[2:len(cell)-1], []byte(`""`), []byte(`"`))
	}
	return bytes.TrimPrefix(cell, []byte("'"))
}

func isDigit(char byte) bool { return char-'0' <= 9 }

// isInvisible covers spaces, the marks of direction that come with a copied
// telephone number, and the Ctrl-Z with which old programs end a file.
func isInvisible(char rune) bool {
	return unicode.IsSpace(char) || unicode.Is(unicode.Cf, char) || char == 0x1a
}
