package ingress

import (
	"testing"
	"time"

	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

// pour sends about so many octets from 201 to 202.
func (f *far) pour(octets int) {
	message := encode("DATA 201>202 size=4000")
	for range octets/len(message) + 1 {
		f.write(message)
	}
}

func (f *far) isRead() bool { return f.core.mayRead(f.association) }

func TestSendersWaitOnlyForAQueueThatMoves(t *testing.T) {
	w := newWorld(t, 1, basic("", peerYAML(3, "")))
	source, sink, bystander := w.active(0, 1), w.active(0, 2), w.active(0, 3)
	sink.stalled = true
	if source.pour(softLimit / 2); !source.isRead() {
		t.Error("a short queue holds its sender up")
	}
	if source.pour(softLimit); source.isRead() || !bystander.isRead() || !sink.isRead() {
		t.Error("a long queue must hold up its sender, and nobody else")
	}
	if w.pass(stallTime); !source.isRead() {
		t.Error("a stalled queue holds its sender up")
	}
	if source.pour(deepLimit); source.isRead() {
		t.Error("a sender fast enough to overflow the queue is not held up")
	}
	if w.pass(congestedDelay); !source.isRead() {
		t.Error("a congested queue holds its sender up")
	}
	w.expectDiscards(nil)
}

func TestCongestionShedsByImportance(t *testing.T) {
	w := newWorld(t, 2, basic(""))
	source, remote, sink := w.active(0, 1), w.active(1, 1), w.active(0, 2)
	offer := func(from *far) (taken uint64) {
		before := w.cores[0].counts.enqueued
		for importance := range uint8(7) {
			address := sccp.Address{RouteOnSSN: true, HasSSN: true, SSN: 6}
			message := sccp.Message{Type: sccp.XUDT, Hops: 9, Called: address, Calling: address, Data: []byte{1}, HasImportance: true, Importance: importance}
			payload, err := message.Append(nil)
			if err != nil {
				t.Fatal(err)
			}
			from.write(m3ua.AppendData(nil, m3ua.Optional{}, mtp.Label{OPC: 201, DPC: 202, SI: mtp.SCCP, NI: mtp.National}, payload))
		}
		return w.cores[0].counts.enqueued - before
	}
	sink.stalled = true
	source.pour(8 * softLimit)
	if w.pass(congestedDelay); offer(source) != 7 {
		t.Error("messages are shed before their senders have been warned")
	}
	source.hears("SCON pc=202 level=1 rc=1")
	if got := w.toService(wire.SCMG); len(got) != 1 || got[0].Action != wire.Congested || got[0].DPC != 202 {
		t.Errorf("SCCP management got %+v", got)
	}
	if w.pass(3 * shedStep); offer(remote) != 4 {
		t.Error("want importance 0 to 2 shed")
	}
	remote.hears("SCON pc=202 level=1 rc=1")
	w.expectDiscards(map[string]uint64{"congestion": 3})

	sink.resume()
	w.pass(congestionMemory)
	w.toService(wire.SCMG)
	if w.forget(); offer(source) != 7 || w.cores[0].queued != 0 {
		t.Error("the congestion does not clear")
	}
	source.hears()
}

func TestQueuesAreBounded(t *testing.T) {
	w := newWorld(t, 1, basic(""))
	source, sink, c := w.active(0, 1), w.active(0, 2), w.cores[0]
	sink.stalled = true
	for _, where := range []string{"the association", "the recovery queue"} {
		full := c.counts.discarded[wire.QueueFull]
		if source.pour(hardLimit + softLimit); c.counts.discarded[wire.QueueFull] == full || c.queued > 2*hardLimit+softLimit {
			t.Errorf("%s holds %d octets", where, c.queued)
		}
		if _, open := c.associations[sink.association]; open {
			sink.fail()
		}
	}
	if w.pass(2 * time.Second); c.queued != 0 {
		t.Errorf("%d octets are left", c.queued)
	}
}

func TestPeersAreToldWhileNoRelayAnswers(t *testing.T) {
	w := newWorld(t, 1, basic(""))
	f := w.active(0, 1)
	w.cores[0].relay.stalled = outageDelay
	w.pass(2 * time.Second)
	f.hears("SCON pc=100 level=1 rc=1", "SCON pc=100 level=1 rc=1")
	w.cores[0].relay.stalled = 0
	w.pass(2 * time.Second)
	f.hears()
}
