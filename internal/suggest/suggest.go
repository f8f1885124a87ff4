// Package suggest finds the name that someone probably meant to type.
package suggest

import (
	"fmt"
	"iter"
	"strings"
)

// maxLength bounds the work: nobody mistypes their way to a longer name.
const maxLength = 64

// Nearest returns the known name closest to a mistyped one, or "" if none is close.
func Nearest(typed string, known iter.Seq[string]) string {
	if len(typed) > maxLength {
		return ""
	}
	typed = strings.ToLower(typed)
	best, least := "", min(len(typed)/3, 2)+1
	for name := range known {
		if max(len(name)-len(typed), len(typed)-len(name)) > least {
			continue
		}
		if d := distance(typed, strings.ToLower(name)); d < least || d == least && name < best {
			best, least = name, d
		}
	}
	return best
}

// Hint returns a clause to append to a message, or "" if no name is close.
func Hint(typed string, known iter.Seq[string]) string {
	if name := Nearest(typed, known); name != "" {
		return fmt.Sprintf("; did you mean %q?", name)
	}
	return ""
}

// distance counts the insertions, deletions, changes and swaps that turn a into b.
func distance(a, b string) int {
	older, last, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range last {
		last[j] = j
	}
	for i := 1; i <= len(a); i++ {
		row[0] = i
		for j := 1; j <= len(b); j++ {
			row[j] = min(last[j], row[j-1], last[j-1]) + 1
			if a[i-1] == b[j-1] {
				row[j] = min(row[j], last[j-1])
			}
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], older[j-2]+1)
			}
		}
		older, last, row = last, row, older
	}
	return last[len(b)]
}
