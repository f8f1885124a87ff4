//go:build !linux

package transport

import (
	"context"
	"errors"
	"syscall"
)

var errNotLinux = errors.New("SCTP needs Linux: use 'transport: TCP' here")

func listenSCTP(context.Context, Endpoint, Options) (Listener, error) { return nil, errNotLinux }

func dialSCTP(context.Context, Endpoint, Options) (*Conn, error) { return nil, errNotLinux }

func read(fd int, p []byte) (int, error) {
	n, err := syscall.Read(fd, p)
	return max(n, 0), err
}

func write(fd int, p []byte) (int, error) {
	n, err := syscall.Write(fd, p)
	return max(n, 0), err
}

func peek(fd int) error {
	_, _, err := syscall.Recvfrom(fd, make([]byte, 1), syscall.MSG_PEEK)
	return err
}

func limitUnsent(int) error { return nil }
