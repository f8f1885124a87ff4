package sheet

import (
	"regexp"
	"strings"
)

var (
	// harmless matches text that a spreadsheet leaves alone, unless lookalike does too.
	harmless  = regexp.MustCompile(`^[A-Za-z][-\w. ]*$`)
	lookalike = regexp.MustCompile(`(?i)^(true|false)$|^(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-. ]*\d`)
)

// AsText returns what to write in a CSV cell so that a spreadsheet shows text
// exactly: 0034 keeps its zeros, 2-12-4 becomes no date, and nothing is run as a
// formula. The form is a constant, ="0034", which Reader reads back.
func AsText(text string) string {
	if text == "" || !isDigit(text[0]) && harmless.MatchString(text) && !lookalike.MatchString(text) {
		return text
	}
	return `="` + strings.ReplaceAll(text, `"`, `""`) + `"`
}
