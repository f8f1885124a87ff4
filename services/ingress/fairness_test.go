package ingress

import (
	"fmt"
	"testing"

	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/mtp"
)

func TestAFloodOfUnroutableDATASilencesNoOtherPeersNotices(t *testing.T) {
	w := newWorld(t, 1, basic(""))
	flooder, other := w.active(0, 1), w.active(0, 2)
	for code := range mtp.PointCode(maxNotices) {
		flooder.write(m3ua.AppendData(nil, m3ua.Optional{}, mtp.Label{OPC: 201, DPC: 1000 + code, SI: mtp.TUP, NI: mtp.National}, nil))
	}
	other.say("DATA 202>999").hears("DUNA pc=999 rc=2")
	if got := flooder.count("DUNA"); got != 256 {
		t.Errorf("the flood drew %d DUNA, want 256", got)
	}
	w.pass(noticeTicks * tickInterval)
	flooder.say("DATA 201>999").hears("DUNA pc=999 rc=1")
}

func TestUnreadAnswersLeaveRoomForOtherPeers(t *testing.T) {
	w := newWorld(t, 1, basic(""))
	c, beat := w.cores[0], (&m3ua.Message{Kind: m3ua.BEAT, Heartbeat: make([]byte, 60_000)}).Append(nil)
	ask := func(f *far, octets int) (open bool) {
		for open = true; open && octets > 0; octets -= len(beat) {
			f.write(beat)
			_, open = c.associations[f.association]
			f.heard, f.messages = nil, nil
		}
		return open
	}
	if !ask(w.active(0, 2), 2*deepLimit) {
		t.Error("a peer that reads its answers was dropped")
	}
	deaf := w.active(0, 1)
	if deaf.stalled = true; ask(deaf, 2*deepLimit) {
		t.Error("a peer that reads nothing was kept")
	}
	for range 36 {
		deaf = w.active(0, 1)
		deaf.stalled = true
		ask(deaf, deepLimit-softLimit)
	}
	if c.queued >= totalLimit {
		t.Errorf("unread answers take %d octets, which leaves no room for traffic", c.queued)
	}
}

func TestAnAuditThatIsTooWideIsDeclined(t *testing.T) {
	w := newWorld(t, 1, basic(""))
	f, audit := w.active(0, 1), m3ua.Message{Kind: m3ua.DAUD}
	for range 8000 {
		audit.Affected = audit.Affected.Append(m3ua.Range{Code: 1024, Mask: 1})
	}
	for _, want := range []int{1, 0} {
		if f.write(audit.Append(nil)); f.count(fmt.Sprintf("ERR %#02x pc=1024/1", uint32(m3ua.DestinationStatusUnknown))) != want {
			t.Errorf("want %d ERR", want)
		}
	}
}

func TestQueuesStayBoundedInADrain(t *testing.T) {
	w := newWorld(t, 1, basic(""))
	source, sink, c := w.active(0, 1), w.active(0, 2), w.cores[0]
	sink.stalled = true
	c.beginDrain()
	if source.pour(hardLimit + softLimit); c.counts.discarded[wire.QueueFull] == 0 {
		t.Errorf("the queue holds %d octets", sink.association.queue.size)
	}
}
