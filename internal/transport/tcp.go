package transport

import (
	"context"
	"errors"
	"io"
	"net"
	"net/netip"
	"strconv"
	"syscall"
	"time"
)

type tcpListener struct{ net.Listener }

func listenTCP(ctx context.Context, at Endpoint) (Listener, error) {
	host := ""
	if len(at.Hosts) > 1 {
		return nil, errors.New("only SCTP can listen on several addresses")
	} else if len(at.Hosts) == 1 {
		host = at.Hosts[0]
	}
	var config net.ListenConfig
	config.SetMultipathTCP(false) // It lacks some socket options, and no peer speaks it.
	listener, err := config.Listen(ctx, "tcp", net.JoinHostPort(host, strconv.Itoa(at.Port)))
	if err != nil {
		return nil, err
	}
	return tcpListener{listener}, nil
}

func (l tcpListener) Accept() (*Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, bareError(err)
	}
	return newTCPConn(conn)
}

func (l tcpListener) Port() int { return int(addrPort(l.Addr()).Port()) }

func dialTCP(ctx context.Context, to Endpoint, options Options) (*Conn, error) {
	local, err := resolve(ctx, options.LocalHosts)
	if err != nil {
		return nil, err
	}
	from := &net.TCPAddr{Port: options.LocalPort}
	if len(local) > 0 {
		from.IP = local[0].AsSlice()
	}
	dialer := net.Dialer{LocalAddr: from, Timeout: options.deadAfter() / time.Duration(len(to.Hosts))}
	if options.LocalPort != 0 {
		dialer.Control = func(_, _ string, raw syscall.RawConn) error { return control(raw, reuseAddress) }
	}
	for _, host := range to.Hosts {
		var conn net.Conn
		if conn, err = dialer.DialContext(ctx, "tcp", net.JoinHostPort(host, strconv.Itoa(to.Port))); err == nil {
			return newTCPConn(conn)
		}
	}
	return nil, err
}

func reuseAddress(fd int) error {
	return syscall.SetsockoptInt(fd, syscall.SOL_SOCKET, syscall.SO_REUSEADDR, 1)
}

func newTCPConn(conn net.Conn) (*Conn, error) {
	tcp, _ := conn.(*net.TCPConn) // Go has set no-delay.
	c, err := newConn(TCP, tcp, tcpFraming{}, addrPort(conn.LocalAddr()), addrPort(conn.RemoteAddr()))
	if err == nil {
		_ = control(c.raw, limitUnsent) // Without it we only notice a slow reader later.
	}
	return c, err
}

func addrPort(address net.Addr) netip.AddrPort {
	tcp, _ := address.(*net.TCPAddr)
	return tcp.AddrPort()
}

// tcpFraming finds messages by the length in their header.
type tcpFraming struct{}

func (tcpFraming) streams() int { return 1 }

func (tcpFraming) buffered() bool { return false }

func (tcpFraming) send(fd int, messages []byte) (int, error) { return write(fd, messages) }

func (tcpFraming) receive(fd int, in *inbox, have int) (partial []byte, err error) {
	n, err := read(fd, in.octets[have:])
	if n == 0 && err == nil {
		if err = io.EOF; have > 0 {
			err = io.ErrUnexpectedEOF
		}
	}
	if err != nil {
		return in.octets[:have], err
	}
	in.messages, partial, err = split(in.messages, in.octets[:have+n])
	return partial, err
}

// split adds the whole messages at the start of octets to messages.
func split(messages []Message, octets []byte) (_ []Message, partial []byte, err error) {
	for len(octets) >= headerSize {
		length := Length(octets)
		if length < headerSize || length > MaxMessage {
			return messages, nil, ErrFraming
		}
		if length > len(octets) {
			break
		}
		messages = append(messages, Message{Data: octets[:length:length]})
		octets = octets[length:]
	}
	return messages, octets, nil
}
