package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/live"
	"siete.dev/siete/internal/status"
)

// liveHelp ends the help of every command that has liveFlags.
const liveHelp = `It finds the node by --admin, by --nats, or in a cluster by the kubeconfig. With
none of these it tries ` + defaultAdmin + ` and then the kubeconfig.`

// liveFlags say which running node a command is for.
type liveFlags struct {
	command          *cobra.Command
	nats             busFlags
	admin, tokenFile string
	cluster          live.Cluster
}

func (f *liveFlags) register(command *cobra.Command) {
	defer section(command, "The way to the node")()
	f.command = command
	flags := command.Flags()
	flags.StringVar(&f.admin, "admin", "", "`ADDR` of the node's admin port")
	flags.StringVar(&f.tokenFile, "admin-token-file", "", "`FILE` with the token that the admin port asks for")
	f.nats.register(flags, "`URL` of the node's NATS")
	flags.StringVar(&f.cluster.Kubeconfig, "kubeconfig", "", "`FILE` that names the cluster")
	flags.StringVar(&f.cluster.Context, "context", "", "`NAME` of the kubeconfig's context")
	flags.StringVarP(&f.cluster.Namespace, "namespace", "n", "", "`NAME` of the signalling point's namespace")
	for _, flag := range []string{"kubeconfig", "context", "namespace"} {
		command.MarkFlagsMutuallyExclusive("admin", "nats", flag)
	}
}

// given reports whether the user has named a node.
func (f *liveFlags) given() bool {
	return f.admin != "" || f.nats.url != "" || f.cluster != live.Cluster{}
}

// connect returns the node's bus, which the caller must close.
func (f *liveFlags) connect() (b *bus.Bus, err error) {
	err = f.reach(f.command.Context(), func(port live.Admin) error {
		config, err := f.nats.config()
		if err == nil {
			config, err = port.Config(f.command.Context(), config.Credentials)
		}
		if err == nil {
			b, err = live.Connect(config)
		}
		return err
	}, func(connected *bus.Bus) error {
		b = connected
		return nil
	})
	return b, err
}

// withStatus calls use with the node's state, and with the source of later ones.
// Unlike connect, it needs no token.
func (f *liveFlags) withStatus(ctx context.Context, use func(*status.Report, status.Source) error) error {
	return f.reach(ctx, func(port live.Admin) error {
		next := func() (*status.Report, error) {
			body, err := port.Get(ctx, status.Path)
			report := new(status.Report)
			if err == nil && (json.Unmarshal(body, report) != nil || report.Time.IsZero()) {
				err = fmt.Errorf("what answers at %s is not a Siete node", port.Address)
			}
			return report, err
		}
		first, err := next()
		if err != nil {
			return err
		}
		return use(first, next)
	}, func(b *bus.Bus) error {
		defer b.Close()
		monitor, err := status.WatchFromOutside(ctx, b)
		if err != nil {
			return err
		}
		return use(monitor.Report(), func() (*status.Report, error) { return monitor.Report(), nil })
	})
}

// reach calls byAdmin or byBus, as the flags say. If it tried the admin port
// only by default, live.ErrNoNode from byAdmin sends it on to the cluster.
func (f *liveFlags) reach(ctx context.Context, byAdmin func(live.Admin) error, byBus func(*bus.Bus) error) error {
	var local error
	if f.admin != "" || !f.given() && !isPlugin(f.command) {
		if local = f.tryAdmin(byAdmin); f.admin != "" || !errors.Is(local, live.ErrNoNode) {
			return local
		}
	}
	config, err := f.nats.config()
	if f.nats.url == "" {
		config, err = f.cluster.Config(ctx)
	}
	if local != nil && errors.Is(err, live.ErrNoCluster) {
		return fmt.Errorf("%w at %s, and %w: name one with --admin or --nats", live.ErrNoNode, defaultAdmin, err)
	}
	if errors.Is(err, live.ErrNoCluster) {
		return fmt.Errorf("%w: name one with --kubeconfig, or a node with --admin or --nats", err)
	} else if err != nil {
		return err
	}
	b, err := live.Connect(config)
	if err != nil {
		return err
	}
	return byBus(b)
}

func (f *liveFlags) tryAdmin(use func(live.Admin) error) (err error) {
	port := live.Admin{Address: f.admin}
	if port.Address == "" {
		port.Address = defaultAdmin
	}
	if f.tokenFile != "" {
		if port.Token, err = readToken(f.tokenFile); err != nil {
			return err
		}
	}
	return use(port)
}
