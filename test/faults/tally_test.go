//go:build faults

package faults

import (
	"encoding/binary"
	"fmt"
	"sync"
	"testing"
	"time"
)

// tally numbers the messages of many flows, and checks them as they arrive.
type tally struct {
	name  string
	began time.Time

	mu sync.Mutex
	// sent counts the messages of each flow, and next is the number that it expects.
	sent, next map[uint32]uint32
	// wrong counts what was doubled, damaged, out of sequence, or came after a loss.
	received, wrong int
	firstWrong      string
	worst           time.Duration
}

const stampSize = 4 + 4 + 8

func newTally(name string) *tally {
	return &tally{name: name, began: time.Now(), sent: map[uint32]uint32{}, next: map[uint32]uint32{}}
}

// stamp returns the data of a flow's next message.
func (t *tally) stamp(flow uint32) []byte {
	t.mu.Lock()
	defer t.mu.Unlock()
	be := binary.BigEndian
	data := be.AppendUint64(be.AppendUint32(be.AppendUint32(nil, flow), t.sent[flow]), uint64(time.Since(t.began)))
	t.sent[flow]++
	return data
}

func (t *tally) arrive(data []byte) {
	if len(data) != stampSize {
		t.fault("%d octets arrived", len(data))
		return
	}
	be := binary.BigEndian
	flow, number := be.Uint32(data), be.Uint32(data[4:])
	t.mu.Lock()
	expected := t.next[flow]
	t.received, t.next[flow] = t.received+1, max(expected, number+1)
	t.worst = max(t.worst, time.Since(t.began)-time.Duration(be.Uint64(data[8:])))
	t.mu.Unlock()
	if number != expected {
		t.fault("flow %d brought %d in place of %d", flow, number, expected)
	}
}

func (t *tally) fault(format string, args ...any) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.wrong++; t.wrong == 1 {
		t.firstWrong = time.Now().Format(time.TimeOnly+".000 ") + fmt.Sprintf(format, args...)
	}
}

// missing counts the messages after the last of each flow that has arrived.
func (t *tally) missing() (count int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for flow, sent := range t.sent {
		count += int(sent - t.next[flow])
	}
	return count
}

func (t *tally) delay() time.Duration {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.worst
}

func (t *tally) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return fmt.Sprintf("%s: %d received, worst delay %v", t.name, t.received, t.worst.Round(time.Millisecond))
}

// verdict is nil if all has arrived, once, in order and in time.
func (t *tally) verdict(within time.Duration) error {
	summary, missing := t.String(), t.missing()
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.received == 0 || missing > 0 || t.wrong > 0 || t.worst > within {
		return fmt.Errorf("%s of %v allowed, %d missing, %d wrong %s", summary, within, missing, t.wrong, t.firstWrong)
	}
	return nil
}

// expectWhole waits for the last of some traffic that has stopped, and judges it.
func (r *rig) expectWhole(within time.Duration, tallies ...*tally) {
	r.Helper()
	deadline := time.Now().Add(2 * within)
	for _, t := range tallies {
		for t.missing() > 0 && time.Now().Before(deadline) {
			time.Sleep(pace)
		}
		if err := t.verdict(within); err != nil {
			r.Error(err)
		} else {
			r.Log(t)
		}
	}
}

func TestTheTallyFindsWhatIsPlanted(t *testing.T) {
	for name, order := range map[string][]int{
		"": {0, 1, 2}, "a loss": {0, 2}, "a loss at the end": {0, 1}, "a double": {0, 1, 1, 2}, "a swap": {1, 0, 2},
	} {
		flows := newTally(name)
		sent := [][]byte{flows.stamp(7), flows.stamp(7), flows.stamp(7)}
		for _, i := range order {
			flows.arrive(sent[i])
		}
		if err := flows.verdict(time.Hour); (err == nil) != (name == "") {
			t.Errorf("%v gives %v", order, err)
		}
	}
}
