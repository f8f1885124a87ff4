package main

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"go.opentelemetry.io/otel"

	"siete.dev/siete/internal/admin"
	"siete.dev/siete/internal/live"
	"siete.dev/siete/internal/node"
	"siete.dev/siete/internal/status"
	"siete.dev/siete/internal/telemetry"
)

// defaultAdmin is where `siete run` answers, and where commands look for it.
const defaultAdmin = "127.0.0.1:9905"

// processFlags are those of every long-running command.
type processFlags struct {
	admin, tokenFile    string
	logFormat, logLevel string
}

func (f *processFlags) register(command *cobra.Command, adminDefault string) {
	defer section(command, "The admin port and the log")()
	flags := command.Flags()
	flags.StringVar(&f.admin, "admin", adminDefault, "`ADDR` of the HTTP port for probes, metrics and the status page; empty for none")
	flags.StringVar(&f.tokenFile, "admin-token-file", "", "`FILE` with the token that the admin port's private routes ask for (default: loopback only)")
	f.logFormat, f.logLevel = "text", "info"
	choiceFlag(command, &f.logFormat, "log-format", "the form of each line", "text", "json")
	choiceFlag(command, &f.logLevel, "log-level", "the least that is logged", "debug", "info", "warn", "error")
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
	p.telemetry, err = telemetry.Start(untilSignal(command), command.Name())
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
		status.Mount(alive, p.admin, n.Env)
		p.admin.HandlePrivate("GET "+live.TunnelPath, live.Tunnel(alive, n.Env.Bus))
	}
	return n.Run(p.command.Context())
}
