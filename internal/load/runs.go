package load

import (
	"bytes"
	"crypto/rand"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// Nearly all of a large configuration is lists of quoted digits, on which the
// YAML parser spends a microsecond and 200 bytes an item. So long runs of them
// are lifted out of the text, each for one marker, and put back by the walker.
// This is only ever a short cut: unless every marker turns up as an item of a
// list of strings, and nothing is at fault, the document is read again as it is.

const (
	// minRun is the fewest items that are worth lifting.
	minRun       = 8
	maxSeparator = 64
)

var (
	// runMarker begins a marker. It is random, so that no file holds it.
	runMarker     = rand.Text()
	itemSeparator = regexp.MustCompile(`^(?:, ?|,\n[ \t]*|\n *- )["']`)
)

// run is the items that one marker stands for.
type run struct {
	items []string
	used  bool
}

// liftRuns returns a text with its runs replaced, and its lines where they were.
// The last item of a run stays, since what follows it may change its meaning.
func liftRuns(text []byte) (shorter []byte, runs []run) {
	copied := 0
	for at := 0; ; {
		next := bytes.IndexAny(text[at:], `"'`)
		if next < 0 {
			break
		}
		start := at + next
		last, count, separator := scanRun(text, start)
		if at = last + max(quotedDigits(text[last:]), 1); count < minRun {
			continue
		}
		items := strings.Split(string(text[start:last-len(separator)]), separator)
		for i, item := range items {
			items[i] = item[1 : len(item)-1]
		}
		shorter = strconv.AppendQuote(append(shorter, text[copied:start]...), runMarker+strconv.Itoa(len(runs)))
		shorter = append(shorter, strings.Replace(separator, "\n", strings.Repeat("\n", len(items)), 1)...)
		copied, runs = last, append(runs, run{items: items})
	}
	if runs == nil {
		return text, nil
	}
	return append(shorter, text[copied:]...), runs
}

// scanRun follows quoted digits for as long as the same separator parts them.
// It returns where the last item begins.
func scanRun(text []byte, start int) (last, count int, separator string) {
	size := quotedDigits(text[start:])
	if size == 0 {
		return start, 0, ""
	}
	match := itemSeparator.Find(text[start+size : min(start+size+maxSeparator, len(text))])
	if match == nil {
		return start, 1, ""
	}
	between := match[:len(match)-1]
	for last, count = start, 1; bytes.HasPrefix(text[last+size:], between); count++ {
		next := last + size + len(between)
		if size = quotedDigits(text[next:]); size == 0 {
			break
		}
		last = next
	}
	return last, count, string(between)
}

// quotedDigits returns the length of the quoted digits that text begins with, or 0.
func quotedDigits(text []byte) int {
	if len(text) == 0 || text[0] != '"' && text[0] != '\'' {
		return 0
	}
	end := 1
	for end < len(text) && isHex(text[end]) {
		end++
	}
	if end == len(text) || text[end] != text[0] {
		return 0
	}
	return end + 1
}

func isHex(char byte) bool { return char-'0' <= 9 || char|0x20-'a' < 6 }

// lifted returns the items that a list's item stands for, or nil if it is no marker.
func (w *walker) lifted(list *yaml.Node, index int, s *shape) []string {
	node := list.Content[index]
	number, marked := strings.CutPrefix(node.Value, runMarker)
	if !marked {
		return nil
	}
	n, err := strconv.Atoi(number)
	if err != nil || node.Kind != yaml.ScalarNode || node.Style != yaml.DoubleQuotedStyle || node.Anchor != "" ||
		s.items.Type != "string" || index == len(list.Content)-1 || w.runs[n].used {
		w.fault(node, "the short cut does not apply")
		return nil
	}
	w.runs[n].used = true
	return w.runs[n].items
}
