//go:build cluster

package cluster

import (
	"context"
	"fmt"
	"sync"
	"time"

	corev1 "k8s.io/api/core/v1"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/loadgen"
	"siete.dev/siete/internal/sim"
	"siete.dev/siete/pkg/mtp"
)

// steadyRate is messages a second: enough that some are under way at any moment.
const steadyRate = 2000

// traffic is the sample's switch sending to its HLRs, through the Service.
type traffic struct {
	*cluster
	generator *loadgen.Generator
	// finish stops sending, waits for what is under way, and disconnects.
	finish func() loadgen.Report
}

func (c *cluster) startTraffic(rate float64, associations int) *traffic {
	c.Helper()
	return c.startTrafficAt(c.address("stp-ingress"), rate, associations)
}

// address waits for a Service, and returns its address.
func (c *cluster) address(name string) string {
	c.Helper()
	var service corev1.Service
	c.await("the Service "+name, func() string { return unless(c.get(name, &service) == nil, "absent") })
	return service.Spec.ClusterIP
}

func (c *cluster) startTrafficAt(host string, rate float64, associations int) *traffic {
	c.Helper()
	peer := func(name string, routingContext uint32) loadgen.Peer {
		config := sim.TCP(2905, routingContext)
		config.Endpoint.Hosts = []string{host}
		return loadgen.Peer{Name: name, Config: config, Associations: associations, Sends: name == "msc", OPC: 201}
	}
	generator, err := loadgen.Connect(c.Context(), loadgen.Config{
		Peers: []loadgen.Peer{peer("hlr-a", 2), peer("hlr-b", 3), peer("msc", 1)},
		DPC:   100, NI: mtp.National, Prefixes: []string{"3460"},
		Rate: rate, Duration: 15 * time.Minute, Patience: patience, Linger: 15 * time.Second,
	})
	c.must(err)
	c.Cleanup(generator.Close)
	// The statuses may still be those of the last traffic's peers.
	time.Sleep(time.Second)
	c.awaitCondition(v1alpha1.KindSubsystem, "hlr-a", "Available=True")
	c.awaitCondition(v1alpha1.KindSubsystem, "hlr-b", "Available=True")

	ctx, stop := context.WithCancel(c.Context())
	reports := make(chan loadgen.Report)
	go func() { reports <- generator.Run(ctx) }()
	t := &traffic{cluster: c, generator: generator, finish: sync.OnceValue(func() loadgen.Report {
		defer generator.Close()
		stop()
		return <-reports
	})}
	c.Cleanup(func() { t.finish() })
	return t
}

func (t *traffic) received(peer string) uint64 { return t.generator.Report().Peers[peer].Received }

// awaitAt waits for a peer to receive more, and returns how long that took.
func (t *traffic) awaitAt(peer string, more uint64) time.Duration {
	t.Helper()
	start, before := time.Now(), t.received(peer)
	for t.received(peer) < before+more {
		if time.Sleep(5 * time.Millisecond); time.Since(start) > patience {
			t.Fatalf("no traffic reaches %s:\n%v", peer, t.generator.Report())
		}
	}
	return time.Since(start)
}

// flowsTo waits for a second's worth of traffic at a peer.
func (t *traffic) flowsTo(peer string) {
	t.Helper()
	t.awaitAt(peer, steadyRate)
}

// finishWhole fails unless every message arrived once, whole and in sequence.
func (t *traffic) finishWhole() {
	t.Helper()
	report := t.finish()
	if err := report.Err(); err != nil {
		t.Fatalf("%v\n%v", err, report)
	}
	t.Logf("%d messages, none lost, doubled or out of sequence; the slowest took %v", report.Sent, report.Delay.Max)
}

// rule is a GTRule that sends a prefix to SSN 6 of a PointCode.
func rule(name, prefix, pointCode string) string {
	return fmt.Sprintf(`{apiVersion: ss7.siete.dev/v1alpha1, kind: GTRule, metadata: {name: %s}, spec: {
  match: {prefixes: ["%s"]}, translate: {routeOn: SSN, targets: [{pointCode: %s, ssn: 6}]}}}`, name, prefix, pointCode)
}
