package main

import (
	"github.com/spf13/pflag"

	"siete.dev/siete/internal/bus"
)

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
