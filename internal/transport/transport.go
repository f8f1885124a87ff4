// Package transport carries M3UA messages over the kernel's SCTP or over TCP.
// Both read and write many messages a system call, wait in Go's poller rather
// than in a thread, and hold no buffer while they are idle.
package transport

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"strings"
	"time"
)

// Protocol is what an association runs on. The values are those of the resources.
type Protocol string

// The two transports.
const (
	SCTP Protocol = "SCTP"
	TCP  Protocol = "TCP"
)

const (
	// MaxMessage is the length of the longest message that Read accepts.
	MaxMessage = 1<<16 - 1
	// DefaultDeadAfter is the default of Options.DeadAfter.
	DefaultDeadAfter = 5 * time.Second
	// leastDeadAfter is the least that a timeout of 250 ms allows.
	leastDeadAfter = 3 * time.Second
)

var (
	// ErrNoSCTP reports a kernel without SCTP.
	ErrNoSCTP = errors.New("this kernel has no SCTP: load the module on the host with " +
		"'modprobe sctp' (some distributions ship it in kernel-modules-extra), or use 'transport: TCP'")
	// ErrRestart reports that the far end of an SCTP association has restarted
	// (RFC 9260 §5.2.4). The association is usable, but the far end has lost its state.
	ErrRestart = errors.New("the far end restarted the association")
	// ErrFraming reports a message length after which no further message can be found.
	ErrFraming = fmt.Errorf("a message length is below %d or above %d", headerSize, MaxMessage)
)

// Endpoint is one end of an association.
type Endpoint struct {
	Protocol Protocol
	// Hosts are addresses or names. SCTP uses all at once (multihoming). TCP
	// listens on one, and dials them in turn. To listen, none means every address.
	Hosts []string
	Port  int
}

func (e Endpoint) String() string {
	return string(e.Protocol) + " " + net.JoinHostPort(strings.Join(e.Hosts, ","), strconv.Itoa(e.Port))
}

// Options tune an association. The zero value suits most.
type Options struct {
	// LocalHosts and LocalPort bind the near end of a dialled association.
	LocalHosts []string
	LocalPort  int
	// DeadAfter is the time within which SCTP gives up on a silent far end, 3 s
	// at the least. It also sets the retransmission timeout, to between 5% and 8%
	// of itself, but never below 250 ms.
	DeadAfter time.Duration
}

func (o Options) deadAfter() time.Duration { return cmp.Or(o.DeadAfter, DefaultDeadAfter) }

// Listener accepts associations.
type Listener interface {
	// Accept waits for an association. After Close it returns net.ErrClosed.
	Accept() (*Conn, error)
	// Port is the port listened on, which the kernel chose if it was given as 0.
	Port() int
	Close() error
}

// Listen opens a listener.
func Listen(ctx context.Context, at Endpoint, options Options) (listener Listener, err error) {
	switch at.Protocol {
	case SCTP:
		listener, err = listenSCTP(ctx, at, options)
	case TCP:
		listener, err = listenTCP(ctx, at)
	default:
		err = errProtocol
	}
	if err != nil {
		return nil, fmt.Errorf("listen on %s: %w", at, bareError(err))
	}
	return listener, nil
}

// Dial opens an association. The context bounds the dialling alone.
func Dial(ctx context.Context, to Endpoint, options Options) (conn *Conn, err error) {
	switch {
	case len(to.Hosts) == 0:
		err = errors.New("no address given")
	case to.Protocol == SCTP:
		conn, err = dialSCTP(ctx, to, options)
	case to.Protocol == TCP:
		conn, err = dialTCP(ctx, to, options)
	default:
		err = errProtocol
	}
	if err != nil {
		return nil, fmt.Errorf("connect to %s: %w", to, bareError(err))
	}
	return conn, nil
}

var errProtocol = errors.New("the transport must be SCTP or TCP")

// bareError strips the addresses that package net adds, which we give ourselves.
func bareError(err error) error {
	if op, ok := errors.AsType[*net.OpError](err); ok {
		return op.Err
	}
	return err
}

// resolve gives one address for each host, IPv4 where a name has both kinds.
func resolve(ctx context.Context, hosts []string) ([]netip.Addr, error) {
	addresses := make([]netip.Addr, 0, len(hosts))
	for _, host := range hosts {
		found, err := net.DefaultResolver.LookupNetIP(ctx, "ip", host)
		if err != nil {
			return nil, err
		}
		best := found[0].Unmap()
		for _, address := range found {
			if !best.Is4() && address.Unmap().Is4() {
				best = address.Unmap()
			}
		}
		addresses = append(addresses, best)
	}
	return addresses, nil
}
