package load

import (
	"fmt"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"siete.dev/siete/internal/sheet"
)

// truthWords are the words that kubectl's YAML 1.1 takes for true and false.
var truthWords = map[string]bool{
	"y": true, "Y": true, "yes": true, "Yes": true, "YES": true, "on": true, "On": true, "ON": true,
	"true": true, "True": true, "TRUE": true,
	"n": false, "N": false, "no": false, "No": false, "NO": false, "off": false, "Off": false, "OFF": false,
	"false": false, "False": false, "FALSE": false,
}

// readScalar returns the value of a node, or what is wrong with it. It goes by
// the text as it was typed, and refuses any that YAML would read as another.
func readScalar(node *yaml.Node, s *shape) (value any, problem string) {
	truth, isTruth := false, false
	if node.Style == 0 {
		truth, isTruth = truthWords[node.Value]
	}
	isNumber := node.Tag == "!!int" || node.Tag == "!!float"
	switch {
	case node.Kind != yaml.ScalarNode || isNull(node):
	case s.Type == "boolean" && isTruth:
		return truth, ""
	case isNumber && (s.Type == "integer" || s.XIntOrString):
		return readInteger(node.Value, s)
	case s.Type == "string" && isNumber && len(s.XValidations) == 1:
		// Quotes would not make 5 a duration. The field's own rule says what it takes.
		return nil, s.XValidations[0].Message + ", not the number " + sheet.Quote(node.Value)
	case s.Type == "string" && isNumber:
		return nil, fmt.Sprintf("must be in quotes, as %s: without them YAML reads a number, which may have other digits", sheet.Quote(node.Value))
	case s.Type == "string" && isTruth:
		return nil, fmt.Sprintf("must be in quotes, as %s: without them YAML reads %t", sheet.Quote(node.Value), truth)
	case s.Type == "string", s.XIntOrString && !isTruth:
		return node.Value, ""
	}
	return nil, mismatch(node, s)
}

func readInteger(text string, s *shape) (value any, problem string) {
	number, err := strconv.ParseInt(text, 10, 64)
	switch {
	case err == nil && strconv.FormatInt(number, 10) == strings.TrimPrefix(text, "+"):
		return number, ""
	case err == nil:
		return nil, fmt.Sprintf("%s has a leading zero, which makes YAML read it as octal; write %d", text, number)
	case strings.Trim(text, "0123456789") == "":
		return nil, sheet.Quote(text) + " is too large"
	case s.XIntOrString:
		return nil, "must be a whole number in decimal digits, or text in quotes, not " + sheet.Quote(text)
	}
	return nil, "must be a whole number in decimal digits, not " + sheet.Quote(text)
}

func mismatch(node *yaml.Node, s *shape) string {
	wanted := map[string]string{
		"object": "a mapping of fields", "array": "a list", "string": "text",
		"integer": "a whole number", "boolean": "true or false", "": "a whole number or text",
	}[s.Type]
	problem := fmt.Sprintf("must be %s, not %s", wanted, describe(node))
	switch _, err := strconv.Atoi(node.Value); {
	case s.Type == "integer" && err == nil:
		problem += "; leave out the quotes"
	case s.Type == "array" && !isNull(node):
		problem += "; put it in [ ], or after a dash"
	}
	return problem
}
