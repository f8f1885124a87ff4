package transport

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// The sockets never block, so these calls skip the scheduler's bookkeeping,
// which would wake its monitor thread and hand the processor to another.

func read(fd int, p []byte) (int, error) { return transfer(unix.SYS_RECVFROM, fd, p, 0) }

func write(fd int, p []byte) (int, error) {
	return transfer(unix.SYS_SENDTO, fd, p, unix.MSG_NOSIGNAL)
}

func peek(fd int) error {
	var octet [1]byte
	_, err := transfer(unix.SYS_RECVFROM, fd, octet[:], unix.MSG_PEEK)
	return err
}

// transfer makes a call of the form (socket, array, count, flags).
func transfer[T byte | mmsghdr](call uintptr, fd int, items []T, flags uintptr) (int, error) {
	for {
		n, _, errno := unix.RawSyscall6(call, uintptr(fd), uintptr(unsafe.Pointer(&items[0])), uintptr(len(items)), flags, 0, 0)
		switch errno {
		case 0:
			return int(n), nil
		case unix.EINTR:
		default:
			return 0, errno
		}
	}
}

// limitUnsent keeps a backlog in our queue, where it can be measured and
// rerouted, and not in megabytes of socket buffer.
func limitUnsent(fd int) error {
	return unix.SetsockoptInt(fd, unix.IPPROTO_TCP, unix.TCP_NOTSENT_LOWAT, 256<<10)
}
