package workloads

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/controllers/link"
	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/natsnode"
	"siete.dev/siete/internal/store"
	"siete.dev/siete/internal/testkit"
)

// testServer is a real server on loopback, with the configuration that a plan gives.
type testServer struct {
	*plan
	t    *testing.T
	dir  string
	port int
}

func startServer(t *testing.T, applications ...Application) *testServer {
	t.Setenv("POD_NAME", "stp-nats-0")
	s := &testServer{plan: planOf(t, `{}`), t: t, dir: t.TempDir(), port: testkit.FreePort(t)}
	var err error
	if s.secret, err = s.newIdentity(); err != nil {
		t.Fatal(err)
	}
	s.configure(applications...)
	ctx, stop := context.WithCancel(t.Context())
	node, err := natsnode.Start(ctx, filepath.Join(s.dir, configKey), slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	ended := make(chan error)
	go func() { ended <- node.Run(ctx) }()
	t.Cleanup(func() {
		stop()
		if err := <-ended; err != nil {
			t.Error(err)
		}
	})
	testkit.Eventually(t, "NATS to be ready", func() bool { return node.Ready() == nil })
	return s
}

func (s *testServer) configure(applications ...Application) {
	s.Applications = applications
	config := strings.Replace(s.serverConfig(s.dir, s.dir), fmt.Sprint("port: ", clientPort), fmt.Sprint("listen: 127.0.0.1:", s.port), 1)
	for name, data := range map[string][]byte{configKey: []byte(config), bus.CertificateKey: s.secret[bus.CertificateKey], bus.PrivateKey: s.secret[bus.PrivateKey]} {
		path := filepath.Join(s.dir, name)
		if err := errors.Join(os.WriteFile(path+".new", data, 0o600), os.Rename(path+".new", path)); err != nil {
			s.t.Fatal(err)
		}
	}
}

func (s *testServer) url() string { return fmt.Sprint("nats://127.0.0.1:", s.port) }

func (s *testServer) dial(credentials bus.Credentials) (*nats.Conn, error) {
	conn, err := nats.Connect(s.url(), append(credentials.Options(),
		nats.Timeout(testkit.Patience), nats.NoReconnect(), nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}))...)
	if err == nil {
		s.t.Cleanup(conn.Close)
	}
	return conn, err
}

func (s *testServer) join(user string) *bus.Bus {
	b, err := link.Endpoint{URL: s.url(), Credentials: s.access(user), ServerName: s.natsHost()}.Connect(user, slog.New(slog.DiscardHandler))
	if err != nil {
		s.t.Fatal(err)
	}
	s.t.Cleanup(b.Close)
	testkit.Eventually(s.t, user+" to connect", b.Connected)
	return b
}

func TestEachUserReachesOnlyItsOwnSubjects(t *testing.T) {
	s := startServer(t, Application{v1alpha1.KindSubsystem, "hlr", 6}, Application{Kind: v1alpha1.KindTrunkGroup, Name: "ivr.a"})
	const publish, subscribe = "publish", "subscribe"
	for _, test := range []struct {
		user, verb, subject string
		allowed             bool
	}{
		{"ingress", publish, "siete.batch.any", true},
		{"ingress", subscribe, "siete.batch.any", false},
		{"ingress", publish, "siete.state.sccp.x", false},
		{"relay", subscribe, "siete.batch.any", true},
		{"relay", publish, "siete.config", false},
		{"relay", publish, "$KV.siete-config.current", false},
		{"relay", publish, "$JS.API.STREAM.PURGE.OBJ_siete-snapshots", false},
		{"relay", publish, "$KV.siete-state-relay.v1.lease.0", true},
		{"relay", publish, "$KV.siete-state-scmg.v1.lease.0", false},
		{"relay", publish, "siete.pulse.scmg", false},
		{"gtt", publish, "siete.stream.ingress.x", false},
		{"gtt", subscribe, "siete.inbox.ingress.>", false},
		{"operator", subscribe, "siete.batch.*", false},
		{"cli", publish, "siete.control.ingress.trace", true},
		{"cli", publish, "siete.stream.ingress.x", false},
		{"records", subscribe, "siete.record.*", true},
		{"records", publish, "siete.record.x", false},
		{"subsystem-hlr", publish, "siete.app.v1.6.node.hello", true},
		{"subsystem-hlr", subscribe, "siete.app.v1.6.replica.a.>", true},
		{"subsystem-hlr", publish, "siete.app.v1.7.node.hello", false},
		{"subsystem-hlr", subscribe, "siete.app.v1.*.replica.>", false},
		{"subsystem-hlr", subscribe, ">", false},
		{"subsystem-hlr", publish, "$JS.API.INFO", false},
		{"trunkgroup-ivr.a", publish, "siete.trunk.ivr_a.command", true},
		{"trunkgroup-ivr.a", publish, "siete.trunk.other.command", false},
	} {
		conn, err := s.dial(s.access(test.user))
		if err != nil {
			t.Fatal(err)
		}
		if test.verb == publish {
			err = conn.Publish(test.subject, nil)
		} else {
			_, err = conn.SubscribeSync(test.subject)
		}
		// A refusal comes before the answer to a flush.
		if err = errors.Join(err, conn.FlushTimeout(testkit.Patience), conn.LastError()); (err == nil) != test.allowed {
			t.Errorf("%s may %s %s: %t, want %t (%v)", test.user, test.verb, test.subject, err == nil, test.allowed, err)
		}
	}
}

// A consumer delivers to whatever subject its maker names, with no check of the maker's rights.
func TestNoUserMayMakeAConsumer(t *testing.T) {
	s := startServer(t, Application{v1alpha1.KindSubsystem, "hlr", 6}, Application{Kind: v1alpha1.KindTrunkGroup, Name: "ivr"})
	for _, u := range s.users() {
		conn, err := s.dial(s.access(u.name))
		if err != nil {
			t.Fatal(err)
		}
		for _, stream := range []string{"KV_siete-config", "OBJ_siete-snapshots", "KV_siete-state-" + u.name} {
			for _, form := range []string{"CREATE.%s", "CREATE.%s.name", "CREATE.%s.name.filter", "DURABLE.CREATE.%s.name"} {
				subject := "$JS.API.CONSUMER." + fmt.Sprintf(form, stream)
				err := errors.Join(conn.Publish(subject, nil), conn.FlushTimeout(testkit.Patience), conn.LastError())
				if !errors.Is(err, nats.ErrPermissionViolation) || !strings.Contains(err.Error(), strconv.Quote(subject)) {
					t.Errorf("%s may publish on %s: %v", u.name, subject, err)
				}
			}
		}
	}
}

func TestNoUserIsUnlimited(t *testing.T) {
	p := planOf(t, `{}`)
	for _, u := range p.users() {
		if len(u.publish) == 0 || len(u.subscribe) == 0 {
			t.Errorf("%s has an empty list, which NATS takes for all subjects", u.name)
		}
	}
}

func TestStrangersAreRefused(t *testing.T) {
	s := startServer(t)
	borrowed := s.access(bus.Relay)
	borrowed[bus.UsernameKey] = []byte(bus.Operator)
	for name, credentials := range map[string]bus.Credentials{
		"no password": {bus.AuthorityKey: s.secret[bus.AuthorityKey]}, "another's password": borrowed,
	} {
		if _, err := s.dial(credentials); !errors.Is(err, nats.ErrAuthorization) {
			t.Errorf("%s: %v", name, err)
		}
	}
	if conn, err := s.dial(s.access(bus.Relay)); err != nil || !conn.TLSRequired() {
		t.Errorf("a relay connects with error %v, or without TLS", err)
	}
}

func TestServicesCanUseWhatTheOperatorStores(t *testing.T) {
	s := startServer(t)
	ctx, stop := context.WithTimeout(t.Context(), testkit.Patience)
	defer stop()
	operator, relay := s.join(bus.Operator), s.join(bus.Relay)
	large := make([]byte, 6<<20) // Many chunks.
	for _, id := range []string{"a", "b", "c"} {
		if err := store.Publish(ctx, operator, id, func() ([]byte, error) { return large, nil }); err != nil {
			t.Fatal(err)
		}
	}
	if data, err := store.Read(ctx, relay); err != nil || len(data) != len(large) {
		t.Fatalf("read %d octets: %v", len(data), err)
	}
	if err := errors.Join(relay.State.Open(ctx), relay.State.Put(ctx, "a.b", []byte("c"))); err != nil {
		t.Fatal(err)
	}
	if all, err := relay.State.All(ctx, "a."); string(all["b"]) != "c" {
		t.Fatalf("the relay reads %q of its state: %v", all, err)
	}
	for _, b := range []*bus.Bus{operator, relay} {
		if err := b.Control.LastError(); errors.Is(err, nats.ErrPermissionViolation) {
			t.Errorf("%s: %v", b.Service, err)
		}
	}
}

func TestUsersChangeWithoutARestart(t *testing.T) {
	s := startServer(t, Application{v1alpha1.KindSubsystem, "old", 6})
	relay, relayErr := s.dial(s.access(bus.Relay))
	old, oldErr := s.dial(s.access("subsystem-old"))
	if err := errors.Join(relayErr, oldErr); err != nil {
		t.Fatal(err)
	}
	s.configure(Application{v1alpha1.KindSubsystem, "new", 7})
	testkit.Eventually(t, "the old application to be sent away", old.IsClosed)
	if _, err := s.dial(s.access("subsystem-new")); err != nil {
		t.Error(err)
	}
	if err := relay.FlushTimeout(testkit.Patience); err != nil {
		t.Errorf("the relay's connection: %v", err)
	}
}
