package decode

import (
	"bufio"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"iter"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"siete.dev/siete/internal/sheet"
)

// maxLine holds the longest message in the most spacious notation.
const maxLine = 1 << 20

// hexLine is one message as it was pasted, or why it is none.
type hexLine struct {
	number int
	octets []byte
	err    error
}

var (
	// decoration is what source code puts around octets.
	decoration = strings.NewReplacer("(byte)", " ", `\x`, " 0x", `\X`, " 0x")
	// dumpLine is a line of a hex dump: an offset, then octets in ones or twos.
	dumpLine = regexp.MustCompile(`^(?:0x)?([[:xdigit:]]{4,8})(?::\s+|\s\s+)` +
		`((?:[[:xdigit:]]{4} ){0,7}[[:xdigit:]]{4}(?: [[:xdigit:]]{2})?|(?:[[:xdigit:]]{2}  ?){0,15}[[:xdigit:]]{2})(?:\s\s.*)?$`)
)

// ParseHex reads octets as people write them: with or without 0x, and apart or together.
func ParseHex(text string) ([]byte, error) {
	var octets []byte
	apart := func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(",:;-.|\"'`[]{}()<>", r) }
	for word := range strings.FieldsFuncSeq(decoration.Replace(text), apart) {
		digits, prefixed := strings.CutPrefix(strings.ToLower(word), "0x")
		if digits = strings.ReplaceAll(digits, "0x", ""); prefixed && len(digits) == 1 {
			digits = "0" + digits
		}
		var err error
		if octets, err = hex.AppendDecode(octets, []byte(digits)); errors.Is(err, hex.ErrLength) {
			return nil, fmt.Errorf("%s has an odd number of hex digits", sheet.Quote(word))
		} else if err != nil {
			return nil, fmt.Errorf("%s is not hexadecimal", sheet.Quote(word))
		}
	}
	return octets, nil
}

// readHex yields a message for each line that is not empty or a comment. The
// lines of a hex dump, whose offsets follow on from zero, are one message.
func readHex(source io.Reader) iter.Seq2[hexLine, error] {
	return func(yield func(hexLine, error) bool) {
		var dump hexLine
		flush := func() bool {
			whole := dump
			dump = hexLine{}
			return whole.number == 0 || yield(whole, nil)
		}
		number := 0
		for text, err := range lines(source) {
			number++
			if err != nil {
				_ = flush() && yield(hexLine{}, err)
				return
			}
			offset, octets, isDump := parseDump(text)
			switch {
			case isDump && dump.number != 0 && offset == len(dump.octets):
				dump.octets = append(dump.octets, octets...)
			case !flush():
				return
			case isDump && offset == 0 && len(octets) > 0:
				dump = hexLine{number: number, octets: octets}
			case text != "":
				line := hexLine{number: number}
				if line.octets, line.err = ParseHex(text); !yield(line, nil) {
					return
				}
			}
		}
		flush()
	}
}

// parseDump also accepts the bare offset with which some dumps end.
func parseDump(text string) (offset int, octets []byte, ok bool) {
	digits := text
	if match := dumpLine.FindStringSubmatch(text); match != nil {
		digits = match[1]
		octets, _ = ParseHex(match[2]) // The pattern has checked it.
	} else if !strings.HasPrefix(text, "0000") {
		return 0, nil, false
	}
	value, err := strconv.ParseUint(digits, 16, 16)
	return int(value), octets, err == nil
}

// lines yields each line of a text in any usual encoding, without its comment.
func lines(source io.Reader) iter.Seq2[string, error] {
	return func(yield func(string, error) bool) {
		text, err := sheet.NewTextReader(source)
		if err != nil {
			yield("", err)
			return
		}
		scanner := bufio.NewScanner(text)
		for scanner.Buffer(nil, maxLine); scanner.Scan(); {
			line, _, _ := strings.Cut(scanner.Text(), "#")
			line, _, _ = strings.Cut(line, "//")
			if !yield(strings.TrimSpace(line), nil) {
				return
			}
		}
		if err := scanner.Err(); errors.Is(err, bufio.ErrTooLong) {
			yield("", errors.New("a line is longer than 1 MiB: give one message a line"))
		} else if err != nil {
			yield("", err)
		}
	}
}
