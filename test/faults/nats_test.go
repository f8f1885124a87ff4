//go:build faults

package faults

import (
	"fmt"
	"io"
	"net"
	"path/filepath"
	"strconv"
	"strings"
	"sync"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/test/harness"
)

const nats, natsServers = "nats", 3

// natsConfiguration has the timers that the operator gives its servers.
const natsConfiguration = `
server_name: n%d
listen: %s
max_payload: %d
jetstream: {store_dir: %q}
cluster: {name: siete, listen: %s, advertise: %q, routes: [%s], ping_interval: "300ms", ping_max: 3, compression: off}
`

// startNATS starts the cluster. With r.cables, each route passes through the test.
func (r *rig) startNATS(dir string) {
	var clients, routes []string
	for range natsServers {
		clients, routes = append(clients, harness.Address(r)), append(routes, harness.Address(r))
	}
	r.urls = "nats://" + strings.Join(clients, ",nats://")
	for i := range natsServers {
		advertised, others := routes[i], []string{}
		if r.cables != nil {
			advertised = harness.Address(r) // Nothing listens there, so gossip finds no way round.
		}
		for j, route := range routes {
			if j != i && r.cables != nil {
				route = r.cables.lay(r, i, j, route)
			}
			if j != i {
				others = append(others, strconv.Quote("nats://"+route))
			}
		}
		path := filepath.Join(dir, fmt.Sprint("nats", i))
		harness.WriteFile(r, path+".conf", fmt.Sprintf(natsConfiguration,
			i, clients[i], bus.MaxPayload, path, routes[i], advertised, strings.Join(others, ", ")))
		r.add(nats, nats, "--config", path+".conf")
	}
	r.awaitReady()
}

// cables carry the routes between the servers. While a server's gate is locked
// nothing passes to or from it, not even the end of a connection.
type cables struct{ gates [natsServers]sync.RWMutex }

// lay returns the address by which one server reaches the route port of another.
func (c *cables) lay(r *rig, from, to int, target string) string {
	listener, err := new(net.ListenConfig).Listen(r.Context(), "tcp", harness.Address(r))
	if err != nil {
		r.Fatal(err)
	}
	r.Cleanup(func() { _ = listener.Close() })
	pass := func() {
		for _, server := range []int{from, to} {
			c.gates[server].RLock()
			c.gates[server].RUnlock() //nolint:staticcheck // It only waits.
		}
	}
	carry := func(out, in net.Conn) {
		_, _ = io.Copy(out, gated{in, pass})
		_ = out.Close()
	}
	go func() {
		for near, err := listener.Accept(); err == nil; near, err = listener.Accept() {
			go func() {
				pass()
				far, err := new(net.Dialer).DialContext(r.Context(), "tcp", target)
				if err != nil {
					_ = near.Close()
					return
				}
				go carry(far, near)
				carry(near, far)
			}()
		}
	}()
	return listener.Addr().String()
}

// gated holds back what it has read until pass returns.
type gated struct {
	in   io.Reader
	pass func()
}

func (g gated) Read(p []byte) (int, error) {
	defer g.pass()
	return g.in.Read(p)
}
