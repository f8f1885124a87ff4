package version

import (
	"os"
	"strings"
	"testing"
)

// An operator that asks for another image than `make image` builds starts no pod.
func TestManifestsNameThisRelease(t *testing.T) {
	for file, fields := range map[string][]string{
		"../../charts/siete/Chart.yaml":            {"\nversion: " + Release() + "\n", "\nappVersion: " + Release() + "\n"},
		"../../config/operator/kustomization.yaml": {"newTag: " + Release() + "}"},
	} {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		for _, field := range fields {
			if !strings.Contains(string(text), field) {
				t.Errorf("%s lacks %q", file, field)
			}
		}
	}
}
