package transport

import (
	"context"
	"encoding/binary"
	"errors"
	"net"
	"net/netip"
	"os"
	"slices"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/ishidawataru/sctp"
	"golang.org/x/sys/unix"
)

// The SCTP library's own sockets block a thread each. So we make the socket,
// let the library bind and connect its several addresses, and give it to Go's
// poller as a file.

const (
	// wantedStreams is stream 0 and one for each SLS.
	wantedStreams = 17
	// socketBuffer is large because the kernel charges a small message at
	// several times its size. net.core.rmem_max and wmem_max cap it.
	socketBuffer = 1 << 20
	// optionRecvRcvInfo is SCTP_RECVRCVINFO (RFC 6458 §8.1.29).
	optionRecvRcvInfo = 32
)

func sctpSocket(options Options, addresses []netip.Addr) (*os.File, syscall.RawConn, error) {
	family := unix.AF_INET
	if len(addresses) == 0 || slices.ContainsFunc(addresses, netip.Addr.Is6) {
		family = unix.AF_INET6
	}
	const kind = unix.SOCK_STREAM | unix.SOCK_NONBLOCK | unix.SOCK_CLOEXEC
	fd, err := unix.Socket(family, kind, unix.IPPROTO_SCTP)
	if err != nil && len(addresses) == 0 {
		fd, err = unix.Socket(unix.AF_INET, kind, unix.IPPROTO_SCTP)
	}
	if errors.Is(err, unix.EPROTONOSUPPORT) || errors.Is(err, unix.ESOCKTNOSUPPORT) {
		return nil, nil, ErrNoSCTP
	} else if err != nil {
		return nil, nil, os.NewSyscallError("socket", err)
	}
	file := os.NewFile(uintptr(fd), "sctp")
	raw, err := file.SyscallConn()
	if err = errors.Join(err, os.NewSyscallError("setsockopt", tune(fd, options.deadAfter()))); err != nil {
		return nil, nil, errors.Join(err, file.Close())
	}
	return file, raw, nil
}

// tune sets the options of RFC 6458 §8.1, which accepted sockets inherit.
// A silent far end is given up at the sixth heartbeat timer at the latest, and
// each runs for the interval and at most one and a half timeouts: 6 × 16%.
func tune(fd int, deadAfter time.Duration) error {
	const (
		associationRetries = 4
		pathRetries        = 2
		initAttempts       = 4
		heartbeatEnable    = 1
	)
	percent := func(n int64) uint32 { return uint32(max(deadAfter.Milliseconds()*n/100, 1)) }
	order := binary.NativeEndian

	var initMsg [8]byte // struct sctp_initmsg
	order.PutUint16(initMsg[0:], wantedStreams)
	order.PutUint16(initMsg[4:], initAttempts)

	var rto [16]byte // struct sctp_rtoinfo
	order.PutUint32(rto[4:], percent(8))
	order.PutUint32(rto[8:], percent(8))
	order.PutUint32(rto[12:], percent(5))

	var association [20]byte // struct sctp_assocparams
	order.PutUint16(association[4:], associationRetries)

	var path [152]byte // struct sctp_paddrparams, which is packed
	order.PutUint32(path[132:], percent(4))
	order.PutUint16(path[136:], pathRetries)
	order.PutUint32(path[146:], heartbeatEnable)

	events := [...]byte{0, 1} // struct sctp_event_subscribe: association changes

	set := func(option int, value []byte) error {
		return unix.SetsockoptString(fd, sctp.SOL_SCTP, option, string(value))
	}
	return errors.Join(
		reuseAddress(fd),
		unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_SNDBUF, socketBuffer),
		unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF, socketBuffer),
		unix.SetsockoptInt(fd, sctp.SOL_SCTP, sctp.SCTP_NODELAY, 1),
		unix.SetsockoptInt(fd, sctp.SOL_SCTP, optionRecvRcvInfo, 1),
		set(sctp.SCTP_INITMSG, initMsg[:]),
		set(sctp.SCTP_RTOINFO, rto[:]),
		set(sctp.SCTP_ASSOCINFO, association[:]),
		set(sctp.SCTP_PEER_ADDR_PARAMS, path[:]),
		set(sctp.SCTP_EVENTS, events[:]),
	)
}

func sctpAddress(addresses []netip.Addr, port int) *sctp.SCTPAddr {
	all := &sctp.SCTPAddr{Port: port}
	for _, address := range addresses {
		all.IPAddrs = append(all.IPAddrs, net.IPAddr{IP: address.AsSlice(), Zone: address.Zone()})
	}
	return all
}

func bind(fd int, addresses []netip.Addr, port int) error {
	if family, _ := unix.GetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_DOMAIN); len(addresses) == 0 && family == unix.AF_INET6 {
		addresses = []netip.Addr{netip.IPv6Unspecified()}
	}
	return os.NewSyscallError("bind", sctp.SCTPBind(fd, sctpAddress(addresses, port), sctp.SCTP_BINDX_ADD_ADDR))
}

func fromSockaddr(address unix.Sockaddr) netip.AddrPort {
	switch a := address.(type) {
	case *unix.SockaddrInet4:
		return netip.AddrPortFrom(netip.AddrFrom4(a.Addr), uint16(a.Port))
	case *unix.SockaddrInet6:
		return netip.AddrPortFrom(netip.AddrFrom16(a.Addr), uint16(a.Port))
	}
	return netip.AddrPort{}
}

func localAddress(fd int) netip.AddrPort {
	address, _ := unix.Getsockname(fd) // It cannot fail on an open socket.
	return fromSockaddr(address)
}

type sctpListener struct {
	file   *os.File
	raw    syscall.RawConn
	port   int
	closed atomic.Bool
}

func listenSCTP(ctx context.Context, at Endpoint, options Options) (Listener, error) {
	addresses, err := resolve(ctx, at.Hosts)
	if err != nil {
		return nil, err
	}
	l := new(sctpListener)
	if l.file, l.raw, err = sctpSocket(options, addresses); err != nil {
		return nil, err
	}
	if err = control(l.raw, func(fd int) error {
		if err := bind(fd, addresses, at.Port); err != nil {
			return err
		}
		l.port = int(localAddress(fd).Port())
		return os.NewSyscallError("listen", unix.Listen(fd, unix.SOMAXCONN))
	}); err != nil {
		return nil, errors.Join(err, l.Close())
	}
	return l, nil
}

func (l *sctpListener) Port() int { return l.port }

func (l *sctpListener) Close() error {
	l.closed.Store(true)
	return l.file.Close()
}

func (l *sctpListener) Accept() (*Conn, error) {
	var (
		fd     int
		remote unix.Sockaddr
		err    error
	)
	waitErr := l.raw.Read(func(listening uintptr) bool {
		for {
			fd, remote, err = unix.Accept4(int(listening), unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC)
			if !errors.Is(err, unix.ECONNABORTED) && !errors.Is(err, unix.EINTR) {
				return !wouldBlock(err)
			}
		}
	})
	switch {
	case waitErr != nil && l.closed.Load():
		return nil, net.ErrClosed
	case waitErr != nil:
		return nil, waitErr
	case err != nil:
		return nil, os.NewSyscallError("accept", err)
	}
	framing, local := newSCTPFraming(fd), localAddress(fd)
	return newConn(SCTP, os.NewFile(uintptr(fd), "sctp"), framing, local, fromSockaddr(remote))
}

func dialSCTP(ctx context.Context, to Endpoint, options Options) (*Conn, error) {
	remote, err := resolve(ctx, to.Hosts)
	if err != nil {
		return nil, err
	}
	local, err := resolve(ctx, options.LocalHosts)
	if err != nil {
		return nil, err
	}
	file, raw, err := sctpSocket(options, slices.Concat(remote, local))
	if err != nil {
		return nil, err
	}
	err = control(raw, func(fd int) error {
		if len(local) > 0 || options.LocalPort != 0 {
			if err := bind(fd, local, options.LocalPort); err != nil {
				return err
			}
		}
		// Not SCTPConnect: it hands the kernel an address inside the Go stack, which may move.
		addresses := sctpAddress(remote, to.Port).ToRawSockAddrBuf()
		return unix.SetsockoptString(fd, sctp.SOL_SCTP, sctp.SCTP_SOCKOPT_CONNECTX, string(addresses))
	})
	if err != nil && !errors.Is(err, unix.EINPROGRESS) {
		return nil, errors.Join(err, file.Close())
	}
	conn, err := awaitHandshake(ctx, file, raw)
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return conn, nil
}

// awaitHandshake waits for the first notification, which says that the
// association is up or cannot be had.
func awaitHandshake(ctx context.Context, file *os.File, raw syscall.RawConn) (*Conn, error) {
	var (
		framing       *sctpFraming
		local, remote netip.AddrPort
		err           error
	)
	stop := context.AfterFunc(ctx, func() { _ = file.SetReadDeadline(time.Unix(1, 0)) })
	waitErr := raw.Read(func(socket uintptr) bool {
		fd := int(socket)
		if errno, _ := unix.GetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_ERROR); errno != 0 {
			err = unix.Errno(errno)
			return true
		}
		if err = peek(fd); err != nil {
			return !wouldBlock(err)
		}
		var peer unix.Sockaddr
		if peer, err = unix.Getpeername(fd); err != nil {
			err = unix.ECONNREFUSED
		}
		framing, local, remote = newSCTPFraming(fd), localAddress(fd), fromSockaddr(peer)
		return true
	})
	if !stop() {
		return nil, ctx.Err()
	}
	if err = errors.Join(waitErr, err); err != nil {
		return nil, err
	}
	return newConn(SCTP, file, framing, local, remote)
}
