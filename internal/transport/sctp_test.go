//go:build sctp

package transport

import (
	"bytes"
	"net/netip"
	"testing"
	"time"

	"github.com/ishidawataru/sctp"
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
	time.Sleep(2 * DefaultDeadAfter)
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
