package diff

import (
	"fmt"
	"strings"

	"siete.dev/siete/internal/output"
)

// String gives the report for people to read.
func (r *Report) String() string {
	var text strings.Builder
	for _, change := range r.Ranges {
		fmt.Fprintf(&text, "%s\n  - %s\n  + %s\n", change.heading(), change.Old, change.New)
	}
	switch len(r.Ranges) {
	case 0:
		text.WriteString("No number range changes its destination.\n")
	case 1:
		text.WriteString("\n1 number range changes its destination.\n")
	default:
		fmt.Fprintf(&text, "\n%s number ranges change their destination.\n", output.Count(len(r.Ranges)))
	}
	if r.Capture != nil {
		r.Capture.write(&text)
	}
	return text.String()
}

func (c Change) heading() string {
	digits := c.From
	if c.From == "" {
		digits = "all titles"
	} else if c.From != c.To {
		digits += " to " + c.To
	}
	if c.When != "" {
		digits += " (" + c.When + ")"
	}
	return digits
}

func (s Side) String() string {
	if s.Rule == "" {
		return s.Destination
	}
	return s.Rule + ": " + s.Destination
}

func (t *Traffic) write(text *strings.Builder) {
	for _, move := range t.Moves {
		fmt.Fprintf(text, "\n%s of the messages, such as that for %s\n  - %s\n  + %s", output.Count(move.Messages), move.Title, move.Old, move.New)
	}
	if len(t.Moves) > 0 {
		text.WriteString("\n")
	}
	fmt.Fprintf(text, "\n%s of the capture's %s messages for translation would go elsewhere.\n", output.Count(t.Moved), output.Count(t.Messages))
	if t.Altered > 0 {
		fmt.Fprintf(text, "%s would go to the same place with another address.\n", output.Count(t.Altered))
	}
	if t.Unreadable > 0 {
		fmt.Fprintf(text, "%s more could not be read as ITU signalling; siete decode says why.\n", output.Count(t.Unreadable))
	}
}
