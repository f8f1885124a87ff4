// Package harness runs the real binary for tests across processes.
package harness

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"

	"siete.dev/siete/internal/testkit"
)

var built struct {
	once sync.Once
	path string
	err  error
}

// Binary returns the path of siete: SIETE_BIN if that is set, or else one built
// from this tree.
func Binary(t testing.TB) string {
	t.Helper()
	if path := os.Getenv("SIETE_BIN"); path != "" {
		return path
	}
	root := testkit.Root(t)
	built.once.Do(func() { built.path, built.err = build(root) })
	if built.err != nil {
		t.Fatal(built.err)
	}
	return built.path
}

// build links into one place for each tree, under a lock, so that of the test
// packages that run side by side only the first has any work to do.
func build(root string) (string, error) {
	hash := fnv.New32a()
	_, _ = hash.Write([]byte(root))
	dir := filepath.Join(os.TempDir(), fmt.Sprintf("siete-test-%d-%x", os.Getuid(), hash.Sum32()))
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return "", err
	}
	lock, err := os.Open(dir)
	if err != nil {
		return "", err
	}
	defer func() { _ = lock.Close() }()
	if err := syscall.Flock(int(lock.Fd()), syscall.LOCK_EX); err != nil {
		return "", err
	}
	path := filepath.Join(dir, "siete")
	command := exec.CommandContext(context.Background(), "go", "build", "-ldflags=-w", "-o", path, "./cmd/siete")
	command.Dir = root
	if output, err := command.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building siete: %w\n%s", err, output)
	}
	return path, nil
}

// Result is what a command left.
type Result struct {
	Stdout, Stderr string
	Status         int
}

// Command runs siete to its end.
func Command(t testing.TB, stdin string, args ...string) Result {
	t.Helper()
	binary := Binary(t)
	ctx, stop := context.WithTimeout(t.Context(), 2*testkit.Patience)
	defer stop()
	var stdout, stderr bytes.Buffer
	command := exec.CommandContext(ctx, binary, args...)
	command.Stdin, command.Stdout, command.Stderr = strings.NewReader(stdin), &stdout, &stderr
	var exit *exec.ExitError
	if err := command.Run(); err != nil && !errors.As(err, &exit) || ctx.Err() != nil {
		t.Fatalf("siete %s: %v\n%s", strings.Join(args, " "), err, &stderr)
	}
	return Result{stdout.String(), stderr.String(), command.ProcessState.ExitCode()}
}
