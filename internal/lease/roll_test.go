package lease

import (
	"context"
	"log/slog"
	"testing"
	"testing/synctest"
	"time"

	"siete.dev/siete/internal/bus"
)

// listener is a Roll with no NATS, to which the test gives pulses and echoes.
type listener struct {
	*Roll
	t *testing.T
	// serversWell is what NATS says of its servers.
	serversWell bool
}

// listen runs a test on a fake clock. The instance "other" has just listed key 1.
func listen(t *testing.T, test func(l *listener)) {
	synctest.Test(t, func(t *testing.T) {
		l := &listener{t: t, serversWell: true}
		l.Roll = &Roll{
			bus: &bus.Bus{Instance: "self", Log: slog.New(slog.DiscardHandler)}, others: map[string]*other{}, tenures: map[uint32]*Tenure{},
			serversAnswer: func(context.Context, time.Duration) bool { return l.serversWell },
		}
		l.beats(1, false)
		l.hear(&pulse{Instance: "other", Keys: map[uint32]uint64{1: 1}})
		test(l)
	})
}

func (l *listener) beats(count int, heard bool) *listener {
	for range count {
		time.Sleep(beat)
		l.mu.Lock()
		l.echo(time.Now(), time.Now())
		if heard {
			l.hear(&pulse{Instance: "other"})
		}
		l.mu.Unlock()
		synctest.Wait()
	}
	return l
}

func (l *listener) expect(vacant, steady bool) *listener {
	l.t.Helper()
	isVacant, _ := l.vacant(1)
	if rivals, _ := l.Steady([]string{"other", "unheard"}); isVacant != vacant || (len(rivals) == 1) != steady {
		l.t.Fatalf("vacant is %t, and %q are steady", isVacant, rivals)
	}
	return l
}

func TestASilentOwnerLosesItsKeysAndWaitsLongerEachTime(t *testing.T) {
	listen(t, func(l *listener) {
		for _, sentence := range []int{probation, 2 * probation} {
			l.beats(5, false).expect(false, true).beats(1, false).expect(true, false)
			l.beats(sentence, true).expect(false, false).beats(1, true).expect(false, true)
		}
	})
}

func TestAnOwnerHasTimeToLeaveASilentServer(t *testing.T) {
	listen(t, func(l *listener) {
		l.serversWell = false
		l.beats(20, false).expect(false, true).beats(1, true)
		l.beats(silentAnyway-1, false).expect(false, true).beats(1, false).expect(true, false)
	})
}

func TestAnInstanceThatWasFrozenBlamesNobodyAndWaitsToAct(t *testing.T) {
	listen(t, func(l *listener) {
		l.beats(5, false)
		time.Sleep(validity)
		l.echo(time.Now().Add(-validity), time.Now())
		if assured, _ := l.assured(); assured {
			t.Error("a beat from before the freeze lets it act")
		}
		l.beats(5, false).expect(false, true)
	})
}

func TestALaterEpochEndsATenure(t *testing.T) {
	listen(t, func(l *listener) {
		tenure := &Tenure{Key: 1, epoch: 2, roll: l.Roll}
		tenure.Kept, tenure.end = context.WithCancel(context.Background())
		l.list(tenure)
		for epoch, held := range []bool{true, true, true, false} {
			if l.hear(&pulse{Instance: "other", Keys: map[uint32]uint64{1: uint64(epoch)}}); tenure.Held() != held {
				t.Errorf("after epoch %d, held is not %t", epoch, held)
			}
		}
	})
}
