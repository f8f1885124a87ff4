//go:build sctp

package transport

import (
	"bytes"
	"testing"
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
