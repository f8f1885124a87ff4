package sessions

import (
	"bytes"
	"fmt"
	"slices"
	"testing"
	"time"

	"siete.dev/siete/internal/handoff"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/app"
	"siete.dev/siete/pkg/sccp"
)

// segmentOf is an XUDT for SSN 6 that asks to be returned if it is the first.
func segmentOf(remaining uint8, isFirst bool, data string) sccp.Message {
	return sccp.Message{
		Type: sccp.XUDT, Class: 1, ReturnOnError: isFirst, Hops: 15, Data: []byte(data),
		Called: sccp.SubsystemAddress(us, 6), Calling: sccp.Address{RouteOnSSN: true, HasSSN: true, SSN: 8},
		HasSegmentation: true, Segmentation: sccp.Segmentation{First: isFirst, Remaining: remaining, Reference: 77},
	}
}

func TestSegmentsOfTwoCallersWithOneReference(t *testing.T) {
	r := newRig(t, "")
	for _, text := range []string{
		"11810f04060f110242060912080012049978001002a1a21004c101020300",
		"11810f04060f110242060912080012049978002002b1b21004c101020300",
		"11010f04060f100242060912080012049978001001a310044001020300",
		"11010f04060f100242060912080012049978002001b310044001020300",
	} {
		record := r.record(caller, of(sccp.EA))
		record.Data = testkit.Hex(t, text)
		handoff.Unitdata(&record)
		r.receive(&record)
	}
	var got []string
	for _, p := range r.sent().holds(0, 0).parcels {
		got = append(got, fmt.Sprintf("%x from %s", p.Unitdata.Data, p.Unitdata.Calling.Title.Digits))
	}
	if want := []string{"a1a2a3 from 99870001", "b1b2b3 from 99870002"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestReassemblyFailuresReturnTheFirstSegment(t *testing.T) {
	const returned = "200 XUDTS cause 8 ab"
	start := func() *rig { return newRig(t, "").from(caller, segmentOf(2, true, "ab")) }
	start().from(caller, segmentOf(0, false, "e")).sent(returned).told().holds(0, 0)
	start().from(caller, segmentOf(1, false, "long")).sent(returned).from(caller, segmentOf(0, false, "e")).sent().told()
	start().from(caller, segmentOf(1, false, "cd")).wait(10*time.Second-1).sent().wait(1).sent(returned).holds(0, 0)
	start().from(caller, segmentOf(1, true, "xy")).sent(returned).from(caller, segmentOf(0, false, "z")).told("unitdata xyz")

	records, sent := start().wait(time.Minute).messages()
	if to := sent[0].Called; records[0].Action != wire.Relay || to.PointCode != caller || to.SSN != 8 {
		t.Errorf("the return is %+v to %+v: want it routed to the caller", records[0], to)
	}
}

func TestReassembliesAreLimited(t *testing.T) {
	r := newRig(t, "limits: {reassemblies: 3, reassembliesPerPeer: 2}")
	begin := segmentOf(1, true, "ab")
	for begin.Segmentation.Reference = 1; begin.Segmentation.Reference <= 2; begin.Segmentation.Reference++ {
		r.from(caller, begin).sent()
	}
	r.from(caller, begin).sent("200 XUDTS cause 9 ab").from(101, begin).sent()
	r.from(102, begin).sent("200 XUDTS cause 9 ab").holds(0, 3).wait(time.Minute).holds(0, 0)

	long := segmentOf(1, true, string(make([]byte, 2000)))
	long.Type, r.out = sccp.LUDT, nil
	r.from(caller, long)
	long.Segmentation.First, long.Segmentation.Remaining = false, 0
	r.from(caller, long).sent("200 LUDTS cause 9 2000 octets").told().holds(0, 0)
}

func TestReassemblyMovesWithItsPartition(t *testing.T) {
	r := newRig(t, "").from(caller, segmentOf(2, true, "ab")).from(caller, segmentOf(1, false, "cd")).succeeded(true)
	r.from(caller, segmentOf(0, false, "e")).told("unitdata abcde")
}

func TestReturnedSegmentsBecomeOneNotice(t *testing.T) {
	returned := func(msg sccp.Message) sccp.Message {
		msg.Type, msg.Cause = sccp.XUDTS, 1
		return msg
	}
	r := newRig(t, "").from(caller, returned(segmentOf(1, true, "ab"))).from(caller, returned(segmentOf(0, false, "c"))).told("notice 1 abc")
	r.from(caller, returned(segmentOf(1, true, "ab"))).wait(returnedWait).told("notice 1 ab").sent().holds(0, 0)
}

// Whatever an application sends, of any size, must fit the links and come out whole.
func TestEverySizeSurvivesSegmentation(t *testing.T) {
	r := newRig(t, "")
	all := make([]byte, app.MaxData)
	for i := range all {
		all[i] = byte(i * 7)
	}
	for size := 1; size <= app.MaxData; size++ {
		u := app.Unitdata{Parties: app.Parties{Network: "near", Called: app.E164("99912345", 7)}, Data: all[:size], InSequence: size%2 == 0}
		if reply := r.request(6, &app.Request{Unitdata: &u}); reply.Error != "" {
			t.Fatalf("%d octets: %s", size, reply.Error)
		}
		records, sent := r.messages()
		for i := range records {
			if long := sent[i].Type == sccp.LUDT; len(records[i].Data) > narrowband && !long || long && size <= 16*230 {
				t.Fatalf("%d octets left in a %s of %d", size, sent[i].Type, len(records[i].Data))
			}
			handoff.Unitdata(&records[i])
			r.receive(&records[i])
		}
		got := r.deliverAll()
		if len(got) != 1 || !bytes.Equal(got[0].Unitdata.Data, u.Data) || got[0].Unitdata.InSequence != u.InSequence {
			t.Fatalf("%d octets in %d messages came out as %+v", size, len(records), got)
		}
	}
}

func TestApplicationSpeaksOnlyForItself(t *testing.T) {
	r := newRig(t, "")
	u := app.Unitdata{Parties: app.Parties{Network: "near", Called: app.AtPoint(caller, 8), Calling: app.AtPoint(999, 7)}, Data: []byte("a"), Importance: new(uint8(7))}
	r.request(6, &app.Request{Unitdata: &u})
	if _, sent := r.messages(); sent[0].Calling.SSN != 6 || sent[0].Calling.PointCode != us || sent[0].Importance != 6 {
		t.Errorf("sent from %+v with importance %d", sent[0].Calling, sent[0].Importance)
	}
}

func TestReplyKeepsTheCallersTitle(t *testing.T) {
	for _, text := range []string{"1208022304214300abcd", "12080010042143", "12080011042103", "0608842103", "0a08072143"} {
		msg := segmentOf(0, true, "a")
		if err := msg.Calling.Parse(testkit.Hex(t, text)); err != nil {
			t.Fatal(err)
		}
		r := newRig(t, "").from(caller, msg)
		r.request(6, &app.Request{Unitdata: new(r.parcels[0].Unitdata.Reply([]byte("b")))})
		if _, sent := r.messages(); !bytes.Equal(sent[0].Called.Append(nil), testkit.Hex(t, text)) {
			t.Errorf("the reply to %s goes to %x", text, sent[0].Called.Append(nil))
		}
	}
}

func TestUnitdataThatNoApplicationTakesIsReturned(t *testing.T) {
	msg := segmentOf(0, true, "a")
	r := newRig(t, "").from(caller, msg)
	r.undeliverable(r.parcels[0], false)
	r.parcels = nil
	r.sent("200 XUDTS cause 3 a")
	for len(r.out) == 0 {
		r.from(caller, msg)
	}
	if r.sent("200 XUDTS cause 2 a"); len(r.parcels) > maxWaiting/parcelCost {
		t.Errorf("%d parcels wait", len(r.parcels))
	}
	r.deliverAll()
	r.from(caller, msg).sent().told("unitdata a")
}
