package bus

import (
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"strconv"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

// ServerConfig describes an embedded NATS server.
type ServerConfig struct {
	// Listen is where other processes may join, or empty for nowhere. Port 0
	// takes a free one. Any address but loopback needs a password or a token.
	Listen string
	// Credentials are what every client must show.
	Credentials Credentials
}

// Server is a NATS server with JetStream inside this process. All that it
// stores can be rebuilt, and is gone when it stops.
type Server struct {
	server *server.Server
	store  string
}

// MaxPayload is the largest message that our own NATS servers take.
const MaxPayload = 8 << 20

// StartServer starts an embedded server and waits until it takes connections.
func StartServer(config ServerConfig, log *slog.Logger) (*Server, error) {
	options := &server.Options{
		ServerName: "siete", JetStream: true, NoSigs: true, DontListen: config.Listen == "",
		MaxPayload: MaxPayload, Authorization: config.Credentials.text(TokenKey),
		Username: config.Credentials.text(UsernameKey), Password: config.Credentials.text(PasswordKey),
	}
	if err := config.applyListen(options); err != nil {
		return nil, err
	}
	store, err := os.MkdirTemp("", "siete-nats-")
	if err != nil {
		return nil, fmt.Errorf("making a directory for NATS (TMPDIR names another place): %w", err)
	}
	options.StoreDir = store
	s := &Server{store: store}
	if s.server, err = server.NewServer(options); err != nil {
		return nil, errors.Join(fmt.Errorf("configuring NATS: %w", err), os.RemoveAll(store))
	}
	logger := &serverLog{log: log.With("service", "nats"), fatal: make(chan error, 1)}
	s.server.SetLogger(logger, false, false)
	s.server.Start()
	for !s.server.ReadyForConnections(50 * time.Millisecond) {
		select {
		case err := <-logger.fatal:
			s.Close()
			return nil, fmt.Errorf("starting NATS: %w", err)
		default:
		}
	}
	return s, nil
}

func (c ServerConfig) applyListen(options *server.Options) error {
	if c.Listen == "" {
		return nil
	}
	host, port, err := net.SplitHostPort(c.Listen)
	if err == nil {
		options.Port, err = strconv.Atoi(port)
	}
	if err != nil {
		return fmt.Errorf("the NATS address %q must be HOST:PORT, such as 127.0.0.1:4222", c.Listen)
	}
	if options.Port == 0 {
		options.Port = server.RANDOM_PORT
	}
	options.Host = host
	guarded := options.Authorization != "" || options.Username != "" && options.Password != ""
	if host != "localhost" && !net.ParseIP(host).IsLoopback() && !guarded {
		return fmt.Errorf("NATS on %s would let anyone send signalling: listen on 127.0.0.1, or give --nats-credentials a username and a password", c.Listen)
	}
	return nil
}

// URL is where other processes reach a server that listens.
func (s *Server) URL() string { return s.server.ClientURL() }

// Close stops the server and removes what it stored.
func (s *Server) Close() {
	s.server.Shutdown()
	s.server.WaitForShutdown()
	_ = os.RemoveAll(s.store) // A temporary directory.
}

// serverLog passes on what the server has to warn of.
type serverLog struct {
	log   *slog.Logger
	fatal chan error
}

func (l *serverLog) Noticef(string, ...any) {}
func (l *serverLog) Debugf(string, ...any)  {}
func (l *serverLog) Tracef(string, ...any)  {}

func (l *serverLog) Warnf(format string, v ...any)  { l.log.Warn(fmt.Sprintf(format, v...)) }
func (l *serverLog) Errorf(format string, v ...any) { l.log.Error(fmt.Sprintf(format, v...)) }

func (l *serverLog) Fatalf(format string, v ...any) {
	select {
	case l.fatal <- fmt.Errorf(format, v...):
	default:
		l.Errorf(format, v...)
	}
}
