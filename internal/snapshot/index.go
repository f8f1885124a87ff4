package snapshot

import (
	"slices"
	"strings"

	"siete.dev/siete/internal/wire"
)

// sortAndIndex sorts a list by name, in place, and returns its items by ID.
func sortAndIndex[T interface{ ref() Ref }](list []T) map[wire.ID]T {
	slices.SortFunc(list, func(a, b T) int { return strings.Compare(a.ref().Name, b.ref().Name) })
	byID := make(map[wire.ID]T, len(list))
	for _, item := range list {
		byID[item.ref().ID] = item
	}
	return byID
}
