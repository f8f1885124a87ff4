package ingress_test

import (
	"bytes"
	"errors"
	"runtime/pprof"
	"testing"

	"siete.dev/siete/internal/sim"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/mtp"
)

func TestCountersAddUp(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.startRelay()
	r.startPod()
	var arrived tally
	r.sink(0, hlr, &arrived)
	source := r.dial(r.at(0, msc))

	titles := newFlow(t, hlr, true)
	tup := mtp.Label{OPC: msc, DPC: us, SI: mtp.TUP, NI: mtp.National}
	r.must(errors.Join(
		titles.blast(source, 5),
		source.Send(label(msc, hlr, 9), unitdata(t, hlr, 4)), // Transferred.
		source.Send(label(msc, us, 0), unitdata(t, 999, 4)),  // Returned.
		source.Send(label(msc, vlr, 0), unitdata(t, vlr, 4)),
		source.Send(label(msc, 999, 0), unitdata(t, vlr, 4)),
		source.Send(label(hlr, us, 0), unitdata(t, hlr, 4)),
		source.Send(label(msc, us, 0), []byte{9}),
		source.Send(tup, []byte{1, 2, 3}),
		source.Write(testkit.Hex(t, "01000101 0000000c 02100004")),
	))
	_, err := source.Receive(r.patience())
	r.must(err)
	r.awaitMetric(13, "received_total")
	r.awaitMetric(0, "waiting")

	metrics := r.pods[0].Metrics(t)
	for series, want := range map[[2]string]float64{
		{"originated_total"}: 1, {"sent_total"}: 7, {"returned_total"}: 1, {"discarded_total"}: 6, {"consumed_total"}: 0,
		{"returned_total", "reason=no_translation"}:      1,
		{"discarded_total", "reason=unreachable"}:        1,
		{"discarded_total", "reason=no_route"}:           1,
		{"discarded_total", "reason=wrong_origin"}:       1,
		{"discarded_total", "reason=malformed"}:          2,
		{"discarded_total", "reason=no_user_part"}:       1,
		{"peer_received_total", "peer=p201"}:             13,
		{"peer_discarded_total", "peer=p201"}:            6,
		{"peer_sent_total", "peer=p301"}:                 6,
		{"point_code_sent_total", "point_code=p301"}:     6,
		{"point_code_received_total", "point_code=p201"}: 11,
		{"rule_messages_total", "rule=p301"}:             5,
		{"m3ua_errors_total", "direction=out"}:           1,
		{"associations"}:                                 2,
	} {
		labels := series[1:]
		if series[1] == "" {
			labels = nil
		}
		if got := metrics.Sum("siete_ingress_"+series[0], labels...); got != want {
			t.Errorf("%v is %v, want %v", series, got, want)
		}
	}
	testkit.Eventually(t, "a delay to be recorded", func() bool { return r.metric("delay_seconds_count") > 0 })
	if dupu := r.await(source, m3ua.DUPU); dupu.User != mtp.TUP || dupu.Cause != m3ua.UserUnequipped {
		t.Errorf("DUPU is %+v", dupu)
	}
}

func TestABlastArrivesWholeAndInSequence(t *testing.T) {
	for name, byTitle := range map[string]bool{"translated": true, "transferred": false} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			r.startRelay()
			r.startPod()
			var arrived tally
			r.sink(0, hlr, &arrived)
			const count = 300_000 // More than any queue may hold.
			r.must(newFlow(t, hlr, byTitle).blast(r.dial(r.at(0, msc)), count))
			arrived.expect(r, count, true)
		})
	}
}

func TestAPeerThatStopsReadingHarmsNoOther(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.startRelay()
	r.startPod()
	var starved, arrived tally
	stuck := r.sink(0, vlr, &starved)
	r.sink(0, hlr, &arrived)
	source := r.dial(r.at(0, msc))
	stuck.Pause()

	toStuck, toOther := newFlow(t, vlr, true), newFlow(t, hlr, true)
	testkit.Eventually(t, "messages to be shed", func() bool {
		r.must(errors.Join(toStuck.blast(source, 4000), toOther.blast(source, 100)))
		return r.metric("discarded_total", "reason=congestion") > 0
	})
	arrived.expect(r, toOther.next, true)
	if affected := r.await(source, m3ua.SCON).Affected.At(0).Code; affected != vlr {
		t.Errorf("SCON is about %v", affected)
	}

	stuck.Resume()
	r.awaitMetric(toStuck.next+toOther.next, "received_total")
	r.awaitMetric(0, "waiting")
	starved.expect(r, toStuck.next-r.metric("discarded_total"), true)
	r.awaitMetric(0, "queued_bytes")
}

func TestAFloodOfRubbishHarmsNoOther(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.startPod()
	var arrived tally
	r.sink(0, hlr, &arrived)
	rogue := r.dial(r.at(0, vlr))
	rogue.Pause()
	const count = 50_000
	flooded := make(chan error)
	go func() { flooded <- rogue.Write(bytes.Repeat(testkit.Hex(t, "01000101 0000000c 02100040"), count)) }()
	r.must(newFlow(t, hlr, false).blast(r.dial(r.at(0, msc)), count))
	arrived.expect(r, count, true)
	r.must(<-flooded)
	r.awaitMetric(count, "discarded_total", "reason=malformed")
}

func TestManyAssociationsNeedNoThreads(t *testing.T) {
	r := newRig(t)
	r.startRelay()
	r.startPod()
	var arrived tally
	for range 16 {
		r.sink(0, hlr, &arrived)
	}
	const associations, each = 300, 64
	threads, messages := pprof.Lookup("threadcreate").Count(), newFlow(t, hlr, true)
	var sources []*sim.Peer
	for range associations {
		sources = append(sources, r.dial(r.at(0, msc)))
	}
	for _, source := range sources {
		r.must(messages.blast(source, each))
	}
	arrived.expect(r, associations*each, false)
	if more := pprof.Lookup("threadcreate").Count() - threads; more > associations/4 {
		t.Errorf("%d more threads for %d associations", more, associations)
	}
}
