package main

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"go.opentelemetry.io/otel"

	"siete.dev/siete/internal/admin"
	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/node"
	"siete.dev/siete/internal/service"
	"siete.dev/siete/internal/telemetry"
)

// defaultAdmin is where `siete run` answers, and where commands look for it.
const defaultAdmin = "127.0.0.1:9905"

// busFlags say how to reach NATS.
type busFlags struct {
	url, prefix, credentials string
	replicas                 int
}

func (f *busFlags) register(flags *pflag.FlagSet, urlUsage string) {
	flags.StringVar(&f.url, "nats", "", urlUsage)
	flags.StringVar(&f.prefix, "nats-prefix", string(bus.DefaultPrefix), "first `TOKEN` of every subject, to share one NATS among signalling points")
	flags.StringVar(&f.credentials, "nats-credentials", "",
		"`DIR` with any of the files username, password, token, nats.creds, ca.crt, tls.crt and tls.key")
}

func (f *busFlags) registerReplicas(flags *pflag.FlagSet) {
	flags.IntVar(&f.replicas, "nats-replicas", 0, "`N` servers hold each bucket (default 3 in a NATS cluster, else 1)")
}

func (f *busFlags) config() (bus.Config, error) {
	config := bus.Config{URL: f.url, Prefix: bus.Subjects(f.prefix), Replicas: f.replicas}
	if f.credentials == "" {
		return config, nil
	}
	var err error
	config.Credentials, err = bus.ReadCredentials(f.credentials)
	return config, err
}

// processFlags are those of every long-running command.
type processFlags struct {
	admin, tokenFile    string
	logFormat, logLevel string
}

func (f *processFlags) register(flags *pflag.FlagSet, adminDefault string) {
	flags.StringVar(&f.admin, "admin", adminDefault, "`ADDR` of the HTTP port for /healthz, /readyz and /metrics; empty for none")
	flags.StringVar(&f.tokenFile, "admin-token-file", "", "`FILE` with the token that the admin port's private routes ask for (default: loopback only)")
	flags.StringVar(&f.logFormat, "log-format", "text", "text or json")
	flags.StringVar(&f.logLevel, "log-level", "info", "debug, info, warn or error")
}

// process is the log and telemetry of a long-running command.
type process struct {
	flags     *processFlags
	command   *cobra.Command
	log       *slog.Logger
	telemetry *telemetry.Telemetry
	admin     *admin.Server
}

// start returns a process, which the caller must close.
func (f *processFlags) start(command *cobra.Command) (*process, error) {
	log, err := telemetry.NewLogger(command.ErrOrStderr(), f.logFormat, f.logLevel)
	if err != nil {
		return nil, err
	}
	otel.SetErrorHandler(otel.ErrorHandlerFunc(func(err error) { log.Warn("telemetry", "error", err) }))
	p := &process{flags: f, command: command, log: log}
	p.telemetry, err = telemetry.Start(command.Context(), command.Name())
	return p, err
}

func (p *process) close() {
	if p.admin != nil {
		p.admin.Close()
	}
	ctx, stop := context.WithTimeout(context.Background(), 2*time.Second)
	defer stop()
	if err := p.telemetry.Close(ctx); err != nil {
		p.log.Warn("telemetry", "error", err)
	}
}

// openAdmin sets p.admin, unless there is to be no port.
func (p *process) openAdmin(ready func() error) error {
	if p.flags.admin == "" {
		return nil
	}
	config := admin.Config{Address: p.flags.admin, Metrics: p.telemetry.Metrics, Ready: ready}
	var err error
	if p.flags.tokenFile != "" {
		if config.Token, err = readToken(p.flags.tokenFile); err != nil {
			return err
		}
	}
	p.admin, err = admin.Listen(p.command.Context(), config)
	switch {
	case err == nil:
		p.log.Info("admin port open", "url", "http://"+p.admin.Address())
	case !p.command.Flags().Changed("admin"):
		// A second node on one machine should not fail for a port it never asked for.
		p.log.Warn("going on without an admin port; --admin names another", "error", err)
		return nil
	}
	return err
}

func readToken(path string) (string, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return "", fmt.Errorf("reading the admin token: %w", err)
	}
	token := strings.TrimSpace(strings.TrimPrefix(string(data), "\ufeff"))
	if token == "" {
		return "", fmt.Errorf("the admin token file %s is empty", path)
	}
	return token, nil
}

// page adds routes to the admin port of `siete run` and of every service. env is
// node.Node.Env; ctx ends when the process has drained.
type page func(ctx context.Context, port *admin.Server, env *service.Env) error

var pages []page

// addPage registers a page. Call it from init.
func addPage(p page) { pages = append(pages, p) }

func (p *process) runNode(config node.Config) error {
	config.Log, config.Telemetry = p.log, p.telemetry
	alive, stop := context.WithCancel(context.WithoutCancel(p.command.Context()))
	defer stop()
	n, err := node.New(alive, config)
	if err != nil {
		return err
	}
	defer n.Close()
	if err := p.openAdmin(n.Ready); err != nil {
		return err
	}
	if p.admin != nil {
		for _, mount := range pages {
			if err := mount(alive, p.admin, n.Env); err != nil {
				return err
			}
		}
	}
	return n.Run(p.command.Context())
}
