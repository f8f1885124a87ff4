package load

import (
	"bytes"
	"regexp"
	"slices"
	"sort"
	"strconv"
	"strings"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/compile"
)

var (
	parserError = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)
	// These find the resource in a document that does not parse.
	kindLine = regexp.MustCompile(`(?m)^kind: *(\w+)`)
	nameLine = regexp.MustCompile(`(?m)^metadata:[\s{]*name: *"?([-\w.]+)`)
)

// maxBisected bounds the documents that are parsed many times to find a line.
const maxBisected = 1 << 20

// invisible lists causes of a syntax error that cannot be seen in an editor.
var invisible = []struct {
	pattern *regexp.Regexp
	message string
}{
	{regexp.MustCompile(`(?m)^ *\t[ \t]*[^\s#]`), "the line is indented with a tab; YAML takes only spaces"},
	{regexp.MustCompile(`(?m)^[^#\n]*\x{a0}`), "the line holds a no-break space, as text copied from a page often does; replace it with a space"},
}

// syntaxFault explains why a document does not parse.
func syntaxFault(text []byte, err error) compile.Fault {
	fault := compile.Fault{Line: 1, Reason: compile.Unreadable, Message: "not valid YAML: " + err.Error()}
	if match := parserError.FindStringSubmatch(err.Error()); match != nil {
		line, _ := strconv.Atoi(match[1]) // The parser leaves out line 1.
		fault.Line, fault.Message = max(line, 1), "not valid YAML: "+strings.TrimPrefix(err.Error(), match[0])
	}
	if len(text) <= maxBisected {
		fault.Line = firstFailingLine(text, err)
	}
	for _, cause := range invisible {
		if at := cause.pattern.FindIndex(text); at != nil {
			fault.Line, fault.Message = 1+bytes.Count(text[:at[0]], []byte("\n")), "not valid YAML: "+cause.message
			break
		}
	}
	if kind := kindLine.FindSubmatch(text); kind != nil {
		fault.Kind = v1alpha1.Kind(kind[1])
		if name := nameLine.FindSubmatch(text); name != nil {
			fault.Name = string(name[1])
		}
	}
	return fault
}

// firstFailingLine finds the shortest run of lines that fails as the whole text
// does. The parser's own line is where the enclosing block began, often far above.
func firstFailingLine(text []byte, err error) int {
	lines := slices.Collect(bytes.Lines(text))
	return 1 + sort.Search(len(lines)-1, func(last int) bool {
		_, partial := parseYAML(bytes.Join(lines[:last+1], nil))
		return partial != nil && partial.Error() == err.Error()
	})
}
