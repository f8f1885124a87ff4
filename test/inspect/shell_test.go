package inspect

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/test/harness"
)

func TestCompletion(t *testing.T) {
	r := start(t)
	const files, noFiles = ":0", ":4"
	for line, want := range map[string]string{
		"status -o":                            "text json " + noFiles,
		"decode --variant":                     "itu ansi japan china " + noFiles,
		"decode":                               files,
		"check -f":                             files,
		"send --data":                          noFiles,
		"explain -f " + r.File + " --origin":   "msc hlr-a hlr-b smsc hub-paris hub-lisbon " + noFiles,
		"trace --admin " + r.Admin + " --peer": "carrier-east carrier-west hlr-a hlr-b msc smsc " + noFiles,
		"circuits block --nats " + r.NATS:      "msc " + noFiles,
	} {
		offered := run(t, 0, append(strings.Fields("__complete "+line), "")...).Stdout
		if got := strings.Join(strings.Fields(offered), " "); got != want {
			t.Errorf("%s: got %q, want %q", line, got, want)
		}
	}
}

func TestKubectlPlugin(t *testing.T) {
	t.Parallel()
	as := func(name string, args ...string) string {
		link := filepath.Join(t.TempDir(), name)
		if err := os.Symlink(harness.Binary(t), link); err != nil {
			t.Fatal(err)
		}
		out, err := exec.CommandContext(t.Context(), link, args...).Output()
		if err != nil {
			t.Fatal(err)
		}
		return string(out)
	}
	contains(t, as("kubectl-siete", "status", "--help"), "kubectl siete status [flags]", "The way to the node: --admin ADDR")
	contains(t, as("kubectl_complete-siete", "tra"), "trace Show live messages")
}

func TestEveryCommandHasExamples(t *testing.T) {
	t.Parallel()
	commands := matches(`(?m)^  ([a-z-]+)  +[A-Z]`, run(t, 0, "--help").Stdout)
	for _, command := range commands {
		if command != "help" && command != "completion" {
			contains(t, run(t, 0, command, "--help").Stdout, "Examples: ", "siete "+command)
		}
	}
	if len(commands) < 20 {
		t.Errorf("the help lists only %q", commands)
	}
}

func TestLeadingZerosAreNotOctal(t *testing.T) {
	t.Parallel()
	network := filepath.Join(testkit.Root(t), "test/inspect/testdata/network.yaml")
	contains(t, run(t, 0, "explain", "-f", network, "3460", "--tt", "010", "--np", "0xa", "--ssn", "008").Stdout, "tt 10, np 10")
	contains(t, run(t, 1, "explain", "-f", network, "3460", "--tt", "300").Stderr, "from 0 to 255")
}

func TestDiffOfTables(t *testing.T) {
	t.Parallel()
	monday, tuesday := filepath.Join(t.TempDir(), "monday.csv"), filepath.Join(t.TempDir(), "tuesday.CSV")
	harness.WriteFile(t, monday, "prefix,point_code\n0044,hlr-a\n0049,hlr-a\n")
	harness.WriteFile(t, tuesday, "Prefix;Point code\n0049;301\n00 44;302\n")
	network := filepath.Join(testkit.Root(t), "test/inspect/testdata/network.yaml")
	contains(t, run(t, 0, "diff", "-f", network, monday, tuesday).Stdout, "0044 - import-hlr-a", ": hlr-b (302) 1 number range changes")
	imported := filepath.Join(t.TempDir(), "rules.yaml")
	harness.WriteFile(t, imported, run(t, 0, "import", monday, "--name", "hub").Stdout)
	contains(t, run(t, 0, "diff", "-f", network, "-f", imported, "--name", "hub", monday, tuesday).Stdout, "0044 - hub-hlr-a", "1 number range changes")
	contains(t, run(t, 1, "diff", monday, tuesday).Stderr, "name the rest of the configuration with -f")
}
