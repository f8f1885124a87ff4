package suggest

import (
	"slices"
	"testing"
)

func TestNearest(t *testing.T) {
	known := slices.Values([]string{"prefixes", "ranges", "tt", "np", "nai", "routeOn", "GTRule"})
	for typed, want := range map[string]string{
		"prefix": "prefixes", "perfixes": "prefixes", "route_on": "routeOn", "gtrule": "GTRule",
		"TT": "tt", "xy": "", "nia": "nai", "targets": "", "": "",
	} {
		if got := Nearest(typed, known); got != want {
			t.Errorf("%q: got %q, want %q", typed, got, want)
		}
	}
}
