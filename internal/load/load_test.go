package load_test

import (
	"testing"

	"siete.dev/siete/internal/compile"
	"siete.dev/siete/internal/load"
)

func TestExample(t *testing.T) {
	result := compile.Compile(load.Files("testdata/stp.yaml"), nil)
	if len(result.Faults)+len(result.Warnings) > 0 || len(result.InService) != 11 {
		t.Fatalf("%d in service; faults:\n%s\nwarnings:\n%s", len(result.InService), result.Faults, result.Warnings)
	}
}
