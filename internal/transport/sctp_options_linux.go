package transport

import (
	"encoding/binary"
	"errors"
	"math"
	"time"
	"unsafe"

	"github.com/ishidawataru/sctp"
	"golang.org/x/sys/unix"
)

const (
	// wantedStreams is stream 0 and one for each SLS.
	wantedStreams = 17
	// mostInboundStreams bounds what the kernel allocates for whoever connects.
	mostInboundStreams = 1024
	// socketBuffer is large because the kernel charges a small message at
	// several times its size. net.core.rmem_max and wmem_max cap it.
	socketBuffer = 1 << 20

	// retries is how many timeouts in a row give up a path. Traffic leaves it at
	// the first (RFC 7829), and the association is allowed as many for each path.
	retries = 4
	// initAttempts reaches the last of the eight addresses that a Peer may have.
	initAttempts = 8
	// leastRTO is above the 200 ms by which a far end may delay its SACK (RFC 9260 §6.2).
	leastRTO = 250 * time.Millisecond
	// sackDelay is below the timeouts of 100 ms that signalling networks often have.
	sackDelay = 50 * time.Millisecond

	// optionRecvRcvInfo is SCTP_RECVRCVINFO (RFC 6458 §8.1.29).
	optionRecvRcvInfo = 32
)

var native = binary.NativeEndian

// timers are those that give up a silent far end within some time.
type timers struct{ minRTO, maxRTO, heartbeat time.Duration }

// timersFor goes by the slowest case, an idle association. It ends at heartbeat
// timer number retries+2, and each runs for the interval and at most one and a
// half timeouts.
func timersFor(deadAfter time.Duration) timers {
	percent := max(deadAfter, leastDeadAfter) / 100
	return timers{minRTO: max(5*percent, leastRTO), maxRTO: max(8*percent, leastRTO), heartbeat: 4 * percent}
}

// tune sets the options of RFC 6458 §8.1, which accepted sockets inherit.
func tune(fd int, deadAfter time.Duration) error {
	const heartbeatEnable = 1
	t := timersFor(deadAfter)
	milliseconds := func(d time.Duration) uint32 { return uint32(min(d.Milliseconds(), math.MaxUint32)) }

	var initMsg [8]byte // struct sctp_initmsg
	native.PutUint16(initMsg[0:], wantedStreams)
	native.PutUint16(initMsg[2:], mostInboundStreams)
	native.PutUint16(initMsg[4:], initAttempts)
	native.PutUint16(initMsg[6:], uint16(min(milliseconds(t.maxRTO), math.MaxUint16))) // INIT does not heed the RTO's bound.

	var rto [16]byte // struct sctp_rtoinfo
	native.PutUint32(rto[4:], milliseconds(t.maxRTO))
	native.PutUint32(rto[8:], milliseconds(t.maxRTO))
	native.PutUint32(rto[12:], milliseconds(t.minRTO))

	var path [152]byte // struct sctp_paddrparams, which is packed
	native.PutUint32(path[132:], milliseconds(t.heartbeat))
	native.PutUint16(path[136:], retries)
	native.PutUint32(path[146:], heartbeatEnable)

	var sack [12]byte // struct sctp_sack_info
	native.PutUint32(sack[4:], milliseconds(sackDelay))

	events := [...]byte{0, 1, 1} // struct sctp_event_subscribe: changes of the association and of its paths

	var bothFamilies error
	if isIPv6(fd) { // Whatever net.ipv6.bindv6only says.
		bothFamilies = unix.SetsockoptInt(fd, unix.IPPROTO_IPV6, unix.IPV6_V6ONLY, 0)
	}
	return errors.Join(
		bothFamilies,
		reuseAddress(fd),
		unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_SNDBUF, socketBuffer),
		unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF, socketBuffer),
		unix.SetsockoptInt(fd, sctp.SOL_SCTP, sctp.SCTP_NODELAY, 1),
		unix.SetsockoptInt(fd, sctp.SOL_SCTP, optionRecvRcvInfo, 1),
		setOption(fd, sctp.SCTP_INITMSG, initMsg[:]),
		setOption(fd, sctp.SCTP_RTOINFO, rto[:]),
		setOption(fd, sctp.SCTP_PEER_ADDR_PARAMS, path[:]),
		setOption(fd, sctp.SCTP_DELAYED_SACK, sack[:]),
		setOption(fd, sctp.SCTP_EVENTS, events[:]),
		allowRetries(fd, 1),
	)
}

// allowRetries sets Association.Max.Retrans. The timeouts of all confirmed paths
// count towards it (RFC 9260 §8.1), so with a fixed number, two dead paths would
// end an association that has a third.
func allowRetries(fd, paths int) error {
	var association [20]byte // struct sctp_assocparams
	native.PutUint16(association[4:], uint16(retries*max(paths, 1)))
	return setOption(fd, sctp.SCTP_ASSOCINFO, association[:])
}

// confirmedPaths counts the far end's addresses that have ever answered.
func confirmedPaths(fd int) (count int) {
	const (
		mostPaths   = 64
		listHeader  = 8
		unconfirmed = 3 // SCTP_UNCONFIRMED of Linux.
	)
	var list [listHeader + mostPaths*unix.SizeofSockaddrInet6]byte // struct sctp_getaddrs
	if getOption(fd, sctp.SCTP_GET_PEER_ADDRS, &list) != nil {
		return 0
	}
	rest := list[listHeader:]
	for range native.Uint32(list[4:]) {
		size := unix.SizeofSockaddrInet6
		if native.Uint16(rest) == unix.AF_INET {
			size = unix.SizeofSockaddrInet4
		}
		var path sctp.PeerAddrinfo
		rest = rest[copy(path.Address[:], rest[:size]):]
		// The kernel may refuse to describe a path that has begun to fail.
		if getOption(fd, sctp.SCTP_GET_PEER_ADDR_INFO, &path) != nil || path.State != unconfirmed {
			count++
		}
	}
	return count
}

func setOption(fd, option int, value []byte) error {
	return unix.SetsockoptString(fd, sctp.SOL_SCTP, option, string(value))
}

// getOption fills in value, of which the kernel may first read a part.
func getOption[T any](fd, option int, value *T) error {
	size := uint32(unsafe.Sizeof(*value))
	_, _, errno := unix.Syscall6(unix.SYS_GETSOCKOPT, uintptr(fd), sctp.SOL_SCTP, uintptr(option),
		uintptr(unsafe.Pointer(value)), uintptr(unsafe.Pointer(&size)), 0)
	if errno != 0 {
		return errno
	}
	return nil
}
