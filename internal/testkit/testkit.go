// Package testkit is what tests of all packages share: outside data and tools,
// free ports, and waiting.
package testkit

import (
	"encoding/hex"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

// Patience is how long a test waits for what should come at once. It is no
// measure of speed: a busy machine must not fail a test.
const Patience = 60 * time.Second

// Missing skips the test for want of something outside the project. In CI,
// where everything is installed, it fails the test instead.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatalf("CI needs %s", what)
	}
	t.Skipf("needs %s", what)
}

// Root returns the directory of the project's go.mod.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
	}
	t.Fatal("the test runs outside the project")
	return ""
}

// Shared returns the path of outside test data, which lives in the directory
// "shared" beside the project.
func Shared(t testing.TB, path string) string {
	t.Helper()
	full := filepath.Join(Root(t), "..", "shared", path)
	if _, err := os.Stat(full); err != nil {
		Missing(t, "the outside test data "+full)
	}
	return full
}

// Tool returns the path of a program that is not ours.
func Tool(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(t, "the program "+name)
	}
	return path
}

// Eventually waits until done is true, and fails the test after Patience.
func Eventually(t testing.TB, what string, done func() bool) {
	t.Helper()
	deadline := time.Now().Add(Patience)
	for pause := time.Millisecond; !done(); pause = min(2*pause, 50*time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
		time.Sleep(pause)
	}
}

// Receive returns the next value of a channel, and fails the test after Patience.
func Receive[T any](t testing.TB, what string, values <-chan T) T {
	t.Helper()
	select {
	case value := <-values:
		return value
	case <-time.After(Patience):
		t.Fatalf("gave up waiting for %s", what)
		panic("unreachable")
	}
}

// Ports below the kernel's ephemeral range are never taken by an outgoing
// connection between FreePort and the listen that follows.
const firstPort, portCount = 10000, 10000

var portsGiven atomic.Int32

// FreePort returns a TCP port that is free on loopback, and that no other test
// of any process gets until this one ends.
func FreePort(t testing.TB) int {
	t.Helper()
	listen := func(port int) (net.Listener, error) {
		return new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:"+strconv.Itoa(port))
	}
	for range portCount {
		port := firstPort + (os.Getpid()*101+int(portsGiven.Add(1)))%portCount
		// Holding the port's twin is what reserves it.
		twin, err := listen(port + portCount)
		if err != nil {
			continue
		}
		t.Cleanup(func() { _ = twin.Close() })
		if probe, err := listen(port); err == nil {
			_ = probe.Close()
			return port
		}
	}
	t.Fatal("no free port")
	return 0
}

// Hex decodes hexadecimal text, in which spaces are allowed.
func Hex(t testing.TB, text string) []byte {
	t.Helper()
	data, err := hex.DecodeString(strings.Join(strings.Fields(text), ""))
	if err != nil {
		t.Fatal(err)
	}
	return data
}
