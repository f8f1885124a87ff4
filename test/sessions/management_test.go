package sessions

import (
	"testing"
	"time"

	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/sccp"
	"siete.dev/siete/test/harness"
)

// awaitRoute sends to the pair until a message reaches the point that is to have its traffic.
func awaitRoute(from, to *point) {
	from.t.Helper()
	to.Drain()
	testkit.Eventually(from.t, "traffic to move to "+to.code.String(), func() bool {
		from.send(0, from.unitdata(pair, []byte("probe")))
		for _, data := range to.Drain() {
			var msg sccp.Message
			if msg.Parse(data.Payload) == nil && string(msg.Data) == "probe" {
				return true
			}
		}
		return false
	})
}

func TestTrafficFollowsSubsystemState(t *testing.T) {
	t.Parallel()
	n := start(t, "statInfo: 200ms")
	from, first, second := n.dial(msc), n.dial(primary), n.dial(backup)

	from.sendRaw(0, testkit.Hex(t, "0900030507024201024201050301c80000"))
	from.awaitManagement(sccp.SSA, us, 1)

	second.manage(sccp.SSP, primary, 6, 0)
	awaitMetric(t, n.Process, 1, "siete_scmg_ignored_total", "reason=no_route")
	awaitRoute(from, first)

	first.manage(sccp.SSP, primary, 6, 0)
	from.awaitManagement(sccp.SSP, primary, 6)
	first.awaitManagement(sccp.SST, primary, 6)
	awaitRoute(from, second)

	first.manage(sccp.SSA, primary, 6, 0)
	from.awaitManagement(sccp.SSA, primary, 6)
	awaitRoute(from, first)

	must(t, first.SendMessage(m3ua.Message{Kind: m3ua.SCON, Affected: m3ua.RangesOf(primary)}))
	n.AwaitLog("restriction changed", 1)
}

func TestReportedCongestionShedsByImportance(t *testing.T) {
	t.Parallel()
	n := start(t, "congestionReport: 1h")
	from, to := n.dial(msc), n.dial(primary)
	passes := func(importance uint8) bool {
		msg := from.unitdata(uncoupled, []byte("x"))
		msg.Type, msg.Hops, msg.HasImportance, msg.Importance = sccp.XUDT, 15, true, importance
		from.send(0, msg)
		from.send(0, from.unitdata(uncoupled, []byte("marker")))
		if to.next().Type == sccp.UDT {
			if cause := from.expect(sccp.XUDTS).Cause; sccp.ReturnCause(cause) != sccp.ReturnNetworkCongestion {
				t.Fatalf("shed with cause %d", cause)
			}
			return false
		}
		to.expect(sccp.UDT)
		return true
	}
	// Q.715 §9.3: of importance 0 to 3 in equal parts, level 1 sheds 25% and level 2 sheds 50%.
	for level := uint8(1); level <= 2; level++ {
		to.manage(sccp.SSC, primary, 1, level)
		testkit.Eventually(t, "shedding to begin", func() bool { return !passes(level - 1) })
		shed := 0
		for i := range 100 {
			if !passes(uint8(i % 4)) {
				shed++
			}
		}
		if shed != 25*int(level) {
			t.Errorf("level %d sheds %d%%", level, shed)
		}
	}
}

func TestStateOutlivesAKilledOwnerAndReachesALateRelay(t *testing.T) {
	t.Parallel()
	n := launch(t, "statInfo: 200ms", "--without", "scmg,relay")
	replicas := []*harness.Process{n.Service("scmg").AwaitReady(), n.Service("scmg").AwaitReady()}
	early := n.Service("relay").AwaitReady()
	n.AwaitReady()
	from, first, second := n.dial(msc), n.dial(primary), n.dial(backup)
	first.manage(sccp.SSP, primary, 6, 0)
	awaitRoute(from, second)

	testkit.Eventually(t, "an owner to kill", func() bool {
		replicas[0], replicas[1] = replicas[1], replicas[0]
		return replicas[0].Metrics().Sum("siete_scmg_owner") == 1
	})
	replicas[0].Kill()
	n.Service("relay").AwaitReady()
	early.Stop()
	first.Drain()
	from.send(0, from.unitdata(pair, []byte("late")))
	for string(second.expect(sccp.UDT).Data) != "late" {
		continue // A probe.
	}

	awaitMetric(t, replicas[1], 1, "siete_scmg_owner")
	first.Drain()
	first.awaitManagement(sccp.SST, primary, 6)
	first.manage(sccp.SSA, primary, 6, 0)
	awaitRoute(from, first)
}

// BenchmarkStateReachesARelay times SSP and SSA from the peer's write to the
// first message that takes the new way, with each service a process of its own.
func BenchmarkStateReachesARelay(b *testing.B) {
	const limit = 100 * time.Millisecond
	n := launch(b, "", "--without", "scmg,relay")
	n.Service("scmg").AwaitReady()
	n.Service("relay").AwaitReady()
	n.AwaitReady()
	from, first, second := n.dial(msc), n.dial(primary), n.dial(backup)
	awaitRoute(from, first)
	var worst time.Duration
	for b.Loop() {
		for _, change := range []struct {
			kind sccp.ManagementType
			to   *point
		}{{sccp.SSP, second}, {sccp.SSA, first}} {
			start := time.Now()
			first.manage(change.kind, primary, 6, 0)
			awaitRoute(from, change.to)
			worst = max(worst, time.Since(start))
			from.Drain()
		}
	}
	b.ReportMetric(worst.Seconds()*1000, "worst-ms")
	if worst > limit {
		b.Errorf("a change took %s to reach the relay", worst)
	}
}
