package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/node"
	"siete.dev/siete/internal/reload"
	"siete.dev/siete/internal/service"
)

type runFlags struct {
	processFlags
	nats       busFlags
	natsListen string
	files      []string
	without    []string
	services   map[string]service.Func
}

func newRunCommand() *cobra.Command {
	f := new(runFlags)
	command := &cobra.Command{
		Use:   "run -f FILE|DIR",
		Short: "Run a whole signalling point in one process",
		Long: `Run every service in one process, on an embedded NATS server.

It follows changes to the files, and reloads on SIGHUP. A resource that a change
breaks stays in service as it was. SIGTERM drains.`,
		Example: `  siete run -f stp.yaml
  siete run -f conf.d --admin 127.0.0.1:8080
  siete run -f stp.yaml --nats-listen 127.0.0.1:4222 --without relay`,
		ValidArgsFunction: completeFiles,
		RunE: func(command *cobra.Command, args []string) error {
			f.files = append(f.files, args...)
			return f.run(command)
		},
	}
	flags := command.Flags()
	flags.StringArrayVarP(&f.files, "filename", "f", nil, "`FILE` or directory of resources; may be repeated")
	flags.StringVar(&f.natsListen, "nats-listen", "", "`ADDR` at which other processes may join the embedded NATS")
	flags.StringSliceVar(&f.without, "without", nil, "`NAMES` of the services to leave to other processes")
	f.nats.register(flags, "use the NATS at `URL`, which needs JetStream, and not an embedded one")
	f.nats.registerReplicas(flags)
	complete(command, words(serviceNames()...), "without")
	f.register(command, defaultAdmin)
	f.services = buildServices(flags)
	return command
}

// shared reports whether other processes can join.
func (f *runFlags) shared() bool { return f.nats.url != "" || f.natsListen != "" }

func (f *runFlags) check() error {
	switch {
	case len(f.files) == 0:
		return errors.New("name the configuration with -f FILE or -f DIR")
	case slices.Contains(f.files, "-"):
		return errors.New("standard input cannot be followed for changes: name a file")
	case f.nats.url != "" && f.natsListen != "":
		return errors.New("--nats-listen opens the embedded NATS, and --nats uses another: give one of them")
	}
	for _, name := range f.without {
		if !slices.Contains(serviceNames(), name) {
			return fmt.Errorf("--without %s: the services are %s", name, strings.Join(serviceNames(), ", "))
		}
		delete(f.services, name)
	}
	return nil
}

func (f *runFlags) run(command *cobra.Command) error {
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	if err := f.check(); err != nil {
		return err
	}
	busConfig, err := f.nats.config()
	if err != nil {
		return err
	}
	bar := configBar(command)
	files, err := reload.Open(f.files, bar.Set)
	bar.Done()
	if err != nil {
		return err
	}
	p, err := f.start(command)
	if err != nil {
		return err
	}
	defer p.close()
	if len(f.without) > 0 && !f.shared() {
		p.log.Warn("no other process can take over the services left out: that needs --nats-listen or --nats")
	}
	if f.nats.url == "" {
		if busConfig.Embedded, err = bus.StartServer(bus.ServerConfig{Listen: f.natsListen, Credentials: busConfig.Credentials}, p.log); err != nil {
			return err
		}
		defer busConfig.Embedded.Close()
	}
	if f.natsListen != "" {
		p.log.Info("NATS open", "url", busConfig.Embedded.URL())
	}
	return p.runNode(node.Config{
		Bus: busConfig, Role: bus.Operator, Services: f.services,
		Source: func(ctx context.Context, env *service.Env) error {
			announcer, err := files.Announce(env.Bus)
			if err != nil {
				return err
			}
			defer announcer.Close()
			if f.shared() {
				go reload.Share(ctx, env)
			}
			return files.Follow(ctx, env, hangups)
		},
	})
}
