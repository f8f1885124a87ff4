package compile

import (
	"strings"

	"siete.dev/siete/api/v1alpha1"
)

// lowerDigits returns digit strings with their letters in lower case.
func lowerDigits(list []v1alpha1.Digits) []string {
	var lower []string
	for _, digits := range list {
		lower = append(lower, strings.ToLower(string(digits)))
	}
	return lower
}
