package ingress

import (
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"siete.dev/siete/internal/snapshot"
)

var chaosLines = []string{
	"ASPUP", "ASPUP", "ASPDN", "ASPAC", "ASPAC rc=3", "ASPAC rc=3,5", "ASPIA", "ASPIA rc=5", "DEREG-REQ rc=3",
	"ASPUP-ACK", "ASPDN-ACK", "ASPAC-ACK", "ASPIA-ACK", "NTFY status=0x20002", "NTFY status=0x10004",
	"DATA 300>300 rc=3", "DATA 300>301 rc=5", "DATA 300>201 rc=4", "DUNA pc=300", "DAVA pc=300/1", "DRST pc=301", "SCON pc=300", "DAUD pc=0/14",
}

// Whatever peers say, and whenever they stall, fail or are reconfigured, no
// message goes unaccounted for, and in the end none is left behind.
func TestEveryMessageIsAccountedFor(t *testing.T) {
	configure := func(documents ...string) *snapshot.Snapshot { return compileWorld(t, basic("", documents...)) }
	configs := []*snapshot.Snapshot{
		configure(peerYAML(3, shared), peerYAML(4, gateway), peerYAML(5, shared+", trafficMode: Override"),
			pointYAML(300, "{peer: p3}, {peer: p4}, {peer: p5, priority: 1}"), pointYAML(301, "{peer: p5}")),
		configure(peerYAML(3, shared+", trafficMode: Broadcast"), peerYAML(4, shared+", role: SG"), peerYAML(5, shared+", role: IPSP, exchange: Double"),
			pointYAML(300, "{peer: p3}, {peer: p4}, {peer: p5}")),
		configure(peerYAML(5, shared), pointYAML(301, "{peer: p5}")),
		configure(),
	}
	rapid.Check(t, func(rt *rapid.T) {
		w := worldOf(t, 2, configs[0])
		source := w.active(0, 1)
		var fars []*far
		open := func() []*far {
			fars = slices.DeleteFunc(fars, func(f *far) bool { return f.association.aborted })
			return fars
		}
		with := func(do func(*far)) func(*rapid.T) {
			return func(rt *rapid.T) {
				if len(open()) > 0 {
					do(fars[rapid.IntRange(0, len(fars)-1).Draw(rt, "far")])
				}
			}
		}
		say := with(func(f *far) { f.say(rapid.SampledFrom(chaosLines).Draw(rt, "line")) })
		rt.Repeat(map[string]func(*rapid.T){
			"connect": func(rt *rapid.T) {
				c := w.cores[rapid.IntRange(0, 1).Draw(rt, "pod")]
				if a, err := c.open(from(99)); err == nil {
					fars = append(fars, w.attach(c, a, nil).say("ASPUP", "ASPAC rc=3,5"))
				}
			},
			"answer": func(*rapid.T) {
				for _, f := range w.answer() {
					fars = append(fars, f.say("ASPUP-ACK", "ASPAC-ACK"))
				}
			},
			"say": say, "say more": say,
			"send":  func(*rapid.T) { source.say("DATA 201>300", "DATA 201>300 sls=1", "DATA 201>301 sls=2") },
			"stall": with(func(f *far) { f.stalled = true }),
			"fail":  with((*far).fail),
			"restart": with(func(f *far) {
				f.core.restarted(f.association, 1)
				f.resume()
			}),
			"reload": func(rt *rapid.T) {
				w.cores[rapid.IntRange(0, 1).Draw(rt, "pod")].configure(rapid.SampledFrom(configs).Draw(rt, "config"))
				w.run()
			},
			"": func(*rapid.T) { w.checkCounts() },
		})
		for _, f := range open() {
			f.resume()
		}
		w.pass(5 * time.Second)
		for _, c := range w.cores {
			if waiting := c.report().Counts.Waiting; waiting != 0 {
				rt.Fatalf("%d messages are left on %s", waiting, c.instance)
			}
		}
	})
}
