//go:build faults

package faults

import (
	"flag"
	"slices"
	"syscall"
	"testing"
	"time"

	"siete.dev/siete/internal/board"
	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/lease"
	"siete.dev/siete/internal/loadgen"
	"siete.dev/siete/internal/testkit"
)

var soakMessages = flag.Uint64("messages", 0, "how many messages the soak carries")

// fault is done and undone; it leaves the rig whole.
type fault struct {
	name string
	do   func(*rig)
}

// outage is long enough for the others to notice: each part of the suite sees
// both the moment of failure and the state after it.
const outage = 2 * time.Second

func killed(role string, length time.Duration) fault {
	return fault{role + " killed", func(r *rig) {
		victim := r.any(role)
		victim.Kill()
		time.Sleep(length)
		victim.start().AwaitReady()
	}}
}

// frozen stands for a cut too: its sockets stay open, and say nothing.
func frozen(role string, length time.Duration) fault {
	return fault{role + " frozen", func(r *rig) {
		victim := r.any(role)
		victim.Signal(syscall.SIGSTOP)
		time.Sleep(length)
		victim.Signal(syscall.SIGCONT)
		time.Sleep(outage)
		victim.AwaitReady()
	}}
}

func scaled(role string) fault {
	return fault{role + " added and removed", func(r *rig) {
		r.addService(role).AwaitReady()
		r.remove(role, r.any(role))
	}}
}

var (
	serviceFaults = []fault{
		killed(bus.Relay, outage), frozen(bus.Relay, lease.TTL+time.Second), scaled(bus.Relay),
		killed(bus.GTT, outage), frozen(bus.GTT, outage), scaled(bus.GTT),
		killed(bus.SCMG, outage), killed(bus.Operator, outage),
	}
	natsFaults = []fault{killed(nats, board.Expiry+time.Second), frozen(nats, board.Expiry+outage)}
)

// inflict does each fault once, in the seed's order.
func (r *rig) inflict(t *traffic, faults []fault) {
	for _, i := range r.random.Perm(len(faults)) {
		faults[i].do(r)
		t.awaitFlow()
		report := t.Report()
		r.Logf("%s %-26s %d received, worst delay so far %v", time.Now().Format(time.TimeOnly), faults[i].name+":", report.Received, report.Delay.Max)
	}
}

func TestServicesAreKilledFrozenAddedAndRemoved(t *testing.T) {
	r := newRig(t)
	traffic := r.offer(r.usual())
	r.inflict(traffic, serviceFaults)
	traffic.expectWhole(time.Second)
}

func TestOneNATSServerIsKilledOrCutOff(t *testing.T) {
	r := newRig(t)
	traffic := r.offer(r.usual())
	r.inflict(traffic, slices.Repeat(natsFaults, 2))
	traffic.expectWhole(3 * time.Second)
}

func TestAllOfNATSIsAwayForTenSeconds(t *testing.T) {
	r := newRig(t)
	// One source's messages are only transferred, within a pod; the other's need a relay.
	transfer, translate := r.usual(), r.usual()
	transfer.Peers, transfer.DPC = []loadgen.Peer{r.peer(bystander, 0), r.peer(msc, 0)}, bystander
	translate.Peers = []loadgen.Peer{r.peer(hlr, 0, 1), r.peer(msc, 1)}
	transferred, translated := r.offer(transfer), r.offer(translate)

	for _, server := range r.pods[nats] {
		server.Kill()
	}
	time.Sleep(10 * time.Second)
	for _, server := range r.pods[nats] {
		server.start()
	}
	r.awaitReady()
	translated.awaitFlow()
	report := translated.stop()
	if report.Congestion == 0 || report.Redials > 0 || report.Doubled+report.Corrupt+report.OutOfSequence > 0 {
		t.Errorf("the peers were told of congestion %d times and redialled %d times: %s", report.Congestion, report.Redials, report)
	}
	transferred.expectWhole(time.Second)
	var discarded float64
	for _, ingress := range r.pods[bus.Ingress] {
		discarded += ingress.Metrics().Sum("siete_ingress_discarded_total")
	}
	if discarded < float64(report.Lost) {
		t.Errorf("%d messages are missing, and only %.0f are counted as discarded", report.Lost, discarded)
	}

	transferred.Close()
	translated.Close()
	again := r.offer(r.usual())
	again.awaitFlow()
	again.expectWhole(time.Second)
}

func TestARollingUpgradeOfEveryService(t *testing.T) {
	r := newRig(t)
	traffic := r.offer(r.usual())
	associations := traffic.Active()
	for _, role := range []string{bus.Operator, nats, bus.SCMG, bus.GTT, bus.Relay, bus.Ingress} {
		for _, p := range r.pods[role] {
			p.Stop()
			p.start().AwaitReady()
			testkit.Eventually(t, "the peers to come back", func() bool { return traffic.Active() == associations })
			traffic.awaitFlow()
		}
	}
	if report := traffic.stop(); report.Lost+report.Returned+report.Doubled+report.Corrupt > 0 || report.Redials == 0 {
		t.Errorf("%d redials: %s", report.Redials, report)
	}
}

func TestAnIngressPodIsKilled(t *testing.T) {
	r := newRig(t)
	traffic := r.offer(r.usual())
	r.any(bus.Ingress).Kill()
	traffic.awaitFlow()
	time.Sleep(board.Expiry + outage)
	report := traffic.stop()
	// The pod held what was passing through it in its last instant, and no more.
	if report.Lost > rate/10 || report.Returned+report.Doubled+report.Corrupt > 0 || report.Delay.Max > 5*time.Second {
		t.Error(report)
	}
}

func TestSoak(t *testing.T) {
	if *soakMessages == 0 {
		t.Skip("make soak runs it")
	}
	r := newRig(t)
	config := r.usual()
	config.Rate, config.Count = 0, *soakMessages
	traffic := r.offer(config)
	faults := 0
	for all := slices.Concat(serviceFaults, natsFaults); len(traffic.report) == 0; faults += len(all) {
		r.inflict(traffic, all)
	}
	t.Logf("%d faults, the last round of which may have outlasted the traffic", faults)
	traffic.expectWhole(3 * time.Second)
}
