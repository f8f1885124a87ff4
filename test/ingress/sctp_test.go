//go:build sctp

package ingress_test

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"siete.dev/siete/internal/sim"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/internal/transport"
	"siete.dev/siete/pkg/m3ua"
)

// The two paths join our network namespace (host 1) to the peer's (host 2).
var paths = []string{"192.0.2.", "198.51.100."}

// site is a peer's machine: a thread in a network namespace of its own.
type site struct {
	*rig
	work chan func()
}

func newSite(t *testing.T, timers string) *site {
	t.Helper()
	if os.Getenv("SIETE_PRIVATE_NETWORK") == "" {
		testkit.Missing(t, "a network of its own, as 'make test-sctp' gives")
	}
	s := &site{rig: newRig(t), work: make(chan func())}
	go func() {
		runtime.LockOSThread() // For good: the thread ends with this goroutine.
		for do := range s.work {
			do()
		}
	}()
	t.Cleanup(func() { close(s.work) })
	var thread int
	s.there(func() error { thread = unix.Gettid(); return unix.Unshare(unix.CLONE_NEWNET) })
	for i, path := range paths {
		s.must(shell("ip link add path%[1]d type veth peer name path%[1]d netns %[2]d", i, thread))
		t.Cleanup(func() { s.must(shell("ip link delete path%d", i)) })
		const up = "ip address add %[2]s%[3]d/24 dev path%[1]d && ip link set path%[1]d up"
		s.must(shell(up, i, path, 1))
		s.there(func() error { return shell(up, i, path, 2) })
	}
	s.protocol, s.addresses = transport.SCTP, fmt.Sprintf("address: %s1, extraAddresses: [%s1]", paths[0], paths[1])
	anywhere := fmt.Sprintf("accept: {listener: m3ua, from: [%s2]}", paths[0])
	s.configure(timers, neighbour(msc, anywhere), neighbour(hlr, anywhere))
	s.startPod()
	return s
}

func shell(format string, values ...any) error {
	line := fmt.Sprintf(format, values...)
	if output, err := exec.Command("sh", "-c", line).CombinedOutput(); err != nil { //nolint:noctx // Cleanups use it too.
		return fmt.Errorf("%s: %w: %s", line, err, strings.TrimSpace(string(output)))
	}
	return nil
}

func (s *site) there(do func() error) {
	s.Helper()
	done := make(chan error)
	s.work <- func() { done <- do() }
	s.must(<-done)
}

// cut makes a path lose all packets in silence, and returns what mends it.
func (s *site) cut(path int) (mend func()) {
	s.Helper()
	both := func(format string) {
		s.must(shell(format, path))
		s.there(func() error { return shell(format, path) })
	}
	both("tc qdisc add dev path%d root netem loss 100%%")
	return func() { both("tc qdisc delete dev path%d root") }
}

func (s *site) connect(code uint32, arrived *tally, options transport.Options) (peer *sim.Peer) {
	s.Helper()
	options.LocalHosts = []string{paths[0] + "2", paths[1] + "2"}
	config := sim.Config{
		Endpoint:        transport.Endpoint{Protocol: transport.SCTP, Hosts: []string{paths[0] + "1", paths[1] + "1"}, Port: s.port},
		RoutingContexts: []uint32{code}, Options: options, OnData: arrived.take,
	}
	ctx := s.patience()
	s.there(func() (err error) { peer, err = sim.Dial(ctx, config); return err })
	s.Cleanup(peer.Abort)
	return peer
}

func TestCuttingOnePathLosesNothing(t *testing.T) {
	// A busy emulated kernel can be seconds late with a heartbeat.
	s := newSite(t, patient+", sctpFailure: 15s")
	options := transport.Options{DeadAfter: 15 * time.Second}
	var arrived tally
	sink := s.connect(hlr, &arrived, options)
	source, messages := s.connect(msc, new(tally), options), newFlow(t, hlr, false)
	for path := range paths {
		s.must(messages.blast(source, 300))
		mend := s.cut(path)
		s.must(messages.blast(source, 300))
		arrived.expect(s.rig, messages.next, true)
		mend()
	}
	if sink.Err() != nil || source.Err() != nil {
		t.Errorf("an association ended: %v, %v", sink.Err(), source.Err())
	}
}

func TestADeadSCTPPeerIsNoticed(t *testing.T) {
	s := newSite(t, patient)
	s.connect(hlr, new(tally), transport.Options{DeadAfter: time.Minute})
	s.cut(0)
	start := time.Now()
	s.cut(1)
	s.awaitMetric(0, "associations") // With the kernel's own settings it would take minutes.
	t.Logf("noticed within %v", time.Since(start))
}

func TestAnSCTPRestartTakesTheASPDown(t *testing.T) {
	s := newSite(t, patient+", sctpFailure: 5m, recovery: 1m")
	options := transport.Options{LocalPort: 3000, DeadAfter: 15 * time.Second}
	first := s.connect(hlr, new(tally), options)
	mend0, mend1 := s.cut(0), s.cut(1)
	first.Abort()
	mend0()
	mend1()

	// Were the ASP still active, its ASP Up would draw ERR.
	var arrived tally
	second := s.connect(hlr, &arrived, options)
	_, err := second.AwaitFunc(s.patience(), func(m m3ua.Message) bool { return m.Status == m3ua.ASPending })
	s.must(err)
	s.must(newFlow(t, hlr, false).blast(s.connect(msc, new(tally), transport.Options{DeadAfter: time.Minute}), 32))
	arrived.expect(s.rig, 32, true)
	if errors, open := s.metric("m3ua_errors_total"), s.metric("associations"); errors != 0 || open != 2 {
		t.Errorf("%d ERRs and %d associations", errors, open)
	}
}

func TestABlastOverSCTPArrivesWhole(t *testing.T) {
	r := newRig(t)
	r.protocol = transport.SCTP
	r.configure(patient+", sctpFailure: 30s", accepted(msc, ""), accepted(hlr, ""))
	r.startRelay()
	r.startPod()
	var arrived tally
	peers := [2]sim.Config{r.at(0, hlr), r.at(0, msc)}
	peers[0].OnData, peers[0].Options.DeadAfter, peers[1].Options.DeadAfter = arrived.take, 30*time.Second, 30*time.Second
	r.dial(peers[0])
	const count = 5000
	r.must(newFlow(t, hlr, true).blast(r.dial(peers[1]), count))
	arrived.expect(r, count, true)
}
