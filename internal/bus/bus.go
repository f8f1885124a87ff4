// Package bus connects a service to NATS and names what it finds there.
package bus

import (
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"regexp"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Config says how to reach NATS.
type Config struct {
	// URL is a list of servers separated by commas. Embedded takes its place.
	URL      string
	Embedded *Server
	// Prefix defaults to DefaultPrefix.
	Prefix      Subjects
	Credentials Credentials

	// Replicas is how many servers hold each bucket. Zero means three in a
	// cluster and one otherwise.
	Replicas int
	// FailFast makes Connect return an error where a service would keep trying.
	FailFast bool
	// Options are applied last.
	Options []nats.Option
}

// Bus is one instance's connection to NATS.
type Bus struct {
	// Control carries state, commands and JetStream.
	Control *nats.Conn
	// Traffic carries signalling, so that a blocked write of it holds up no state.
	Traffic   *nats.Conn
	JetStream jetstream.JetStream
	State     *State
	Subjects  Subjects
	// Service is one of this package's names for them.
	Service string
	// Instance is a subject token that no other run of any process has.
	Instance string
	Log      *slog.Logger

	replicas      int
	interruptions atomic.Uint64
}

// A silent server is given up in about a second, well within the three that
// traffic may wait and the four for which the board keeps a document.
const (
	pingInterval   = 300 * time.Millisecond
	pingsMissed    = 3
	writeTimeout   = time.Second
	connectTimeout = 2 * time.Second
	reconnectWait  = 100 * time.Millisecond
)

// Connect opens a Bus. Unless FailFast is set it returns at once, and connects
// and reconnects for ever in the background.
func Connect(config Config, service string, log *slog.Logger) (*Bus, error) {
	b := &Bus{Subjects: config.Prefix, Service: service, Instance: newInstance(), Log: log, replicas: config.Replicas}
	if b.Subjects == "" {
		b.Subjects = DefaultPrefix
	}
	if err := b.Subjects.Validate(); err != nil {
		return nil, err
	}
	b.State = &State{bus: b, bucket: b.Subjects.Bucket(StateBucket(service))}
	var err error
	if b.Control, err = b.dial(config, "control", func() { b.interruptions.Add(1) }); err != nil {
		return nil, err
	}
	if b.Traffic, err = b.dial(config, "traffic", func() {}); err != nil {
		b.Control.Close()
		return nil, err
	}
	if b.JetStream, err = jetstream.New(b.Control); err != nil {
		b.Close()
		return nil, fmt.Errorf("opening JetStream: %w", err)
	}
	return b, nil
}

// Close sends what is still buffered and ends the connections.
func (b *Bus) Close() {
	for _, conn := range []*nats.Conn{b.Traffic, b.Control} {
		if conn.IsConnected() {
			_ = conn.FlushTimeout(writeTimeout) // Leaving in any case.
		}
		conn.Close()
	}
}

// Connected reports whether both connections are up.
func (b *Bus) Connected() bool { return b.Control.IsConnected() && b.Traffic.IsConnected() }

// Interruptions counts the times that Control was lost, and so may have missed messages.
func (b *Bus) Interruptions() uint64 { return b.interruptions.Load() }

func (b *Bus) dial(config Config, purpose string, interrupted func()) (*nats.Conn, error) {
	options := []nats.Option{
		nats.Name(b.Service + "/" + b.Instance + "/" + purpose),
		nats.CustomInboxPrefix(b.Subjects.Inbox(b.Service)),
		nats.RetryOnFailedConnect(!config.FailFast),
		nats.MaxReconnects(-1),
		nats.IgnoreAuthErrorAbort(),
		nats.ReconnectWait(reconnectWait),
		nats.ReconnectJitter(reconnectWait, reconnectWait),
		// For signalling, late is worse than failed: senders keep their own copies.
		nats.ReconnectBufSize(-1),
		nats.NoCallbacksAfterClientClose(),
	}
	options = append(options, handlers(b.Log.With("connection", purpose), interrupted)...)
	options = append(options, config.transportOptions()...)
	options = append(options, config.Options...)
	// Over WebSocket the client speaks first, so there is no greeting to await.
	if !webSocket.MatchString(config.URL) {
		d := new(dialer)
		defer d.inUse.Store(true)
		options = append(options, d.install)
	}
	conn, err := nats.Connect(config.URL, options...)
	if err != nil {
		return nil, fmt.Errorf("connecting to NATS at %s: %w", redact(config.URL), err)
	}
	return conn, nil
}

func (c Config) transportOptions() []nats.Option {
	options := c.Credentials.Options()
	if c.Embedded != nil {
		return append(options, nats.InProcessServer(c.Embedded.server), nats.Timeout(time.Minute))
	}
	return append(options, nats.PingInterval(pingInterval), nats.MaxPingsOutstanding(pingsMissed),
		nats.FlusherTimeout(writeTimeout), nats.ReconnectOnFlusherError(), nats.Timeout(connectTimeout))
}

func handlers(log *slog.Logger, interrupted func()) []nats.Option {
	// The client calls these one at a time. A fault that repeats is logged once,
	// also when it takes turns with those of other servers.
	const remembered = 64
	logged := map[string]bool{}
	warn := func(message string, err error) {
		if err == nil || errors.Is(err, errDialling) || logged[err.Error()] {
			return
		}
		if len(logged) == remembered {
			clear(logged)
		}
		logged[err.Error()] = true
		log.Warn(message, "error", err)
	}
	return []nats.Option{
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) {
			interrupted()
			warn("NATS connection lost", err)
		}),
		nats.ReconnectErrHandler(func(_ *nats.Conn, err error) { warn("cannot reach NATS; still trying", err) }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { warn("NATS error", err) }),
		nats.ReconnectHandler(func(conn *nats.Conn) {
			clear(logged)
			log.Info("NATS connection restored", "server", conn.ConnectedUrlRedacted())
		}),
	}
}

// NoResponders reports whether a reply is the server's word that nobody
// subscribes to the request's subject.
func NoResponders(reply *nats.Msg) bool {
	return len(reply.Data) == 0 && reply.Header.Get("Status") == "503"
}

// Settle waits until the server has acted on all that was sent on conn, such
// as a subscription. While the connection is down there is nothing to wait
// for: the client repeats its subscriptions when it is back.
func Settle(conn *nats.Conn) {
	if conn.IsConnected() {
		_ = conn.FlushTimeout(connectTimeout)
	}
}

// ErrVersion reports a message on the bus in a format that this build lacks.
var ErrVersion = errors.New("the format is of another version of Siete")

var (
	unsafeInToken = regexp.MustCompile(`[^A-Za-z0-9_-]`)
	webSocket     = regexp.MustCompile(`(?i)\bwss?://`)
	userInfo      = regexp.MustCompile(`[^/,]*@`)
)

func newInstance() string {
	host, err := os.Hostname()
	if err != nil {
		host = "unknown"
	}
	return unsafeInToken.ReplaceAllString(host, "_") + "-" + strings.ToLower(rand.Text()[:8])
}

func redact(urls string) string { return userInfo.ReplaceAllString(urls, "") }
