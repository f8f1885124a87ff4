package harness

import "siete.dev/siete/internal/testkit"

// AwaitBalance waits until the counters of an ingress that carries no traffic
// add up, and returns them.
func (p *Process) AwaitBalance() (m testkit.Metrics) {
	p.t.Helper()
	total := func(names ...string) (sum float64) {
		for _, name := range names {
			sum += m.Sum("siete_ingress_" + name + "_total")
		}
		return sum
	}
	testkit.Eventually(p.t, "the counters of "+p.String()+" to add up", func() bool {
		m = p.Metrics()
		forwarded := func(direction string) float64 { return m.Sum("siete_ingress_forwarded_total", "direction="+direction) }
		return total("received", "originated")+forwarded("in") == total("sent", "consumed", "returned", "discarded")+forwarded("out")
	})
	return m
}
