package transport

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"net"
	"os"
	"strings"
	"testing"
	"time"
)

// protocols are those under test. The build tag sctp adds SCTP.
var protocols = []Protocol{TCP}

func eachProtocol(t *testing.T, test func(*testing.T, Protocol)) {
	t.Helper()
	for _, protocol := range protocols {
		t.Run(string(protocol), func(t *testing.T) { test(t, protocol) })
	}
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func listen(tb testing.TB, protocol Protocol, hosts ...string) (Listener, Endpoint) {
	tb.Helper()
	at := Endpoint{Protocol: protocol, Hosts: hosts}
	listener, err := Listen(tb.Context(), at, Options{})
	must(tb, err)
	tb.Cleanup(func() { _ = listener.Close() })
	at.Port = listener.Port()
	return listener, at
}

func connect(tb testing.TB, listener Listener, at Endpoint, options Options) (client, server *Conn) {
	tb.Helper()
	client, err := Dial(tb.Context(), at, options)
	must(tb, err)
	server, err = listener.Accept()
	must(tb, err)
	for _, conn := range []*Conn{client, server} {
		must(tb, conn.SetReadDeadline(time.Now().Add(2*time.Minute)))
		tb.Cleanup(func() { _ = conn.Abort() })
	}
	return client, server
}

func pair(tb testing.TB, protocol Protocol) (client, server *Conn) {
	tb.Helper()
	listener, at := listen(tb, protocol, "127.0.0.1")
	return connect(tb, listener, at, Options{})
}

// data is a DATA message with a routing context, and the serial as its OPC.
func data(serial, size int) []byte {
	message := make([]byte, size)
	copy(message, []byte{1, 0, 1, 1, 0, 0, 0, 0, 0, 6, 0, 8, 0, 0, 0, 1, 2, 0x10})
	binary.BigEndian.PutUint32(message[4:], uint32(size))
	binary.BigEndian.PutUint16(message[18:], uint16(size-16))
	binary.BigEndian.PutUint32(message[20:], uint32(serial))
	for i := 31; i < size; i++ {
		message[i] = byte(serial + i - 31)
	}
	message[31] &= 15
	return message
}

var aspUp = []byte{1, 0, 3, 1, 0, 0, 0, 8}

func TestMessagesArriveWholeOnTheirStreams(t *testing.T) {
	eachProtocol(t, func(t *testing.T, protocol Protocol) {
		client, server := pair(t, protocol)
		sizes := []int{32, 152, 512, 516, 1024, 4200, 152, 40, 60000}
		const count = 900
		message := func(serial int) []byte { return data(serial, sizes[serial%len(sizes)]) }
		var all []byte
		for serial := range count {
			all = append(all, message(serial)...)
		}
		written := make(chan error, 1)
		go func() { written <- errors.Join(client.Write(all), client.CloseWrite()) }()

		received := 0
		for {
			must(t, server.Wait())
			messages, err := server.Read()
			if errors.Is(err, io.EOF) {
				break
			}
			must(t, err)
			for _, got := range messages {
				serial := int(binary.BigEndian.Uint32(got.Data[20:]))
				if !bytes.Equal(got.Data, message(serial)) || protocol == TCP && serial != received {
					t.Fatalf("message %d is damaged or out of place", received)
				}
				if want := 1 + serial%16; protocol == SCTP && int(got.Stream) != want {
					t.Fatalf("message %d came on stream %d, want %d", serial, got.Stream, want)
				}
				received++
			}
		}
		must(t, <-written)
		if received != count {
			t.Errorf("received %d messages of %d", received, count)
		}
	})
}

func TestAFullSocketBlocksOnlyUntilClose(t *testing.T) {
	eachProtocol(t, func(t *testing.T, protocol Protocol) {
		client, _ := pair(t, protocol)
		chunk := bytes.Repeat(data(0, 4000), 4096)
		n, err := client.TryWrite(chunk)
		if must(t, err); n == 0 || n == len(chunk) {
			t.Fatalf("the kernel took %d octets of %d that nobody reads", n, len(chunk))
		}
		woken := make(chan error, 2)
		go func() { woken <- client.Write(chunk[n:]) }()
		go func() { _, err := client.Read(); woken <- err }()
		must(t, client.Close())
		if first, second := <-woken, <-woken; first == nil || second == nil {
			t.Error("a call succeeded on a closed association")
		}
	})
}

func TestReadingGoesOnAfterADeadline(t *testing.T) {
	eachProtocol(t, func(t *testing.T, protocol Protocol) {
		client, server := pair(t, protocol)
		must(t, server.SetReadDeadline(time.Now().Add(10*time.Millisecond)))
		if _, err := server.Read(); !errors.Is(err, os.ErrDeadlineExceeded) {
			t.Fatalf("got %v, want the deadline", err)
		}
		must(t, errors.Join(server.SetReadDeadline(time.Time{}), client.Write(aspUp)))
		if got, err := server.Read(); err != nil || !bytes.Equal(got[0].Data, aspUp) || got[0].Stream != 0 {
			t.Fatalf("got %v, %v", got, err)
		}
		if server.Remote() != client.Local() {
			t.Errorf("the server sees %v, the client is %v", server.Remote(), client.Local())
		}
	})
}

func TestAnAbortIsNoOrderlyEnd(t *testing.T) {
	eachProtocol(t, func(t *testing.T, protocol Protocol) {
		client, server := pair(t, protocol)
		must(t, errors.Join(client.Abort(), server.Wait()))
		if _, err := server.Read(); err == nil || errors.Is(err, io.EOF) || errors.Is(err, os.ErrDeadlineExceeded) {
			t.Errorf("got %v, want a reset", err)
		}
	})
}

func TestAClosedListenerRefuses(t *testing.T) {
	eachProtocol(t, func(t *testing.T, protocol Protocol) {
		listener, at := listen(t, protocol, "127.0.0.1")
		must(t, listener.Close())
		if _, err := listener.Accept(); !errors.Is(err, net.ErrClosed) {
			t.Errorf("Accept: %v", err)
		}
		if _, err := Dial(t.Context(), at, Options{}); err == nil || !strings.Contains(err.Error(), "refused") {
			t.Errorf("Dial: %v", err)
		}
	})
}

func TestTCPDialsItsHostsInTurn(t *testing.T) {
	listener, at := listen(t, TCP, "127.0.0.1")
	at.Hosts = []string{"127.0.0.2", "localhost"}
	if client, _ := connect(t, listener, at, Options{}); client.Remote().Addr().String() != "127.0.0.1" {
		t.Errorf("connected to %v", client.Remote())
	}
}

func TestMessagesBeforeABadLengthSurvive(t *testing.T) {
	for _, bad := range [][]byte{{1, 0, 3, 1, 0, 0, 0, 7}, {1, 0, 3, 1, 0, 1, 0, 0}, []byte("GET / HTTP/1.1")} {
		client, server := pair(t, TCP)
		must(t, client.Write(append(bytes.Clone(aspUp), bad...)))
		if got, err := server.Read(); err != nil || len(got) != 1 {
			t.Fatalf("%x: got %v, %v", bad, got, err)
		}
		if _, err := server.Read(); !errors.Is(err, ErrFraming) {
			t.Errorf("%x: got %v", bad, err)
		}
	}
}

func TestAKernelWithoutSCTPNamesTheRemedy(t *testing.T) {
	listener, err := Listen(t.Context(), Endpoint{Protocol: SCTP, Hosts: []string{"127.0.0.1"}}, Options{})
	if err == nil {
		must(t, listener.Close())
	} else if !strings.Contains(err.Error(), "transport: TCP") {
		t.Errorf("no remedy in %q", err)
	}
}

func FuzzFraming(f *testing.F) {
	f.Add(append(data(3, 40), aspUp...))
	f.Fuzz(func(t *testing.T, octets []byte) {
		messages, partial, err := split(nil, octets)
		var joined []byte
		for _, message := range messages {
			joined = append(joined, message.Data...)
			if stream := streamOf(message.Data, 5); stream > 4 || (stream == 0) == (message.Data[2] == 1) {
				t.Errorf("stream %d for %x", stream, message.Data)
			}
		}
		if err == nil && !bytes.Equal(append(joined, partial...), octets) {
			t.Error("octets were lost")
		}
		if len(messages) > 0 && !bytes.Equal(first(octets), messages[0].Data) {
			t.Error("sender and receiver disagree on the first message")
		}
	})
}

func BenchmarkRoundOf64(b *testing.B) {
	for _, protocol := range protocols {
		b.Run(string(protocol), func(b *testing.B) {
			client, server := pair(b, protocol)
			round := bytes.Repeat(data(0, 152), 64)
			b.ReportAllocs()
			for b.Loop() {
				must(b, client.Write(round))
				for left := 64; left > 0; {
					messages, err := server.Read()
					must(b, err)
					left -= len(messages)
				}
			}
		})
	}
}
