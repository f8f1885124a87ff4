package progress

import (
	"io"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

// screen is a terminal's last line.
type screen struct {
	mu   sync.Mutex
	line string
}

func (s *screen) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.line = strings.TrimSuffix(strings.TrimPrefix(string(p), clearLine), "\r")
	return len(p), nil
}

func (s *screen) expect(t *testing.T, after time.Duration, want string) {
	t.Helper()
	time.Sleep(after)
	synctest.Wait()
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.line != want {
		t.Errorf("the screen shows %q, want %q", s.line, want)
	}
}

func TestBarFollowsALongLoad(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var s screen
		bar := start(&s, "Reading", func() int { return 80 }).Then("Compiling")
		source := bar.Reader(strings.NewReader(strings.Repeat("x", 4e6)), 4e6)
		read := func() {
			if _, err := io.ReadFull(source, make([]byte, 2e6)); err != nil {
				t.Fatal(err)
			}
		}
		read()
		s.expect(t, 400*time.Millisecond, "")
		s.expect(t, time.Second, "Reading [##########          ]  50% of 4.0 MB, 1 s")
		read()
		s.expect(t, 2*time.Second, "Compiling, 3 s")
		bar.Done()
		s.expect(t, time.Second, "")
	})
}

func TestBarFitsANarrowTerminal(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var s screen
		bar := start(&s, "Reading /var/lib/numbers/\x1b.csv", func() int { return 30 })
		defer bar.Done()
		bar.Set(2e6, 0)
		s.expect(t, time.Second, `…umbers/\x1b.csv, 2.0 MB, 1 s`)
	})
}

func TestNoBarOffATerminal(t *testing.T) {
	bar := Start(&strings.Builder{}, "Reading")
	if bar != nil {
		t.Fatal("got a bar")
	}
	bar.Set(1, 2)
	bar.Done()
}
