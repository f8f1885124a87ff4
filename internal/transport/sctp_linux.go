package transport

import (
	"context"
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

// The SCTP library's own sockets block a thread each, and its calls hand the
// kernel addresses inside the Go stack, which may move. So we make the socket
// and the calls, with the library's address lists, constants and structures,
// and give the socket to Go's poller as a file.

var errNoCookieHash = errors.New("the kernel lacks the hash for SCTP's cookies, as it lacks MD5 in FIPS mode: " +
	"set the sysctl net.sctp.cookie_hmac_alg to one that it has, such as sha1")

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

func sctpAddress(addresses []netip.Addr, port int) *sctp.SCTPAddr {
	all := &sctp.SCTPAddr{Port: port}
	for _, address := range addresses {
		all.IPAddrs = append(all.IPAddrs, net.IPAddr{IP: address.AsSlice(), Zone: address.Zone()})
	}
	return all
}

func bind(fd int, addresses []netip.Addr, port int) error {
	if len(addresses) == 0 && isIPv6(fd) {
		addresses = []netip.Addr{netip.IPv6Unspecified()}
	}
	return os.NewSyscallError("bind", setOption(fd, sctp.SCTP_SOCKOPT_BINDX_ADD, sctpAddress(addresses, port).ToRawSockAddrBuf()))
}

func isIPv6(fd int) bool {
	family, _ := unix.GetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_DOMAIN) // It cannot fail on an open socket.
	return family == unix.AF_INET6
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
		err := unix.Listen(fd, unix.SOMAXCONN)
		if errors.Is(err, unix.ENOSYS) {
			return errNoCookieHash
		}
		return os.NewSyscallError("listen", err)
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
		return setOption(fd, sctp.SCTP_SOCKOPT_CONNECTX, sctpAddress(remote, to.Port).ToRawSockAddrBuf())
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
