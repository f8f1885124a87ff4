package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"siete.dev/siete/internal/admin"
	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/live"
	"siete.dev/siete/internal/service"
)

func init() {
	addPage(func(ctx context.Context, port *admin.Server, env *service.Env) error {
		port.HandlePrivate("GET "+live.TunnelPath, live.Tunnel(ctx, env.Bus))
		return nil
	})
}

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
	err = f.reach(func(port live.Admin) error {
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

// reach calls byAdmin or byBus, as the flags say. If it tried the admin port
// only by default, live.ErrNoNode from byAdmin sends it on to the cluster.
func (f *liveFlags) reach(byAdmin func(live.Admin) error, byBus func(*bus.Bus) error) error {
	var local error
	if isPlugin := f.command.Root().DisplayName() != f.command.Root().Name(); f.admin != "" || !f.given() && !isPlugin {
		if local = f.tryAdmin(byAdmin); f.admin != "" || !errors.Is(local, live.ErrNoNode) {
			return local
		}
	}
	config, err := f.nats.config()
	if f.nats.url == "" {
		// The way stays open after an interrupt, for the command's last words.
		config, err = f.cluster.Config(context.WithoutCancel(f.command.Context()))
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
