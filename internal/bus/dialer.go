package bus

import (
	"bufio"
	"context"
	"errors"
	"math/rand/v2"
	"net"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
)

const (
	// dialWait is time enough for a server that is well, and all that a silent one costs.
	dialWait = 20 * time.Millisecond
	// A connection that the client has not come back for within offerTime is closed.
	offerTime = time.Second
)

var errDialling = errors.New("the server has not answered yet")

// dialer reaches servers in the background. The NATS client dials, and awaits
// the server's greeting, under the lock that Publish and IsConnected take; so a
// server that is cut off or frozen would stop every sender for connectTimeout,
// again and again, and keep the client from the servers that are well.
type dialer struct {
	timeout time.Duration
	// inUse is set once others have the connection. Until then Dial may wait.
	inUse atomic.Bool
	// started needs no lock of its own: the client dials one server at a time.
	started map[string]<-chan dialled
}

type dialled struct {
	conn net.Conn
	err  error
}

// install is the last option of a connection.
func (d *dialer) install(options *nats.Options) error {
	d.timeout, d.started = options.Timeout, map[string]<-chan dialled{}
	options.CustomDialer, options.SkipHostLookup = d, true
	return nil
}

// Dial returns a connection whose server has spoken, or errDialling if the
// client is to ask again in its next round.
func (d *dialer) Dial(network, address string) (net.Conn, error) {
	if !d.inUse.Load() {
		return d.greet(network, address)
	}
	if offer, waiting := d.started[address]; waiting {
		select {
		case result, fresh := <-offer:
			if fresh {
				return d.take(address, result)
			}
		default:
			return nil, errDialling
		}
	}
	offer := d.dialInBackground(network, address)
	d.started[address] = offer
	select {
	case result, fresh := <-offer:
		if fresh {
			return d.take(address, result)
		}
	case <-time.After(dialWait):
	}
	return nil, errDialling
}

func (d *dialer) take(address string, result dialled) (net.Conn, error) {
	if delete(d.started, address); result.err == nil {
		clear(d.started)
	}
	return result.conn, result.err
}

func (d *dialer) dialInBackground(network, address string) <-chan dialled {
	offer := make(chan dialled)
	go func() {
		defer close(offer)
		conn, err := d.greet(network, address)
		select {
		case offer <- dialled{conn, err}:
		case <-time.After(offerTime):
			if err == nil {
				_ = conn.Close() // Nothing was written.
			}
		}
	}()
	return offer
}

// greet tries a host's addresses in random order, as the client itself would.
func (d *dialer) greet(network, address string) (conn net.Conn, err error) {
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		return nil, err
	}
	hosts, err := net.DefaultResolver.LookupHost(context.Background(), host)
	for _, i := range rand.Perm(len(hosts)) {
		if conn, err = d.greetOne(network, net.JoinHostPort(hosts[i], port)); err == nil {
			break
		}
	}
	return conn, err
}

func (d *dialer) greetOne(network, address string) (net.Conn, error) {
	conn, err := (&net.Dialer{Timeout: d.timeout}).DialContext(context.Background(), network, address)
	if err != nil {
		return nil, err
	}
	// Small, so that the client's own reads go past it.
	reader := bufio.NewReaderSize(conn, 16)
	_ = conn.SetReadDeadline(time.Now().Add(d.timeout)) // The client sets the next.
	if _, err := reader.Peek(1); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return &greeted{conn, reader}, nil
}

// greeted is a connection of which the first octets have been read ahead.
type greeted struct {
	net.Conn
	reader *bufio.Reader
}

func (g *greeted) Read(p []byte) (int, error) { return g.reader.Read(p) }

// Write closes the connection when it fails. Otherwise closing TLS would wait
// five seconds, under the client's lock, to send its alert the same way.
func (g *greeted) Write(p []byte) (int, error) {
	n, err := g.Conn.Write(p)
	if err != nil {
		_ = g.Close()
	}
	return n, err
}
