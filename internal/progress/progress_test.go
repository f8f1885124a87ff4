package progress

import (
	"io"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestBarShowsOnlyForALongLoad(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var screen strings.Builder
		bar := start(&screen, "Reading")
		source := bar.Reader(strings.NewReader(strings.Repeat("x", 4e6)), 4e6)
		read := func() {
			if _, err := io.ReadFull(source, make([]byte, 1e6)); err != nil {
				t.Fatal(err)
			}
		}
		read()
		time.Sleep(time.Second)
		read()
		read()
		bar.Done()
		if want := clearLine + "Reading [############            ]  50% of 4.0 MB" + clearLine; screen.String() != want {
			t.Errorf("drew %q, want %q", screen.String(), want)
		}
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
