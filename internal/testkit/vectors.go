package testkit

import (
	"bytes"
	"encoding/json"
	"os"
	"testing"
)

// Vector is one public message with what it is known to hold.
type Vector struct {
	ID      string          `json:"id"`
	Layer   string          `json:"layer"`
	Variant string          `json:"variant"`
	Hex     string          `json:"hex"`
	Expect  json.RawMessage `json:"expect"`
}

// Vectors returns the public messages of one layer: m3ua, sccp or isup.
func Vectors(t testing.TB, layer string) []Vector {
	t.Helper()
	data, err := os.ReadFile(Shared(t, "vectors/messages.jsonl"))
	if err != nil {
		t.Fatal(err)
	}
	var vectors []Vector
	for line := range bytes.Lines(data) {
		var v Vector
		if err := json.Unmarshal(line, &v); err != nil {
			t.Fatal(err)
		}
		if v.Layer == layer {
			vectors = append(vectors, v)
		}
	}
	if len(vectors) == 0 {
		t.Fatalf("no vectors of the layer %q", layer)
	}
	return vectors
}
