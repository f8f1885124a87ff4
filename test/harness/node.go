package harness

import (
	"os"
	"path/filepath"
	"testing"
)

// Node is `siete run` on a configuration of the test's.
type Node struct {
	*Process
	// File holds the configuration. Files beside it are the test's to add.
	File string
	// NATS is the URL of its NATS, where RunShared opened it.
	NATS string
}

// Run starts `siete run` and waits until it is ready.
func Run(t testing.TB, config string, args ...string) *Node {
	t.Helper()
	n := Launch(t, config, args...)
	n.AwaitReady()
	return n
}

// Launch is Run that does not wait.
func Launch(t testing.TB, config string, args ...string) *Node {
	t.Helper()
	n := &Node{File: filepath.Join(t.TempDir(), "siete.yaml")}
	WriteFile(t, n.File, config)
	n.Process = Start(t, append([]string{"run", "-f", n.File}, args...)...)
	return n
}

// RunShared starts `siete run` with its NATS open to other processes. It waits
// only until NATS is, since with --without the node may need them to be ready.
func RunShared(t testing.TB, config string, args ...string) *Node {
	t.Helper()
	address := Address(t)
	n := Launch(t, config, append([]string{"--nats-listen", address}, args...)...)
	n.NATS = "nats://" + address
	n.AwaitLog("NATS open", 1)
	return n
}

// Service starts one more instance of a service, and does not wait for it.
func (n *Node) Service(name string, args ...string) *Process {
	n.t.Helper()
	return Start(n.t, append([]string{name, "--nats", n.NATS}, args...)...)
}

// Rewrite replaces the configuration, and does not wait for the node to follow.
func (n *Node) Rewrite(config string) {
	n.t.Helper()
	WriteFile(n.t, n.File, config)
}

// WriteFile replaces a file in one step.
func WriteFile(t testing.TB, path, text string) {
	t.Helper()
	if err := os.WriteFile(path+".new", []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	if err := os.Rename(path+".new", path); err != nil {
		t.Fatal(err)
	}
}
