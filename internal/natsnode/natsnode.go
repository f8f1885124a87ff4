// Package natsnode runs one nats-server, alone or in a cluster, from a
// configuration file that it follows.
package natsnode

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

const (
	// Kubernetes swaps a mounted Secret by a link, which polling notices and a watch on the file does not.
	pollInterval = time.Second
	// catchUpTime is the longest that a server waits for JetStream before it is ready
	// anyway: traffic needs only core NATS.
	catchUpTime = 30 * time.Second
	// Clients are told to leave for another server, and then sent away over leaveTime.
	leaveNotice, leaveTime = 200 * time.Millisecond, time.Second
)

// Node is one running server.
type Node struct {
	*server.Server
	path   string
	config []byte
	// options are the last good ones. Once it has started, only Run touches them and isolation.
	options   *server.Options
	isolation isolation
	log       *slog.Logger
	fatal     chan error
	// started is when it took its first connection.
	started time.Time
	ready   atomic.Bool
	leaving atomic.Bool
}

// Start starts a server and waits until it takes connections.
func Start(ctx context.Context, path string, log *slog.Logger) (*Node, error) {
	n := &Node{path: path, log: log, fatal: make(chan error, 1)}
	var err error
	if n.config, err = os.ReadFile(path); err != nil {
		return nil, fmt.Errorf("reading the NATS configuration: %w", err)
	}
	if n.options, err = n.read(); err != nil {
		return nil, err
	}
	if n.Server, err = server.NewServer(n.options.Clone()); err != nil {
		return nil, fmt.Errorf("configuring NATS: %w", err)
	}
	n.SetLogger(logger{n}, false, false)
	n.Start()
	for !n.ReadyForConnections(50 * time.Millisecond) {
		select {
		case err = <-n.fatal:
		case <-ctx.Done():
			err = ctx.Err()
		default:
			continue
		}
		n.Shutdown()
		return nil, fmt.Errorf("starting NATS: %w", err)
	}
	n.started = time.Now()
	return n, nil
}

func (n *Node) read() (*server.Options, error) {
	options, err := server.ProcessConfigFile(n.path)
	if err != nil {
		return nil, fmt.Errorf("reading the NATS configuration: %w", err)
	}
	options.NoSigs, options.NoLog = true, true
	options.LameDuckGracePeriod, options.LameDuckDuration = leaveNotice, leaveNotice+leaveTime
	return options, nil
}

// Ready says why clients should not come here. A server that has caught up stays
// ready, so that a cluster which loses its quorum goes on carrying traffic.
func (n *Node) Ready() error {
	if n.leaving.Load() {
		return errors.New("shutting down")
	}
	if !n.ready.Load() {
		if health := n.Healthz(nil); health.Error != "" && time.Since(n.started) < catchUpTime {
			return errors.New(health.Error)
		}
		n.ready.Store(true)
	}
	return nil
}

// Run follows the configuration until ctx ends, then hands over and stops.
func (n *Node) Run(ctx context.Context) error {
	defer n.WaitForShutdown()
	ticker := time.NewTicker(pollInterval)
	defer ticker.Stop()
	var routes <-chan time.Time
	if len(n.options.Routes) > 0 {
		routes = time.Tick(routeCheck)
	}
	for {
		select {
		case <-routes:
			n.checkRoutes()
		case <-ticker.C:
			n.reload()
		case err := <-n.fatal:
			n.Shutdown()
			return fmt.Errorf("NATS failed: %w", err)
		case <-ctx.Done():
			n.leaving.Store(true)
			if n.NumRoutes() > 0 {
				n.LameDuckShutdown()
			}
			n.Shutdown()
			return nil
		}
	}
}

func (n *Node) reload() {
	config, err := os.ReadFile(n.path)
	if err != nil || bytes.Equal(config, n.config) {
		return
	}
	n.config = config
	options, err := n.read()
	if err == nil {
		err = n.apply(options)
	}
	if err != nil {
		n.log.Error("the changed NATS configuration is refused; the last good one stays in service", "error", err)
		return
	}
	n.log.Info("NATS configuration reloaded")
}

// apply puts options in service. The server changes those that it is given.
func (n *Node) apply(options *server.Options) error {
	given := options.Clone()
	if n.isolation.shut() {
		given.MaxConn = -1 // It closes every client's connection, and takes no new one.
	}
	err := n.ReloadOptions(given)
	if err == nil {
		n.options = options
	}
	return err
}

// logger keeps the server's notices, which are many, for debugging.
type logger struct{ node *Node }

func (l logger) Tracef(string, ...any)           {}
func (l logger) Debugf(string, ...any)           {}
func (l logger) Noticef(format string, v ...any) { l.node.log.Debug(fmt.Sprintf(format, v...)) }
func (l logger) Warnf(format string, v ...any)   { l.node.log.Warn(fmt.Sprintf(format, v...)) }
func (l logger) Errorf(format string, v ...any)  { l.node.log.Error(fmt.Sprintf(format, v...)) }

func (l logger) Fatalf(format string, v ...any) {
	select {
	case l.node.fatal <- fmt.Errorf(format, v...):
	default:
		l.Errorf(format, v...)
	}
}
