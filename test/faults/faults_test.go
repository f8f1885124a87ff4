//go:build faults

package faults

import (
	"flag"
	"fmt"
	"slices"
	"syscall"
	"testing"
	"time"

	"siete.dev/siete/internal/board"
	"siete.dev/siete/internal/bus"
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
		victim := r.victim(role)
		victim.Kill()
		time.Sleep(length)
		victim.start().AwaitReady()
	}}
}

func frozen(role string, length time.Duration) fault {
	return fault{role + " frozen", func(r *rig) {
		victim := r.victim(role)
		victim.Signal(syscall.SIGSTOP)
		time.Sleep(length)
		victim.Signal(syscall.SIGCONT)
		time.Sleep(outage)
		victim.AwaitReady()
	}}
}

// cutOff takes away the routes of a NATS server, whose clients still reach it.
func cutOff(server int) fault {
	return fault{"nats cut off", func(r *rig) {
		r.cables.gates[server].Lock()
		time.Sleep(board.Expiry + outage)
		r.cables.gates[server].Unlock()
		testkit.Eventually(r, "the routes to come back", func() bool { return r.sum(nats, "siete_nats_servers") == natsServers*natsServers })
		time.Sleep(outage)
	}}
}

func scaled(role string) fault {
	return fault{role + " added and removed", func(r *rig) {
		r.addService(role).AwaitReady()
		r.remove(role, r.victim(role))
	}}
}

var (
	serviceFaults = []fault{
		killed(bus.Relay, outage), frozen(bus.Relay, board.Expiry+outage), scaled(bus.Relay),
		killed(bus.GTT, outage), frozen(bus.GTT, outage), scaled(bus.GTT),
		killed(bus.SCMG, outage), frozen(bus.SCMG, outage), scaled(bus.SCMG),
		scaled(bus.ISUP), killed(bus.Operator, outage),
	}
	natsFaults = []fault{killed(nats, board.Expiry+time.Second), frozen(nats, board.Expiry+outage)}
)

// inflict does each fault once, in the seed's order.
func (r *rig) inflict(t *traffic, faults []fault, others ...fmt.Stringer) {
	for _, i := range r.random.Perm(len(faults)) {
		faults[i].do(r)
		t.awaitFlow()
		report := t.Report()
		r.Logf("%s %-26s %d received, worst delay so far %v %v", time.Now().Format(time.TimeOnly), faults[i].name+":", report.Received, report.Delay.Max, others)
	}
}

// withstand does the faults under every kind of traffic, none of which may suffer.
func (r *rig) withstand(faults []fault, within time.Duration) {
	traffic, sessions, calls := r.offer(r.usual()), r.offerSessions(), r.offerCalls()
	r.inflict(traffic, faults, sessions, calls)
	sessions.expectWhole(within)
	calls.expectWhole(within)
	traffic.expectWhole(within)
}

func TestServicesAreKilledFrozenAddedAndRemoved(t *testing.T) {
	r := newRig(t)
	expectTranslations := r.offerTranslations()
	r.withstand(serviceFaults, time.Second)
	expectTranslations(time.Second)
}

func TestCallControlIsKilledOrFrozen(t *testing.T) {
	r := newRig(t)
	traffic, calls := r.offer(r.usual()), r.offerCalls()
	r.inflict(traffic, []fault{killed(bus.ISUP, outage), frozen(bus.ISUP, outage)}, calls)
	calls.expectCleared()
	traffic.expectWhole(time.Second)
}

func TestOneNATSServerIsKilledFrozenOrCutOff(t *testing.T) {
	r := newRigOn(t, new(cables))
	faults := slices.Clone(natsFaults)
	for server := range natsServers {
		faults = append(faults, cutOff(server))
	}
	r.withstand(faults, 3*time.Second)
	if lost := r.leasesLost(); lost > 0 {
		t.Errorf("%d leases were lost", lost)
	}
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
	if discarded := r.sum(bus.Ingress, "siete_ingress_discarded_total"); discarded < float64(report.Lost) {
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
	traffic, sessions, calls := r.offer(r.usual()), r.offerSessions(), r.offerCalls()
	associations := traffic.Active()
	for _, role := range []string{bus.Operator, nats, bus.SCMG, bus.ISUP, bus.GTT, bus.Relay, bus.Ingress} {
		if role == bus.Ingress { // Their points do not dial again.
			sessions.expectWhole(giveUpAfter)
			calls.expectWhole(giveUpAfter)
		}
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
	r.victim(bus.Ingress).Kill()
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
	r := newRigOn(t, new(cables))
	config := r.usual()
	config.Rate, config.Count = 0, *soakMessages
	traffic := r.offer(config)
	faults := 0
	for round := 0; len(traffic.report) == 0; round++ {
		all := slices.Concat(serviceFaults, natsFaults, []fault{cutOff(round % natsServers)})
		r.inflict(traffic, all)
		faults += len(all)
	}
	t.Logf("%d faults, the last round of which may have outlasted the traffic", faults)
	traffic.expectWhole(3 * time.Second)
}
