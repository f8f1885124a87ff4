package harness

import (
	"context"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"siete.dev/siete/internal/testkit"
)

// Process is a program that runs until the test ends. If the test fails, the
// end of its log is shown.
type Process struct {
	// Admin is the address of its admin port, if it has one.
	Admin string

	t       testing.TB
	command *exec.Cmd
	log     string
	exited  chan struct{}
}

// Exec starts any program, with more variables in its environment.
func Exec(t testing.TB, env []string, program string, args ...string) *Process {
	t.Helper()
	dir := t.TempDir()
	p := &Process{t: t, log: filepath.Join(dir, "log"), exited: make(chan struct{})}
	log, err := os.Create(p.log)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = log.Close() }()
	p.command = exec.CommandContext(context.Background(), program, args...)
	p.command.Stdout, p.command.Stderr = log, log
	p.command.Env = append(append(os.Environ(), "TMPDIR="+dir), env...)
	endWithParent(p.command)
	if err := p.command.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		_ = p.command.Wait() // Stop reports the status.
		close(p.exited)
	}()
	t.Cleanup(p.finish)
	return p
}

func (p *Process) finish() {
	p.Kill()
	log := p.Log()
	if strings.Contains(log, "WARNING: DATA RACE") || strings.Contains(log, "\npanic: ") {
		p.t.Errorf("%s raced or panicked", p)
	}
	if p.t.Failed() {
		const shown = 12 << 10
		p.t.Logf("the log of %s ends:\n%s", p, log[max(len(log)-shown, 0):])
	}
}

// Start starts a long-running command of siete with an admin port of its own.
func Start(t testing.TB, args ...string) *Process {
	t.Helper()
	return StartWith(t, nil, args...)
}

// StartWith is Start with more variables in the environment.
func StartWith(t testing.TB, env []string, args ...string) *Process {
	t.Helper()
	admin := Address(t)
	p := Exec(t, env, Binary(t), append(args[:len(args):len(args)], "--admin", admin)...)
	p.Admin = admin
	return p
}

// Address returns a free address on loopback.
func Address(t testing.TB) string {
	t.Helper()
	return "127.0.0.1:" + strconv.Itoa(testkit.FreePort(t))
}

func (p *Process) String() string { return strings.Join(p.command.Args[1:], " ") }

// AwaitReady waits until /readyz says yes.
func (p *Process) AwaitReady() *Process {
	p.t.Helper()
	testkit.Eventually(p.t, p.String()+" to be ready", func() bool {
		if p.Exited() {
			p.t.Fatalf("%s ended: %v", p, p.command.ProcessState)
		}
		status, _ := p.Get("/readyz")
		return status == http.StatusOK
	})
	return p
}

// AwaitLog waits until the log holds the text the given number of times.
func (p *Process) AwaitLog(text string, times int) {
	p.t.Helper()
	testkit.Eventually(p.t, "the log line "+text, func() bool { return strings.Count(p.Log(), text) >= times })
}

// Get asks the admin port. The status is zero if it did not answer.
func (p *Process) Get(path string) (status int, body string) {
	ctx, stop := context.WithTimeout(context.Background(), testkit.Patience)
	defer stop()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+p.Admin+path, nil)
	if err != nil {
		return 0, err.Error()
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return 0, err.Error()
	}
	defer func() { _ = response.Body.Close() }()
	data, err := io.ReadAll(response.Body)
	if err != nil {
		return 0, err.Error()
	}
	return response.StatusCode, string(data)
}

// Metrics scrapes the process.
func (p *Process) Metrics() testkit.Metrics {
	p.t.Helper()
	status, body := p.Get("/metrics")
	if status != http.StatusOK {
		p.t.Fatalf("/metrics of %s: %d %s", p, status, body)
	}
	return testkit.ParseMetrics(p.t, body)
}

// Log returns all that the process has written.
func (p *Process) Log() string {
	data, _ := os.ReadFile(p.log)
	return string(data)
}

// Memory returns the resident octets now, and at their highest. It needs Linux.
func (p *Process) Memory() (now, peak int) {
	p.t.Helper()
	status, err := os.ReadFile("/proc/" + strconv.Itoa(p.command.Process.Pid) + "/status")
	if err != nil {
		testkit.Missing(p.t, "/proc")
	}
	field := func(name string) int {
		_, rest, _ := strings.Cut(string(status), name)
		kilobytes, _ := strconv.Atoi(strings.Fields(rest)[0])
		return kilobytes << 10
	}
	return field("VmRSS:"), field("VmHWM:")
}

// Signal sends a signal: SIGSTOP freezes the process, and SIGCONT wakes it.
func (p *Process) Signal(signal syscall.Signal) { _ = p.command.Process.Signal(signal) }

// Exited reports whether the process has ended.
func (p *Process) Exited() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

// Stop drains the process. One that fails to end cleanly fails the test.
func (p *Process) Stop() {
	p.t.Helper()
	p.Signal(syscall.SIGTERM)
	select {
	case <-p.exited:
		if !p.command.ProcessState.Success() {
			p.t.Errorf("%s ended: %v", p, p.command.ProcessState)
		}
	case <-time.After(testkit.Patience):
		p.t.Errorf("%s did not end on SIGTERM", p)
	}
}

// Kill ends the process with no warning.
func (p *Process) Kill() {
	p.Signal(syscall.SIGKILL)
	<-p.exited
}
