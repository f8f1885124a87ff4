package ingress

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"

	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/transport"
)

// acceptPause keeps a listener that is out of descriptors from spinning.
const acceptPause = 100 * time.Millisecond

// listeners keeps the configured listeners open. To close one ends none of the
// associations that it accepted.
type listeners struct {
	node *node
	// fallback is the address for those that name none.
	fallback string

	mu     sync.Mutex
	all    []*listener
	closed bool
}

type listener struct {
	snapshot.Ref
	endpoint  transport.Endpoint
	deadAfter time.Duration
	// Either socket is open, or err says why not.
	socket transport.Listener
	err    error
}

func (ls *listeners) endpoint(config *snapshot.Listener) transport.Endpoint {
	host := cmp.Or(ls.fallback, "127.0.0.1")
	if config.Address.IsValid() {
		host = config.Address.String()
	}
	at := transport.Endpoint{Protocol: transport.Protocol(config.Transport), Port: int(config.Port)}
	if address, err := netip.ParseAddr(host); config.Address.IsValid() || err != nil || !address.IsUnspecified() {
		at.Hosts = append([]string{host}, config.ExtraAddresses...)
	}
	return at
}

// configure opens and closes what has changed. It fails if none can be opened.
func (ls *listeners) configure(config *snapshot.Snapshot) error {
	ls.mu.Lock()
	defer ls.mu.Unlock()
	before := ls.all
	ls.all = nil
	for _, wanted := range config.Listeners {
		l := &listener{Ref: wanted.Ref, endpoint: ls.endpoint(wanted), deadAfter: config.Timers.SCTPFailure}
		if i := slices.IndexFunc(before, l.same); i >= 0 {
			l = before[i]
			before = slices.Delete(before, i, i+1)
		}
		ls.all = append(ls.all, l)
	}
	for _, l := range before {
		l.close()
	}
	return ls.open()
}

func (l *listener) same(other *listener) bool {
	return l.Ref == other.Ref && l.endpoint.String() == other.endpoint.String() &&
		(l.deadAfter == other.deadAfter || l.endpoint.Protocol == transport.TCP)
}

func (l *listener) close() {
	if l.socket != nil {
		_ = l.socket.Close() // It holds nothing that could be lost.
	}
}

// retry tries again the listeners that could not be opened.
func (ls *listeners) retry() {
	ls.mu.Lock()
	defer ls.mu.Unlock()
	_ = ls.open() // Each failure has been logged.
}

func (ls *listeners) open() error {
	var failures []error
	for _, l := range ls.all {
		if l.socket == nil && !ls.closed {
			ls.openOne(l)
		}
		if l.err != nil {
			failures = append(failures, fmt.Errorf("listener %q: %w", l.Name, l.err))
		}
	}
	if len(failures) < len(ls.all) {
		return nil
	}
	return errors.Join(failures...)
}

func (ls *listeners) openOne(l *listener) {
	n, before := ls.node, l.err
	socket, err := transport.Listen(n.running, l.endpoint, transport.Options{DeadAfter: l.deadAfter})
	if l.socket, l.err = socket, err; err == nil {
		n.env.Log.Info("listening", "listener", l.Name, "address", l.endpoint.String())
		n.workers.Go(func() { n.accept(l.Ref, socket) })
	} else if before == nil || before.Error() != err.Error() {
		n.env.Log.Error("cannot listen", "listener", l.Name, "error", err)
	}
}

func (ls *listeners) close() {
	ls.mu.Lock()
	defer ls.mu.Unlock()
	if !ls.closed {
		ls.closed = true
		for _, l := range ls.all {
			l.close()
		}
	}
}

func (ls *listeners) report() (states []netstate.Listener) {
	ls.mu.Lock()
	defer ls.mu.Unlock()
	for _, l := range ls.all {
		state := netstate.Listener{Name: l.Name, Address: l.endpoint.String()}
		if l.err != nil {
			state.Error = l.err.Error()
		}
		states = append(states, state)
	}
	return states
}

func (n *node) accept(name snapshot.Ref, socket transport.Listener) {
	for {
		conn, err := socket.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		} else if err != nil {
			n.env.Log.Error("cannot accept", "listener", name.Name, "error", err)
			time.Sleep(acceptPause)
			continue
		}
		from := originOf(conn)
		from.listener = name.ID
		n.workers.Go(func() { n.serve(conn, func(c *core) (*association, error) { return c.open(from) }) })
	}
}
