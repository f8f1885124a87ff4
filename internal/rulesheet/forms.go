package rulesheet

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"k8s.io/apimachinery/pkg/util/validation"

	"siete.dev/siete/internal/sheet"
)

// form is how one kind of value is written in a cell.
type form struct {
	// read gives the JSON value of a cell that is not empty.
	read func(cell string) (any, error)
	// write gives the one text that stands for a value.
	write      func(value any) string
	isQuantity bool
}

var (
	numberForm = form{read: readNumber, write: plain, isQuantity: true}
	nameForm   = form{read: readName, write: plain}
	digitsForm = form{read: readDigits, write: writeDigits}
	truthForm  = form{read: readTruth, write: plain}
	stepsForm  = form{read: readSteps, write: writeSteps}
)

func plain(value any) string { return fmt.Sprint(value) }

func readNumber(cell string) (any, error) {
	number, err := strconv.ParseInt(sheet.TrimZeroFraction(cell), 10, 64)
	if err != nil {
		return nil, fmt.Errorf("%s is not a whole number", sheet.Quote(cell))
	}
	return number, nil
}

func readName(cell string) (any, error) {
	name := strings.ToLower(sheet.TrimZeroFraction(cell))
	if len(validation.IsDNS1123Subdomain(name)) > 0 {
		return nil, fmt.Errorf("%s cannot be a name, which has only letters, digits, hyphens and dots", sheet.Quote(cell))
	}
	return name, nil
}

func readDigits(cell string) (any, error) { return parsePrefix([]byte(cell)) }

func writeDigits(value any) string {
	if value == "" {
		return defaultPrefix
	}
	return strings.ToLower(plain(value))
}

func parsePrefix(cell []byte) (string, error) {
	const maxDigits = 32
	if len(cell) == 0 {
		return "", fmt.Errorf("the cell is empty; for the default route write %q", defaultPrefix)
	}
	if string(cell) == "*" || strings.EqualFold(string(cell), defaultPrefix) {
		return "", nil
	}
	digits, err := sheet.AppendDigits(make([]byte, 0, maxDigits), cell)
	if err == nil && len(digits) > maxDigits {
		err = fmt.Errorf("%s has %d digits, and the limit is %d", sheet.Quote(cell), len(digits), maxDigits)
	}
	return string(digits), err
}

func readTruth(cell string) (any, error) {
	switch strings.ToLower(cell) {
	case "true", "yes", "y", "1":
		return true, nil
	case "false", "no", "n", "0":
		return false, nil
	}
	return nil, fmt.Errorf("%s is neither true nor false", sheet.Quote(cell))
}

// wordForm takes one of some words, in any letter case.
func wordForm(words ...string) form {
	return form{write: plain, read: func(cell string) (any, error) {
		i := slices.IndexFunc(words, func(word string) bool { return strings.EqualFold(word, cell) })
		if i < 0 {
			return nil, fmt.Errorf("%s is not one of %s", sheet.Quote(cell), strings.Join(words, ", "))
		}
		return words[i], nil
	}}
}

// listOf takes a set of values, with any of some separators between them.
func listOf(item form, separators string) form {
	read := func(cell string) (any, error) {
		var list []any
		for text := range strings.FieldsFuncSeq(cell, func(char rune) bool { return strings.ContainsRune(separators, char) }) {
			value, err := item.read(strings.TrimSpace(text))
			if err != nil {
				return nil, err
			}
			list = append(list, value)
		}
		if len(list) == 0 {
			return nil, fmt.Errorf("%s holds no value", sheet.Quote(cell))
		}
		return asSet(list), nil
	}
	write := func(value any) string {
		list, _ := value.([]any)
		texts := make([]string, len(list))
		for i := range list {
			texts[i] = item.write(list[i])
		}
		slices.Sort(texts)
		return strings.Join(slices.Compact(texts), "; ")
	}
	return form{read: read, write: write}
}

// asSet sorts values and drops repeats, so that how a cell lists them makes no other rule.
func asSet(list []any) []any {
	slices.SortFunc(list, func(a, b any) int { return strings.Compare(plain(a), plain(b)) })
	return slices.CompactFunc(list, func(a, b any) bool { return plain(a) == plain(b) })
}

var stepPattern = regexp.MustCompile(`^(?:(delete|pass)[\s:]*(\d{1,9})|(insert)[\s:]*([0-9a-f]+))(?:[\s,;]+|$)`)

// readSteps reads changes of digits, such as "delete 2; insert 0034".
func readSteps(cell string) (any, error) {
	var steps []any
	for rest := strings.ToLower(cell); rest != ""; {
		match := stepPattern.FindStringSubmatch(rest)
		if match == nil {
			return nil, fmt.Errorf(`%s is not a step such as "delete 2", "insert 0034" or "pass 3"`, sheet.Quote(rest))
		}
		if count, err := strconv.ParseInt(match[2], 10, 64); err == nil {
			steps = append(steps, tree{match[1]: count})
		} else {
			steps = append(steps, tree{match[3]: match[4]})
		}
		rest = rest[len(match[0]):]
	}
	return steps, nil
}

func writeSteps(value any) string {
	var texts []string
	steps, _ := value.([]any)
	for _, step := range steps {
		fields, _ := step.(tree)
		for verb, operand := range fields {
			texts = append(texts, verb+" "+strings.ToLower(plain(operand)))
		}
	}
	return strings.Join(texts, "; ")
}
