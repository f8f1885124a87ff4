//go:build faults

// Package faults breaks a signalling point of real processes, on a cluster of
// three NATS servers, while every message is checked from end to end.
package faults

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/loadgen"
	"siete.dev/siete/internal/sim"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/internal/transport"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/test/harness"
)

var seed = flag.Uint64("seed", 1, "chooses the victims, the order of the faults and the titles")

const us, msc, hlr, bystander = 100, 201, 301, 401

// Titles 3461… are looked up in a number table, and come back if no gtt answers.
const configuration = `
apiVersion: ss7.siete.dev/v1alpha1
kind: SignallingPoint
metadata: {name: stp}
spec:
  networks: [{name: national, indicator: National, localCode: 100}]
  listeners: [{name: m3ua, transport: TCP, port: %d}]
---
apiVersion: ss7.siete.dev/v1alpha1
kind: NumberTable
metadata: {name: ported}
spec: {source: {file: %q}}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: GTRule
metadata: {name: plain}
spec:
  match: {prefixes: ["3460", "999"]}
  translate: {targets: [{pointCode: p301}]}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: GTRule
metadata: {name: portable}
spec:
  match: {prefixes: ["3461"]}
  numberTable: ported
  whenUnanswered: Return
  translate: {targets: [{pointCode: p301}]}
`

const peer = `---
apiVersion: ss7.siete.dev/v1alpha1
kind: Peer
metadata: {name: p%[1]d}
spec: {routingContext: %[1]d, accept: {listener: m3ua, from: [127.0.0.0/8]}}
`

const pointCode = `---
apiVersion: ss7.siete.dev/v1alpha1
kind: PointCode
metadata: {name: p%[1]d}
spec: {code: %[1]d, routes: [{peer: p%[1]d}]}
`

// pod is a place for one process, which may be started again and again.
type pod struct {
	*harness.Process
	rig  *rig
	args []string
}

func (p *pod) start() *pod {
	p.Process = harness.Start(p.rig.T, p.args...)
	return p
}

type rig struct {
	*testing.T
	random *rand.Rand
	port   int
	urls   string
	cables *cables
	// pods is by service; the operator is `siete run` with no service of its own.
	pods map[string][]*pod
}

func newRig(t *testing.T) *rig { return newRigOn(t, nil) }

func newRigOn(t *testing.T, cables *cables) *rig {
	t.Logf("seed %d", *seed)
	r := &rig{T: t, random: rand.New(rand.NewPCG(*seed, 0)), port: testkit.FreePort(t), cables: cables, pods: map[string][]*pod{}}
	dir := t.TempDir()
	r.startNATS(dir)

	numbers, resources := filepath.Join(dir, "ported.csv"), filepath.Join(dir, "stp.yaml")
	harness.WriteFile(t, numbers, "number,routing_number\n346100000001,999\n")
	text := fmt.Sprintf(configuration, r.port, numbers) + sessionsConfiguration
	for _, code := range []int{msc, hlr, bystander, caller, callee} {
		text += fmt.Sprintf(peer+pointCode, code)
	}
	text += fmt.Sprintf(peer, firstExchange)
	for i := range exchanges {
		text += fmt.Sprintf(exchangeConfiguration, firstExchange+i)
	}
	harness.WriteFile(t, resources, text)
	r.add(bus.Operator, "run", "-f", resources, "--nats", r.urls, "--without", "ingress,relay,gtt,scmg,isup-cc")
	for i := range 2 {
		r.addService(bus.Ingress, "--listen-address", host(i))
		r.addService(bus.Relay)
		r.addService(bus.GTT)
		r.addService(bus.SCMG)
		r.addService(bus.ISUP)
	}
	r.awaitReady()
	return r
}

func host(ingress int) string { return fmt.Sprint("127.0.0.", ingress+1) }

func (r *rig) add(role string, args ...string) *pod {
	p := (&pod{rig: r, args: args}).start()
	r.pods[role] = append(r.pods[role], p)
	return p
}

func (r *rig) addService(name string, args ...string) *pod {
	return r.add(name, append([]string{name, "--nats", r.urls}, args...)...)
}

func (r *rig) remove(role string, p *pod) {
	p.Stop()
	r.pods[role] = slices.DeleteFunc(r.pods[role], func(other *pod) bool { return other == p })
}

// owned names, for each service that has leases, the metric that shows what an instance owns.
var owned = map[string]string{bus.Relay: "siete_sessions_partitions", bus.SCMG: "siete_scmg_owner", bus.ISUP: "siete_isup_circuits"}

// victim chooses a pod, which owns something if its service has leases.
func (r *rig) victim(role string) (p *pod) {
	r.Helper()
	first, tries := r.random.IntN(len(r.pods[role])), 0
	testkit.Eventually(r, "an owner among "+role, func() bool {
		p, tries = r.pods[role][(first+tries)%len(r.pods[role])], tries+1
		return owned[role] == "" || p.Metrics().Sum(owned[role]) > 0
	})
	return p
}

// sum adds up a metric over the pods of a role.
func (r *rig) sum(role, name string, labels ...string) (sum float64) {
	for _, p := range r.pods[role] {
		sum += p.Metrics().Sum(name, labels...)
	}
	return sum
}

// leasesLost counts those that were taken from pods that still run.
func (r *rig) leasesLost() (count int) {
	for role := range owned {
		for _, p := range r.pods[role] {
			count += strings.Count(p.Log(), "lease lost")
		}
	}
	return count
}

func (r *rig) awaitReady() {
	r.Helper()
	for _, pods := range r.pods {
		for _, p := range pods {
			p.AwaitReady()
		}
	}
}

// peer has one association to each of the given ingress pods.
func (r *rig) peer(code mtp.PointCode, ingresses ...int) loadgen.Peer {
	p := loadgen.Peer{Name: code.String(), Config: sim.TCP(r.port, uint32(code)), Sends: code == msc, OPC: code}
	for _, i := range ingresses {
		p.Endpoints = append(p.Endpoints, transport.Endpoint{Protocol: transport.TCP, Hosts: []string{host(i)}, Port: r.port})
	}
	return p
}

// settleTime lets each ingress hear of the other's associations before the checks begin.
const settleTime = 500 * time.Millisecond

// rate is of the short suite, in messages a second.
const rate = 2000

// usual is translated traffic between two peers that each use both ingress pods.
func (r *rig) usual() loadgen.Config {
	return loadgen.Config{
		Peers: []loadgen.Peer{r.peer(hlr, 0, 1), r.peer(msc, 0, 1)}, DPC: us, NI: mtp.National,
		Prefixes: []string{"3460", "3461"}, Rate: rate, Seed: *seed, Patience: testkit.Patience,
	}
}

type traffic struct {
	*loadgen.Generator
	rig    *rig
	cancel context.CancelFunc
	report chan loadgen.Report
}

func (r *rig) offer(config loadgen.Config) *traffic {
	r.Helper()
	generator, err := loadgen.Connect(r.Context(), config)
	if err != nil {
		r.Fatal(err)
	}
	r.Cleanup(generator.Close)
	time.Sleep(settleTime)
	ctx, cancel := context.WithCancel(r.Context())
	t := &traffic{Generator: generator, rig: r, cancel: cancel, report: make(chan loadgen.Report, 1)}
	go func() { t.report <- generator.Run(ctx) }()
	t.awaitFlow()
	return t
}

// awaitFlow waits until a good many more messages have arrived.
func (t *traffic) awaitFlow() {
	t.rig.Helper()
	before := t.Report().Received
	testkit.Eventually(t.rig, "traffic to flow", func() bool { return len(t.report) > 0 || t.Report().Received > before+rate/2 })
}

func (t *traffic) stop() loadgen.Report {
	t.cancel()
	report := <-t.report
	t.rig.Logf("%s", report)
	return report
}

// expectWhole stops the traffic, all of which must have arrived in time.
func (t *traffic) expectWhole(within time.Duration) {
	t.rig.Helper()
	report := t.stop()
	if err := report.Err(); err != nil {
		t.rig.Error(err)
	}
	if report.Delay.Max > within {
		t.rig.Errorf("a message was delayed by %v; %v is allowed", report.Delay.Max, within)
	}
	if report.Redials > 0 {
		t.rig.Errorf("%d associations were lost", report.Redials)
	}
	for _, ingress := range t.rig.pods[bus.Ingress] {
		ingress.AwaitBalance()
	}
}
