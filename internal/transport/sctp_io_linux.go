package transport

import (
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/ishidawataru/sctp"
	"golang.org/x/sys/unix"
)

const (
	// slots is how many pieces one recvmmsg takes, and slotSize the size of each.
	// A longer message fills several, the last of them marked MSG_EOR.
	slots    = 128
	slotSize = 512
	// bundle is how many messages may share packets. All but the last are held
	// back in the send buffer, so they must fit it with room to spare.
	bundle = 64
	// payloadProtocol is M3UA's (RFC 4666 §7.1).
	payloadProtocol = 3
)

var errLost = errors.New("the association was aborted or timed out")

// mmsghdr is struct mmsghdr of recvmmsg(2).
type mmsghdr struct {
	unix.Msghdr
	length uint32
}

// ancillary holds a struct sctp_sndinfo or sctp_rcvinfo (RFC 6458 §5.3.4,
// §5.3.5). Both begin with the stream.
type ancillary struct {
	unix.Cmsghdr
	info [32]byte
}

// vector is the argument of one recvmmsg or sendmmsg.
type vector struct {
	headers   [slots]mmsghdr
	buffers   [slots]unix.Iovec
	ancillary [slots]ancillary
}

var vectors = sync.Pool{New: func() any {
	v := new(vector)
	for i := range v.headers {
		v.headers[i].Iov, v.headers[i].Iovlen = &v.buffers[i], 1
		v.headers[i].Control = (*byte)(unsafe.Pointer(&v.ancillary[i]))
	}
	return v
}}

func (v *vector) set(i int, buffer []byte, controlSize int) {
	v.buffers[i].Base = &buffer[0]
	v.buffers[i].SetLen(len(buffer))
	v.headers[i].SetControllen(controlSize)
}

type sctpFraming struct {
	outbound atomic.Int32
	// midNotification is set while the pieces of a long notification arrive.
	midNotification bool
	// held is what followed a restart in one recvmmsg. It belongs to the new
	// association, so the reader must hear of the restart first.
	held []Message
	// cause is why the association was lost, if the kernel has said.
	cause error
}

func newSCTPFraming(fd int) *sctpFraming {
	f := new(sctpFraming)
	f.outbound.Store(1)
	// An association that has already ended has no status; the first Read says so.
	var status sctp.Status
	if getOption(fd, sctp.SCTP_STATUS, &status) == nil {
		f.outbound.Store(int32(status.Ostreams))
	}
	followPaths(fd)
	return f
}

// followPaths fails only for an association that has ended, which Read will say.
func followPaths(fd int) { _ = allowRetries(fd, confirmedPaths(fd)) }

func (f *sctpFraming) streams() int { return int(f.outbound.Load()) }

func (f *sctpFraming) buffered() bool { return len(f.held) > 0 }

func (f *sctpFraming) receive(fd int, in *inbox, have int) (partial []byte, err error) {
	if f.buffered() {
		in.messages, f.held = append(in.messages, f.held...), nil
		return in.octets[:have], nil
	}
	v, _ := vectors.Get().(*vector)
	defer vectors.Put(v)
	slot := func(i int) []byte { return in.octets[have+i*slotSize:][:slotSize] }
	for i := range slots {
		v.set(i, slot(i), int(unsafe.Sizeof(ancillary{})))
	}
	n, err := transfer(unix.SYS_RECVMMSG, fd, v.headers[:], 0)
	// Unlike recvmsg, recvmmsg reports the loss of the association ahead of the
	// messages that still wait, though the far end has had their acknowledgement.
	if err != nil && !wouldBlock(err) && f.cause == nil {
		f.cause = err
		if n, err = transfer(unix.SYS_RECVMMSG, fd, v.headers[:], 0); err != nil {
			return nil, f.cause
		}
	}
	partial = in.octets[:have]
	for i := range n {
		piece, flags := slot(i)[:v.headers[i].length], v.headers[i].Flags
		switch {
		case len(piece) == 0:
			return nil, cmp.Or(err, f.cause, io.EOF)
		case flags&sctp.MSG_NOTIFICATION != 0:
			if event := f.notified(fd, piece, flags&unix.MSG_EOR != 0); event != nil {
				partial, err = nil, event
			}
			continue
		case len(partial) == 0:
			partial = piece
		case len(partial)+len(piece) > MaxMessage:
			return nil, ErrFraming
		default:
			partial = append(partial, piece...) // It moves down within in.octets, if at all.
		}
		if flags&unix.MSG_EOR == 0 {
			continue
		}
		message := Message{Data: partial[:len(partial):len(partial)], Stream: native.Uint16(v.ancillary[i].info[:])}
		if partial = nil; err == nil {
			in.messages = append(in.messages, message)
		} else {
			f.held = append(f.held, Message{Data: append([]byte(nil), message.Data...), Stream: message.Stream})
		}
	}
	return partial, err
}

// notified reads a struct sctp_assoc_change or sctp_paddr_change (RFC 6458 §6.1.1, §6.1.2).
func (f *sctpFraming) notified(fd int, piece []byte, last bool) error {
	const size = 20
	continued := f.midNotification
	if f.midNotification = !last; continued || len(piece) < size {
		return nil
	}
	followPaths(fd)
	if native.Uint16(piece) != uint16(sctp.SCTP_ASSOC_CHANGE) {
		return nil
	}
	switch sctp.SCTPState(native.Uint16(piece[8:])) {
	case sctp.SCTP_RESTART:
		f.outbound.Store(int32(native.Uint16(piece[12:])))
		return ErrRestart
	case sctp.SCTP_COMM_LOST, sctp.SCTP_CANT_STR_ASSOC:
		return cmp.Or(f.cause, errLost)
	case sctp.SCTP_SHUTDOWN_COMP:
		return io.EOF
	default:
		return nil
	}
}

func (f *sctpFraming) send(fd int, messages []byte) (int, error) {
	const sndInfoSize = 16
	v, _ := vectors.Get().(*vector)
	defer vectors.Put(v)
	count, streams := 0, f.streams()
	for ; count < bundle && len(messages) > 0; count++ {
		message, a := first(messages), &v.ancillary[count]
		messages = messages[len(message):]
		*a = ancillary{Cmsghdr: unix.Cmsghdr{Level: unix.IPPROTO_SCTP, Type: sctp.SCTP_CMSG_SNDINFO}}
		a.SetLen(unix.CmsgLen(sndInfoSize))
		native.PutUint16(a.info[0:], streamOf(message, streams))
		binary.BigEndian.PutUint32(a.info[4:], payloadProtocol)
		v.set(count, message, unix.CmsgSpace(sndInfoSize))
	}
	// MSG_MORE lets the messages share packets, and the last one, without it,
	// sends them off. If that one is refused, the caller comes back with it.
	sent, err := 0, error(nil)
	if count > 1 {
		sent, err = transfer(unix.SYS_SENDMMSG, fd, v.headers[:count-1], unix.MSG_NOSIGNAL|unix.MSG_MORE)
	}
	if sent == count-1 {
		var last int
		last, err = transfer(unix.SYS_SENDMMSG, fd, v.headers[sent:count], unix.MSG_NOSIGNAL)
		sent += last
	}
	octets := 0
	for i := range sent {
		octets += int(v.headers[i].length)
	}
	return octets, err
}
