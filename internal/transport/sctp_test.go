//go:build sctp

package transport

import (
	"bytes"
	"errors"
	"io"
	"net/netip"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/ishidawataru/sctp"

	"siete.dev/siete/internal/testkit"
)

func init() { protocols = append(protocols, SCTP) }

func TestOverSCTP(t *testing.T) {
	t.Run("whole", TestMessagesArriveWholeOnTheirStreams)
	t.Run("full", TestAFullSocketBlocksOnlyUntilClose)
	t.Run("deadline", TestReadingGoesOnAfterADeadline)
	t.Run("abort", TestAnAbortIsNoOrderlyEnd)
	t.Run("refusal", TestAClosedListenerRefuses)
}

func TestSCTPKeepsItsOwnMessageBoundaries(t *testing.T) {
	listener, at := listen(t, SCTP) // On every address, of both families.
	at.Hosts = []string{"127.0.0.1"}
	client, server := connect(t, listener, at, Options{})
	if client.Streams() != wantedStreams || server.Streams() != wantedStreams || server.Remote().Addr().String() != "127.0.0.1" {
		t.Errorf("%d and %d streams, from %v", client.Streams(), server.Streams(), server.Remote())
	}
	for _, message := range [][]byte{{1, 0, 3, 1, 0, 0, 0, 99}, {1}, aspUp} {
		must(t, client.Write(message))
		if got, err := server.Read(); err != nil || len(got) != 1 || !bytes.Equal(got[0].Data, message) {
			t.Errorf("sent %x, got %v, %v", message, got, err)
		}
	}
}

func TestSCTPTellsAReaderThatPausesFromADeadOne(t *testing.T) {
	listener, at := listen(t, SCTP, "127.0.0.1")
	client, server := connect(t, listener, at, Options{})
	const count = 12_000
	written := make(chan error, 1)
	go func() { written <- client.Write(bytes.Repeat(data(0, 152), count)) }()
	time.Sleep(DefaultDeadAfter) // For the dead paths to time out, again and again.
	for received := 0; received < count; {
		messages, err := server.Read()
		if err != nil {
			t.Fatalf("after %d messages: %v", received, err)
		}
		received += len(messages)
	}
	must(t, <-written)
}

// The library's own socket is the witness, since ours does not look at the protocol.
func TestSCTPSendsPayloadProtocol3(t *testing.T) {
	listener, at := listen(t, SCTP, "127.0.0.1")
	witness, err := sctp.DialSCTP("sctp4", nil, sctpAddress([]netip.Addr{netip.MustParseAddr("127.0.0.1")}, at.Port))
	must(t, err)
	defer func() { _ = witness.Close() }()
	must(t, witness.SubscribeEvents(sctp.SCTP_EVENT_DATA_IO))
	server, err := listener.Accept()
	must(t, err)
	defer func() { _ = server.Close() }()
	must(t, server.Write(data(4, 40)))
	if _, info, err := witness.SCTPRead(make([]byte, 64)); err != nil || info.PPID != 3 || info.Stream != 5 {
		t.Errorf("got %+v, %v", info, err)
	}
}

func TestSCTPDeliversWhatArrivedBeforeAnAbort(t *testing.T) {
	client, server := pair(t, SCTP)
	const count = 3
	must(t, client.Write(bytes.Repeat(data(0, 152), count)))
	testkit.Eventually(t, "the acknowledgement", func() bool { return statusOf(t, client).Unackdata == 0 })
	must(t, client.Abort())
	testkit.Eventually(t, "the abort", func() bool {
		return control(server.raw, func(fd int) error { return getOption(fd, sctp.SCTP_STATUS, new(sctp.Status)) }) != nil
	})
	if messages, err := server.Read(); len(messages) != count {
		t.Errorf("got %d messages, %v", len(messages), err)
	}
	if _, err := server.Read(); err == nil || errors.Is(err, io.EOF) {
		t.Errorf("got %v, want a reset", err)
	}
}

func statusOf(t *testing.T, conn *Conn) (status sctp.Status) {
	t.Helper()
	must(t, control(conn.raw, func(fd int) error { return getOption(fd, sctp.SCTP_STATUS, &status) }))
	return status
}

func TestSCTPTimersKeepTheirPromise(t *testing.T) {
	for deadAfter := time.Second; deadAfter < time.Minute; deadAfter += 100 * time.Millisecond {
		got := timersFor(deadAfter)
		if slowest := (retries + 2) * (got.heartbeat + got.maxRTO*3/2); slowest > max(deadAfter, leastDeadAfter) ||
			got.minRTO <= 200*time.Millisecond || got.minRTO > got.maxRTO {
			t.Errorf("%v gives %+v, which may take %v", deadAfter, got, slowest)
		}
	}
}

// change runs a command that changes the network, and another when the test ends.
func change(t *testing.T, do, undo string) {
	t.Helper()
	if os.Getenv("SIETE_PRIVATE_NETWORK") == "" {
		testkit.Missing(t, "a network of its own, as 'make test-sctp' gives")
	}
	run := func(line string) {
		words := strings.Fields(line)
		if output, err := exec.Command(words[0], words[1:]...).CombinedOutput(); err != nil {
			t.Fatalf("%s: %v: %s", line, err, output)
		}
	}
	run(do)
	t.Cleanup(func() { run(undo) })
}

// The timers have a random part, so many associations lose their only path at
// once. With the kernel's own settings, the reads would reach their deadline.
func TestSCTPGivesUpADeadPeer(t *testing.T) {
	type group struct {
		deadAfter time.Duration
		sending   bool
	}
	const each = 20
	listener, at := listen(t, SCTP, "127.0.0.1")
	groups := map[group][]*Conn{}
	for _, sending := range []bool{false, true} {
		for range each {
			client, server := connect(t, listener, at, Options{LocalHosts: at.Hosts, DeadAfter: leastDeadAfter})
			least, usual := group{leastDeadAfter, sending}, group{DefaultDeadAfter, sending}
			groups[least], groups[usual] = append(groups[least], client), append(groups[usual], server)
		}
	}
	change(t, "tc qdisc add dev lo root netem loss 100%", "tc qdisc delete dev lo root")
	cut := time.Now()
	var readers sync.WaitGroup
	took := map[group][]time.Duration{}
	for g, conns := range groups {
		times := make([]time.Duration, each)
		took[g] = times
		for i, conn := range conns {
			readers.Go(func() {
				if g.sending {
					_ = conn.Write(aspUp) // Read says if it failed.
				}
				if _, err := conn.Read(); !errors.Is(err, syscall.ETIMEDOUT) && !errors.Is(err, errLost) {
					t.Errorf("%+v: got %v, want the association lost", g, err)
				}
				times[i] = time.Since(cut).Round(time.Millisecond)
			})
		}
	}
	readers.Wait()
	for g, times := range took {
		t.Logf("within %v, sending %t: took %v to %v", g.deadAfter, g.sending, slices.Min(times), slices.Max(times))
	}
}

func TestSCTPLivesOnItsLastPath(t *testing.T) {
	hosts := []string{"127.0.0.2", "127.0.0.3", "127.0.0.4", "127.0.0.5"}
	listener, at := listen(t, SCTP, hosts...)
	at.Hosts = hosts[:1] // The others are learnt, and confirmed later.
	client, server := connect(t, listener, at, Options{LocalHosts: []string{"127.0.0.1"}})
	testkit.Eventually(t, "every path to count", func() bool {
		_, err := client.TryRead()
		var association [10]uint16 // struct sctp_assocparams
		must(t, errors.Join(err, control(client.raw, func(fd int) error { return getOption(fd, sctp.SCTP_ASSOCINFO, &association) })))
		return int(association[2]) == retries*len(hosts)
	})
	for _, host := range hosts[1:] {
		change(t, "ip route add blackhole "+host+" table local", "ip route delete blackhole "+host+" table local")
	}
	time.Sleep(2 * DefaultDeadAfter)
	must(t, client.Write(aspUp))
	if got, err := server.Read(); len(got) != 1 {
		t.Errorf("got %v, %v", got, err)
	}
}
