package transport

import (
	"encoding/binary"
	"errors"
	"io"
	"net/netip"
	"sync"
	"syscall"
	"time"
)

// headerSize is the length of M3UA's common header, which ends with the length
// of the whole message (RFC 4666 §3.1).
const headerSize = 8

// Message is one message as it arrived.
type Message struct {
	// Data starts at the common header. Over TCP its length agrees with the
	// header's; over SCTP it is whatever the far end sent.
	Data []byte
	// Stream is the SCTP stream, and 0 over TCP.
	Stream uint16
}

// inbox is what one Read fills. Associations share them through a pool.
type inbox struct {
	octets   [2 * (MaxMessage + 1)]byte
	messages []Message
}

var inboxes = sync.Pool{New: func() any { return new(inbox) }}

// framing is what differs between the protocols. Its methods never block: they
// return EAGAIN.
type framing interface {
	// receive reads into in.octets[have:], behind the start of a message that an
	// earlier call left, adds the whole messages to in, and returns the start of
	// the next. The messages count even if there is an error after them.
	receive(fd int, in *inbox, have int) (partial []byte, err error)
	send(fd int, messages []byte) (int, error)
	// streams is the number of outbound streams.
	streams() int
	// buffered reports whether receive has messages that the socket no longer holds.
	buffered() bool
}

// socket is what a TCP connection and a file have in common.
type socket interface {
	io.Closer
	syscall.Conn
	SetReadDeadline(time.Time) error
	SetWriteDeadline(time.Time) error
}

// Conn is an association. One goroutine at a time may read, Wait or Release; the
// other methods are safe for concurrent use.
type Conn struct {
	protocol Protocol
	local    netip.AddrPort
	remote   netip.AddrPort
	socket   socket
	raw      syscall.RawConn
	framing  framing

	// The callbacks for raw are bound once and find their arguments here, since
	// a closure for each call would be an allocation.
	reading struct {
		receive, peek func(fd uintptr) bool
		in            *inbox
		partial       []byte
		wait, woken   bool
		err           error
	}
	writing struct {
		sync.Mutex
		send     func(fd uintptr) bool
		messages []byte
		enough   int
		sent     int
		err      error
	}
}

func newConn(protocol Protocol, s socket, f framing, local, remote netip.AddrPort) (*Conn, error) {
	raw, err := s.SyscallConn()
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	c := &Conn{protocol: protocol, local: unmap(local), remote: unmap(remote), socket: s, raw: raw, framing: f}
	c.reading.receive, c.reading.peek, c.writing.send = c.receive, c.peek, c.send
	return c, nil
}

func unmap(a netip.AddrPort) netip.AddrPort {
	return netip.AddrPortFrom(a.Addr().Unmap().WithZone(""), a.Port())
}

// Protocol says what the association runs on.
func (c *Conn) Protocol() Protocol { return c.protocol }

// Local is the near end's first address.
func (c *Conn) Local() netip.AddrPort { return c.local }

// Remote is the far end's primary address. For an accepted association that is
// the one which took part in the handshake, and so the only one that is proven.
func (c *Conn) Remote() netip.AddrPort { return c.remote }

// Streams is the number of outbound streams: 1 over TCP.
func (c *Conn) Streams() int { return c.framing.streams() }

// Read waits for a message and returns all that have arrived. They are valid
// until the next Read or Wait. An orderly end gives io.EOF. After ErrRestart or
// a deadline, reading may go on.
func (c *Conn) Read() ([]Message, error) { return c.read(true) }

// TryRead is Read that does not wait, and so may return nothing.
func (c *Conn) TryRead() ([]Message, error) { return c.read(false) }

func (c *Conn) read(wait bool) ([]Message, error) {
	r := &c.reading
	c.Release()
	r.wait = wait
	if r.err == nil {
		if err := c.raw.Read(r.receive); err != nil {
			return nil, bareError(err)
		}
	}
	if r.in != nil {
		return r.in.messages, nil
	}
	err := r.err
	if errors.Is(err, ErrRestart) {
		r.err = nil
	}
	return nil, err
}

func (c *Conn) receive(fd uintptr) (done bool) {
	r := &c.reading
	r.in, _ = inboxes.Get().(*inbox)
	r.in.messages = r.in.messages[:0]
	for {
		partial, err := c.framing.receive(int(fd), r.in, copy(r.in.octets[:], r.partial))
		r.partial = append(r.partial[:0], partial...)
		if err != nil && !wouldBlock(err) {
			r.err = err
		}
		if len(r.in.messages) > 0 {
			return true
		}
		if err != nil {
			c.Release()
			return r.err != nil || !r.wait
		}
	}
}

// Release gives up the messages of the last Read sooner than the next call would.
func (c *Conn) Release() {
	if c.reading.in != nil {
		inboxes.Put(c.reading.in)
		c.reading.in = nil
	}
}

// Wait returns once something has arrived, and leaves it unread. It lets a
// reader decide whether there is room for more without holding a buffer.
func (c *Conn) Wait() error {
	c.Release()
	if c.reading.err != nil || c.framing.buffered() {
		return nil //nolint:nilerr // The error is what has arrived, and Read gives it.
	}
	c.reading.woken = false
	return bareError(c.raw.Read(c.reading.peek))
}

func (c *Conn) peek(fd uintptr) (done bool) {
	if c.reading.woken {
		return true
	}
	c.reading.woken = true
	err := peek(int(fd))
	if err != nil && !wouldBlock(err) {
		c.reading.err = err // The kernel reports an error only once.
	}
	return !wouldBlock(err)
}

// Write sends whole messages, given end to end, and waits until the kernel has
// taken all. SCTP sends each on its own, with payload protocol 3, DATA on the
// stream that its SLS selects and the rest on stream 0 (RFC 4666 §1.4.7).
func (c *Conn) Write(messages []byte) error {
	_, err := c.write(messages, len(messages))
	return err
}

// WriteSome is Write that waits only until the kernel has taken something, and
// says how much. Over TCP that may end within a message: the rest must come next.
func (c *Conn) WriteSome(messages []byte) (int, error) { return c.write(messages, 1) }

// TryWrite is WriteSome that does not wait for the kernel, and so may send nothing.
func (c *Conn) TryWrite(messages []byte) (int, error) { return c.write(messages, 0) }

func (c *Conn) write(messages []byte, enough int) (int, error) {
	w := &c.writing
	w.Lock()
	defer w.Unlock()
	w.messages, w.enough, w.sent, w.err = messages, enough, 0, nil
	err := c.raw.Write(w.send)
	w.messages = nil
	if err != nil {
		return w.sent, bareError(err)
	}
	return w.sent, w.err
}

func (c *Conn) send(fd uintptr) (done bool) {
	w := &c.writing
	for w.sent < len(w.messages) {
		n, err := c.framing.send(int(fd), w.messages[w.sent:])
		w.sent += n
		if wouldBlock(err) {
			return w.sent >= w.enough
		}
		if err != nil {
			w.err = err
			break
		}
	}
	return true
}

// SetReadDeadline makes Read and Wait fail with os.ErrDeadlineExceeded from t on.
func (c *Conn) SetReadDeadline(t time.Time) error { return c.socket.SetReadDeadline(t) }

// SetWriteDeadline makes writes fail with os.ErrDeadlineExceeded from t on.
func (c *Conn) SetWriteDeadline(t time.Time) error { return c.socket.SetWriteDeadline(t) }

// CloseWrite ends the association in order: the far end gets all that was
// written and then the end. Read goes on until it gives io.EOF.
func (c *Conn) CloseWrite() error {
	return control(c.raw, func(fd int) error { return syscall.Shutdown(fd, syscall.SHUT_WR) })
}

// Close frees the association and wakes whoever waits on it.
func (c *Conn) Close() error { return c.socket.Close() }

// Abort is Close with an SCTP ABORT or a TCP reset. What is unsent is lost.
func (c *Conn) Abort() error {
	return errors.Join(control(c.raw, func(fd int) error {
		return syscall.SetsockoptLinger(fd, syscall.SOL_SOCKET, syscall.SO_LINGER, &syscall.Linger{Onoff: 1})
	}), c.Close())
}

func control(raw syscall.RawConn, f func(fd int) error) (err error) {
	if closed := raw.Control(func(fd uintptr) { err = f(int(fd)) }); closed != nil {
		return closed
	}
	return err
}

func wouldBlock(err error) bool { return errors.Is(err, syscall.EAGAIN) }

// Length is the length that the first of messages declares, which must hold a header.
func Length(messages []byte) int { return int(binary.BigEndian.Uint32(messages[4:headerSize])) }
