package load

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	structural "k8s.io/apiextensions-apiserver/pkg/apiserver/schema"
	"k8s.io/kube-openapi/pkg/validation/strfmt"

	"siete.dev/siete/internal/sheet"
	"siete.dev/siete/internal/suggest"
)

const digitsPattern = `^[0-9a-fA-F]*$`

const nameForm = "a name of lower-case letters, digits, - and . that begins and ends with a letter or digit"

// patternMeanings puts into words the patterns that users meet most.
var patternMeanings = map[string]string{
	digitsPattern:                      "digits (0-9 and a-f, with no + or space)",
	`^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$`: nameForm,
}

// limits are the OpenAPI bounds on one value.
type limits struct {
	*structural.ValueValidation
	pattern *regexp.Regexp
}

// check says what is wrong with a value, or returns "".
func (l limits) check(value any) string {
	if len(l.Enum) > 0 {
		return l.checkEnum(value)
	}
	switch value := value.(type) {
	case string:
		return l.checkText(value)
	case int64:
		return l.checkNumber(value)
	case []any:
		return checkCount(len(value), l.MinItems, l.MaxItems, "item")
	case map[string]any:
		return checkCount(len(value), l.MinProperties, l.MaxProperties, "field")
	}
	return ""
}

func (l limits) checkEnum(value any) string {
	typed := fmt.Sprint(value)
	names := make([]string, len(l.Enum))
	for i, allowed := range l.Enum {
		if names[i] = fmt.Sprint(allowed.Object); names[i] == typed {
			return ""
		}
	}
	if len(names) == 1 {
		return fmt.Sprintf("must be %s, not %s", names[0], sheet.Quote(typed))
	}
	return fmt.Sprintf("must be one of %s, not %s%s", strings.Join(names, ", "), sheet.Quote(typed), suggest.Hint(typed, slices.Values(names)))
}

func (l limits) checkText(text string) string {
	if problem := checkCount(utf8.RuneCountInString(text), l.MinLength, l.MaxLength, "character"); problem != "" {
		return problem
	}
	if !l.matches(text) {
		if meaning, known := patternMeanings[l.Pattern]; known {
			return fmt.Sprintf("must be %s, not %s", meaning, sheet.Quote(text))
		}
		return fmt.Sprintf("must match %s, which %s does not", l.Pattern, sheet.Quote(text))
	}
	if l.Format != "" && strfmt.Default.ContainsName(l.Format) && !strfmt.Default.Validates(l.Format, text) {
		return fmt.Sprintf("must be a valid %s, not %s", l.Format, sheet.Quote(text))
	}
	return ""
}

func (l limits) matches(text string) bool {
	if l.Pattern != digitsPattern {
		return l.pattern == nil || l.pattern.MatchString(text)
	}
	for i := range len(text) { // Ten times as fast, for the millions of prefixes.
		if !isHex(text[i]) {
			return false
		}
	}
	return true
}

func (l limits) checkNumber(number int64) string {
	least, most := int64(math.MinInt64), int64(math.MaxInt64)
	if l.Format == "int32" {
		least, most = math.MinInt32, math.MaxInt32
	}
	if l.Minimum != nil {
		least = int64(*l.Minimum)
	}
	if l.Maximum != nil {
		most = int64(*l.Maximum)
	}
	switch {
	case least <= number && number <= most:
		return ""
	case l.Minimum != nil && l.Maximum != nil:
		return fmt.Sprintf("must be from %d to %d, not %d", least, most, number)
	case number < least:
		return fmt.Sprintf("must be at least %d, not %d", least, number)
	}
	return fmt.Sprintf("must be at most %d, not %d", most, number)
}

func checkCount(count int, least, most *int64, unit string) string {
	switch {
	case least != nil && count == 0 && *least == 1:
		return "must not be empty"
	case least != nil && int64(count) < *least:
		return fmt.Sprintf("must have at least %d %ss, not %d", *least, unit, count)
	case most != nil && int64(count) > *most:
		return fmt.Sprintf("must have at most %d %ss, not %d", *most, unit, count)
	}
	return ""
}
