// Package live is how commands reach a running node: through its admin port, or
// in a cluster through the API server. Either way ends at the node's NATS.
package live

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"siete.dev/siete/internal/bus"
)

const (
	// TunnelPath is where the admin port upgrades a request to a NATS connection.
	TunnelPath = "/nats"
	// patience bounds each step of reaching a node.
	patience = 15 * time.Second
)

// ErrNoNode reports an admin port at which nothing listens.
var ErrNoNode = errors.New("no node answers")

// Tunnel serves TunnelPath for a process whose NATS is embedded. Whoever passes
// it can see all traffic and change state, so the route must be private.
func Tunnel(ctx context.Context, b *bus.Bus) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		embedded := b.Control.Opts.InProcessServer
		switch {
		case embedded == nil:
			http.Error(w, "this process has no NATS of its own: reach the one that it uses with --nats", http.StatusConflict)
		case r.Header.Get("Upgrade") != "nats":
			http.Error(w, "this route is for the siete command", http.StatusUpgradeRequired)
		default:
			if err := splice(ctx, w, embedded, b.Subjects); err != nil {
				http.Error(w, err.Error(), http.StatusServiceUnavailable)
			}
		}
	})
}

func splice(ctx context.Context, w http.ResponseWriter, embedded nats.InProcessConnProvider, prefix bus.Subjects) error {
	server, err := embedded.InProcessConn()
	if err != nil {
		return err
	}
	defer server.Close()
	client, buffered, err := http.NewResponseController(w).Hijack()
	if err != nil {
		return err
	}
	defer client.Close()
	defer context.AfterFunc(ctx, func() { _ = client.Close() })()
	// From here on an error only means that one side has left.
	_, _ = fmt.Fprintf(client, "HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: nats\r\n%s: %s\r\n\r\n", prefixHeader, prefix)
	go func() {
		_, _ = io.Copy(client, server)
		_ = client.Close()
	}()
	_, _ = io.Copy(server, buffered)
	return nil
}

const prefixHeader = "Siete-Prefix"

// Admin is a node's admin port.
type Admin struct {
	// Address is HOST:PORT, or the URL that the node logs.
	Address string
	Token   string
}

// Get returns the body of one route.
func (a Admin) Get(ctx context.Context, path string) ([]byte, error) {
	conn, response, err := a.request(ctx, path, http.StatusOK) //nolint:bodyclose // Closing the connection does.
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	return io.ReadAll(response.Body)
}

// Config returns what makes a bus connect through the port.
func (a Admin) Config(ctx context.Context, credentials bus.Credentials) (bus.Config, error) {
	conn, response, err := a.request(ctx, TunnelPath, http.StatusSwitchingProtocols) //nolint:bodyclose // It has none.
	if err != nil {
		return bus.Config{}, err
	}
	_ = conn.Close() // It has shown that the way is open.
	return bus.Config{
		URL: a.host(), Prefix: bus.Subjects(response.Header.Get(prefixHeader)), Credentials: credentials,
		Options: []nats.Option{nats.InProcessServer(a), nats.IgnoreDiscoveredServers(), nats.SkipHostLookup()},
	}, nil
}

// InProcessConn opens one connection to the node's NATS.
func (a Admin) InProcessConn() (net.Conn, error) {
	conn, _, err := a.request(context.Background(), TunnelPath, http.StatusSwitchingProtocols) //nolint:bodyclose // It has none.
	if err != nil {
		return nil, err
	}
	return conn, conn.SetDeadline(time.Time{})
}

func (a Admin) host() string {
	host := strings.TrimSuffix(strings.TrimPrefix(a.Address, "http://"), "/")
	if strings.HasPrefix(host, ":") {
		return "127.0.0.1" + host
	}
	return host
}

// bufferedConn reads on from where the HTTP response ended.
type bufferedConn struct {
	net.Conn
	reader *bufio.Reader
}

func (c bufferedConn) Read(buffer []byte) (int, error) { return c.reader.Read(buffer) }

func (a Admin) request(ctx context.Context, path string, want int) (net.Conn, *http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+a.host()+path, nil)
	if err != nil || request.URL.Port() == "" {
		return nil, nil, fmt.Errorf("the admin address %q must be HOST:PORT", a.Address)
	}
	if want == http.StatusSwitchingProtocols {
		request.Header = http.Header{"Connection": {"Upgrade"}, "Upgrade": {"nats"}}
	}
	if a.Token != "" {
		request.Header.Set("Authorization", "Bearer "+a.Token)
	}
	socket, err := (&net.Dialer{Timeout: patience}).DialContext(ctx, "tcp", request.URL.Host)
	if err != nil {
		return nil, nil, fmt.Errorf("%w at %s: %w", ErrNoNode, a.host(), errors.Unwrap(err))
	}
	conn := bufferedConn{socket, bufio.NewReader(socket)}
	response, err := conn.exchange(request, want)
	if err != nil {
		_ = conn.Close()
		return nil, nil, fmt.Errorf("the admin port at %s: %w", a.host(), err)
	}
	return conn, response, nil
}

func (c bufferedConn) exchange(request *http.Request, want int) (*http.Response, error) {
	if err := errors.Join(c.SetDeadline(time.Now().Add(patience)), request.Write(c)); err != nil {
		return nil, err
	}
	response, err := http.ReadResponse(c.reader, request)
	if err != nil || response.StatusCode == want {
		return response, err
	}
	reason, _ := io.ReadAll(io.LimitReader(response.Body, 300)) // The status says enough by itself.
	return nil, fmt.Errorf("%s: %q", response.Status, strings.TrimSpace(string(reason)))
}
