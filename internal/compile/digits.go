package compile

import (
	"strings"
	"unsafe"

	"siete.dev/siete/api/v1alpha1"
)

// asStrings views a list as strings, for reading only. To copy a million
// prefixes would be a tenth of every compilation.
func asStrings[T ~string](list []T) []string {
	return unsafe.Slice((*string)(unsafe.Pointer(unsafe.SliceData(list))), len(list))
}

// lowerDigits returns digit strings with their letters in lower case.
func lowerDigits(list []v1alpha1.Digits) []string {
	var lower []string
	for _, digits := range list {
		lower = append(lower, strings.ToLower(string(digits)))
	}
	return lower
}
