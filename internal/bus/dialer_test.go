package bus_test

import (
	"context"
	"crypto/tls"
	"encoding/pem"
	"errors"
	"log/slog"
	"net"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/testkit"
)

// A frozen server takes connections and says nothing. While the client waits for
// one, sending must fail at once, and a server that comes back must be found.
func TestAFrozenServerHoldsUpNobody(t *testing.T) {
	log := slog.New(slog.DiscardHandler)
	start := func(address string) *bus.Server {
		s, err := bus.StartServer(bus.ServerConfig{Listen: address}, log)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(s.Close)
		return s
	}
	frozen, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = frozen.Close() }()
	var dialled atomic.Bool
	go func() {
		for conn, err := frozen.Accept(); err == nil; conn, err = frozen.Accept() {
			dialled.Store(true)
			context.AfterFunc(t.Context(), func() { _ = conn.Close() })
		}
	}()

	well := start("127.0.0.1:0")
	url := well.URL()
	// The client's own wait for a greeting is made to outlast the test.
	b, err := bus.Connect(bus.Config{
		URL: url + "," + frozen.Addr().String(), Options: []nats.Option{nats.DontRandomize(), nats.Timeout(time.Hour)},
	}, bus.Ingress, log)
	if err != nil {
		t.Fatal(err)
	}
	testkit.Eventually(t, "the connection", b.Connected)
	well.Close()
	testkit.Eventually(t, "the frozen server to be dialled", dialled.Load)

	refused := make(chan bool)
	go func() {
		for range 20 {
			for !errors.Is(b.Traffic.Publish("anything", nil), nats.ErrReconnectBufExceeded) {
				time.Sleep(time.Millisecond)
			}
			time.Sleep(20 * time.Millisecond)
		}
		close(refused)
	}()
	testkit.Receive(t, "Publish to fail without waiting", refused)

	start(url[len("nats://"):])
	testkit.Eventually(t, "the connection to come back", b.Connected)
	b.Close()
}

func TestReconnectingOverTLS(t *testing.T) {
	issuer := httptest.NewTLSServer(nil) // For its certificate, which names 127.0.0.1.
	issuer.Close()
	s, err := server.NewServer(&server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, NoSigs: true, NoLog: true, TLSTimeout: testkit.Patience.Seconds(),
		TLSConfig: &tls.Config{MinVersion: tls.VersionTLS12, Certificates: issuer.TLS.Certificates},
	})
	if err != nil {
		t.Fatal(err)
	}
	s.Start()
	defer s.Shutdown()
	if !s.ReadyForConnections(testkit.Patience) {
		t.Fatal("NATS did not start")
	}
	authority := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: issuer.Certificate().Raw})
	b, err := bus.Connect(bus.Config{URL: s.ClientURL(), Credentials: bus.Credentials{bus.AuthorityKey: authority}}, bus.Relay, slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	defer b.Close()
	testkit.Eventually(t, "the connection", b.Connected)
	if err := b.Traffic.ForceReconnect(); err != nil {
		t.Fatal(err)
	}
	testkit.Eventually(t, "a second connection with TLS", func() bool {
		return b.Traffic.Stats().Reconnects > 0 && b.Traffic.IsConnected() && b.Traffic.Flush() == nil
	})
	if _, err := b.Traffic.TLSConnectionState(); err != nil {
		t.Error(err)
	}
}
