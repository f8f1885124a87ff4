package sessions

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/pkg/app"
	"siete.dev/siete/pkg/sccp"
	"siete.dev/siete/test/harness"
)

func TestCredentialIsConfinedToItsSubsystem(t *testing.T) {
	t.Parallel()
	publish, subscribe := app.Subjects{Prefix: "siete", SSN: 6}.Allowed()
	natsPort, port := testkit.FreePort(t), testkit.FreePort(t)
	bus, err := server.NewServer(&server.Options{
		Host: "127.0.0.1", Port: natsPort, JetStream: true, StoreDir: t.TempDir(), NoSigs: true, NoLog: true, NoAuthUser: "node",
		Users: []*server.User{{Username: "node"}, {Username: "six", Password: "test", Permissions: &server.Permissions{
			Publish:   &server.SubjectPermission{Allow: []string{publish}},
			Subscribe: &server.SubjectPermission{Allow: []string{subscribe}},
			Response:  &server.ResponsePermission{MaxMsgs: 1, Expires: time.Minute},
		}}},
	})
	must(t, err)
	bus.Start()
	t.Cleanup(bus.Shutdown)
	url := fmt.Sprint("nats://127.0.0.1:", natsPort)
	n := &network{harness.Run(t, configuration("TCP", port, ""), "--nats", url), t, port}
	n.NATS = url
	from := n.dial(msc)

	config := echo(t, 6)
	config.URL, config.NATS = url, []nats.Option{nats.UserInfo("six", "test")}
	n.join(config)
	from.send(0, from.unitdata(local, []byte("hello")))
	from.expect(sccp.UDT)
	awaitMetric(t, n.Process, 1, "siete_sessions_indications_total")

	ctx, cancel := context.WithCancel(patience(t))
	defer cancel()
	config.SSN, config.NATS = 7, append(config.NATS, nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) { cancel() }))
	if _, err := app.Join(ctx, config); err == nil || !strings.Contains(err.Error(), "Permissions Violation") {
		t.Errorf("joining another subsystem: %v", err)
	}
}
