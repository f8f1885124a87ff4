package sheet

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode"
)

var (
	scientific   = regexp.MustCompile(`^\+?\d+([.,]\d*[eE][+-]?|[eE]\+)\d+$|^\d[eE]-\d\d$`)
	zeroFraction = regexp.MustCompile(`^(\+?\d+)[.,]00?$`)
	date         = regexp.MustCompile(`^(\d{1,2}\.\d{1,2}\.(19|20)\d\d|\d{1,2}-[A-Z][a-z]{2}(-\d+)?|[A-Z][a-z]{2}-\d\d)$`)
)

// AppendDigits appends the digits of a telephone number or a prefix to dst, as
// lower-case hexadecimal characters. It keeps leading zeros, and drops a leading
// + and the spaces, hyphens, dots and brackets that group digits. It refuses a
// number that a spreadsheet has rounded, and any cell that has two readings.
func AppendDigits(dst, cell []byte) ([]byte, error) {
	if len(cell) == 0 {
		return dst, errors.New("the cell is empty")
	}
	if plain, ok := appendPlain(dst, bytes.TrimPrefix(cell, []byte("+"))); ok {
		return plain, nil
	}
	if bytes.ContainsAny(cell, ".,") {
		cell = []byte(TrimZeroFraction(string(cell)))
	}
	if doubt := doubt(cell); doubt != "" {
		return dst, fmt.Errorf("%s %s", Quote(cell), doubt)
	}
	start := len(dst)
	for _, char := range string(cell) {
		switch lower := unicode.ToLower(char); {
		case strings.ContainsRune("0123456789abcdef", lower):
			dst = append(dst, byte(lower))
		case char == '(', char == ')', isInvisible(char):
		case char == '+' && len(dst) == start:
		case len(dst) > start && (char == '.' || isDash(char)):
		default:
			return dst[:start], fmt.Errorf("%s holds %q, which is not a digit", Quote(cell), char)
		}
	}
	if len(dst) == start {
		return dst, fmt.Errorf("%s holds no digit", Quote(cell))
	}
	return dst, nil
}

// TrimZeroFraction drops the .0 or ,00 that a column formatted with decimals adds
// to a whole number. Three zeros could be thousands, and stay.
func TrimZeroFraction(cell string) string { return zeroFraction.ReplaceAllString(cell, "$1") }

// appendPlain is the quick way, for a cell with nothing but digits.
func appendPlain(dst, cell []byte) ([]byte, bool) {
	for _, char := range cell {
		if !isDigit(char) {
			if char |= 'a' - 'A'; char < 'a' || char > 'f' {
				return nil, false
			}
		}
		dst = append(dst, char)
	}
	return dst, len(cell) > 0
}

// doubt says why dropping a cell's punctuation could give the wrong number.
func doubt(cell []byte) string {
	switch {
	case bytes.ContainsAny(cell, "eE") && scientific.Match(cell):
		return "is a number that a spreadsheet has rounded; format the column as text and enter it again"
	case len(cell) <= len("31-Dec-2000") && date.Match(cell):
		return "is a date, which a spreadsheet may have made of a number; format the column as text and enter it again"
	case bytes.Contains(cell, []byte(",")):
		return "holds a comma, so it may be one number or several; write each in a row of its own, with digits only"
	case bytes.ContainsAny(cell, "\n\t"):
		return "holds a line break or a tab, so it may be one number or several; write each in a row of its own"
	case bytes.Count(cell, []byte(".")) == 1:
		return "may be a fraction or a number with its thousands marked; write it with digits only"
	case bytes.Contains(cell, []byte("(0)")):
		return "holds (0), which is dialled only within the country; write the digits as they are signalled"
	case bytes.Contains(cell, []byte("..")), mayBeRange(cell):
		return "may be one number or a range; write it with digits only, or give the range's end in its own column"
	}
	return ""
}

// mayBeRange reports two rising numbers that begin alike and are equally long, with a dash between them.
func mayBeRange(cell []byte) bool {
	at := bytes.IndexFunc(cell, isDash)
	if at < 0 {
		return false
	}
	from := bytes.TrimFunc(bytes.TrimPrefix(cell[:at], []byte("+")), isInvisible)
	to := bytes.TrimFunc(bytes.TrimLeftFunc(cell[at:], isDash), isInvisible)
	return len(from) == len(to) && allDigits(from) && allDigits(to) && from[0] == to[0] && bytes.Compare(from, to) < 0
}

// isDash covers the longer dashes that word processors make of a hyphen.
func isDash(char rune) bool {
	return char == '-' || char > unicode.MaxASCII && unicode.Is(unicode.Pd, char)
}

func allDigits(text []byte) bool {
	for _, char := range text {
		if !isDigit(char) {
			return false
		}
	}
	return len(text) > 0
}
