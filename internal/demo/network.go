package demo

import (
	"context"
	_ "embed"
	"fmt"
	"log/slog"
	"net"
	"strconv"
	"strings"
	"time"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/compile"
	"siete.dev/siete/internal/load"
	"siete.dev/siete/internal/node"
	"siete.dev/siete/internal/service"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/telemetry"
)

//go:embed demo.yaml
var configuration string

const neighbourResources = `---
apiVersion: ss7.siete.dev/v1alpha1
kind: Peer
metadata: {name: %[1]s}
spec: {routingContext: %[2]d, accept: {listener: m3ua, from: [127.0.0.1]}}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: PointCode
metadata: {name: %[1]s}
spec: {code: %[2]d, routes: [{peer: %[1]s}]}
`

func compileFor(port int) (*snapshot.Snapshot, error) {
	text := strings.Replace(configuration, "2905", strconv.Itoa(port), 1)
	for _, n := range neighbours {
		text += fmt.Sprintf(neighbourResources, n.name, n.code)
	}
	result := compile.Compile(load.Text("demo.yaml", []byte(text)), nil)
	if len(result.Faults) > 0 {
		return nil, fmt.Errorf("the demo's configuration has faults:\n%s", result.Faults)
	}
	return result.Snapshot, nil
}

func freePort() (int, error) {
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		return 0, fmt.Errorf("finding a free port: %w", err)
	}
	return int(listener.Addr().(*net.TCPAddr).AddrPort().Port()), listener.Close()
}

// withNode calls use while a whole node listens on the port.
func withNode(ctx context.Context, services map[string]service.Func, port int, use func(context.Context) error) error {
	config, err := compileFor(port)
	if err != nil {
		return err
	}
	log := slog.New(slog.DiscardHandler)
	server, err := bus.StartServer(bus.ServerConfig{}, log)
	if err != nil {
		return err
	}
	defer server.Close()
	metrics, err := telemetry.Start(ctx, "demo")
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	n, err := node.New(ctx, node.Config{
		Bus: bus.Config{Embedded: server}, Role: bus.Operator, Services: services, Log: log, Telemetry: metrics,
		Source: func(_ context.Context, env *service.Env) error {
			env.Config.Store(config)
			return nil
		},
	})
	if err != nil {
		return err
	}
	defer n.Close()
	ended := make(chan error, 1)
	go func() {
		ended <- n.Run(ctx)
		stop()
	}()
	for n.Ready() != nil && ctx.Err() == nil {
		time.Sleep(10 * time.Millisecond)
	}
	err = use(ctx)
	stop()
	if failure := <-ended; failure != nil {
		return failure
	}
	return err
}
