// Package admin is the HTTP port of a long-running command.
package admin

import (
	"context"
	"crypto/subtle"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/pprof"
	"strings"
	"time"
)

// Config describes the port.
type Config struct {
	Address string
	// Token opens the private routes. Without one, only loopback may use them.
	Token   string
	Metrics http.Handler
	// Ready returns why the process would not carry traffic, or nil.
	Ready func() error
}

// Server serves /healthz, /readyz and /metrics to all, and what is added later.
type Server struct {
	mux      *http.ServeMux
	server   *http.Server
	listener net.Listener
	token    string
}

// Listen opens the port and serves it until Close.
func Listen(ctx context.Context, config Config) (*Server, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", config.Address)
	if err != nil {
		return nil, fmt.Errorf("opening the admin port: %w", err)
	}
	s := &Server{mux: http.NewServeMux(), listener: listener, token: config.Token}
	s.server = &http.Server{Handler: s.mux, ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute, MaxHeaderBytes: 64 << 10}
	s.Handle("GET /healthz", probe(func() error { return nil }))
	s.Handle("GET /readyz", probe(config.Ready))
	s.Handle("GET /metrics", config.Metrics)
	s.HandlePrivate("GET /debug/pprof/", http.HandlerFunc(pprof.Index))
	s.HandlePrivate("GET /debug/pprof/profile", http.HandlerFunc(pprof.Profile))
	s.HandlePrivate("GET /debug/pprof/trace", http.HandlerFunc(pprof.Trace))
	go func() { _ = s.server.Serve(listener) }() // Ends with Close.
	return s, nil
}

// Address is where the port is.
func (s *Server) Address() string { return s.listener.Addr().String() }

// Close closes the port and its connections.
func (s *Server) Close() { _ = s.server.Close() }

// Handle adds a route that is open to all, with a pattern of http.ServeMux.
func (s *Server) Handle(pattern string, handler http.Handler) { s.mux.Handle(pattern, handler) }

// HandlePrivate adds a route that shows subscribers' numbers or changes state.
// The token comes as a bearer token, or from a browser as any user's password.
func (s *Server) HandlePrivate(pattern string, handler http.Handler) {
	handler = http.NewCrossOriginProtection().Handler(handler)
	s.mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
		switch {
		case s.token == "" && !fromThisMachine(r):
			http.Error(w, "open only to loopback; --admin-token-file opens it to whoever has the token", http.StatusForbidden)
		case s.token != "" && subtle.ConstantTimeCompare([]byte(presentedToken(r)), []byte(s.token)) != 1:
			w.Header().Set("WWW-Authenticate", `Basic realm="siete"`)
			http.Error(w, "needs the token that the node was given with --admin-token-file", http.StatusUnauthorized)
		default:
			handler.ServeHTTP(w, r)
		}
	})
}

func presentedToken(r *http.Request) string {
	if _, password, ok := r.BasicAuth(); ok {
		return password
	}
	return strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer ")
}

// fromThisMachine looks at the Host too: a web page can point a name of its own
// at loopback, and a proxy on this machine speaks for others.
func fromThisMachine(r *http.Request) bool {
	return isLoopback(r.RemoteAddr) && isLoopback(r.Host)
}

func isLoopback(address string) bool {
	host, _, err := net.SplitHostPort(address)
	if err != nil {
		host = strings.Trim(address, "[]")
	}
	return host == "localhost" || net.ParseIP(host).IsLoopback()
}

func probe(check func() error) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		if err := check(); err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
			return
		}
		_, _ = io.WriteString(w, "ok\n")
	})
}
