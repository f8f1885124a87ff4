package metricsapi

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	corev1 "k8s.io/api/core/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"siete.dev/siete/controllers/link"
	"siete.dev/siete/controllers/workloads"
	"siete.dev/siete/internal/board"
	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/repeat"
)

const (
	// idleTimeout ends the connection of a namespace that nobody asks about.
	idleTimeout = 2 * time.Minute
	// window is what a load is averaged over, so that one busy or idle second scales nothing.
	window = 5 * time.Second
)

var errNoMembers = errors.New("no instance has been heard on NATS")

// Pod is the load of one pod.
type Pod struct {
	Name, Service string
	Load          float64
}

// Loads reads the load of pods from the board. It connects as the command line
// does, so that an operator that stands by answers as well as the leader.
type Loads struct {
	// Secrets reads workloads.CLISecret.
	Secrets client.Reader
	Log     *slog.Logger

	mu     sync.Mutex
	gauges map[string]*gauge
}

// gauge follows the members of one namespace.
type gauge struct {
	endpoint link.Endpoint
	stop     context.CancelFunc
	idle     *time.Timer
	members  *board.Watcher[netstate.Member]

	mu      sync.Mutex
	samples []map[string]netstate.Member
}

// Of returns the load of each pod in a namespace that takes work.
func (l *Loads) Of(ctx context.Context, namespace string) ([]Pod, error) {
	var secret corev1.Secret
	if err := l.Secrets.Get(ctx, client.ObjectKey{Namespace: namespace, Name: workloads.CLISecret}, &secret); err != nil {
		return nil, fmt.Errorf("finding the signalling point in %s: %w", namespace, err)
	}
	g, err := l.gauge(ctx, namespace, link.Endpoint{
		URL: string(secret.Data[workloads.URLKey]), Prefix: bus.Subjects(secret.Data[workloads.PrefixKey]), Credentials: secret.Data,
	})
	if err != nil {
		return nil, err
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	// Silence must not pass for no load.
	pods := average(g.members.Load(), g.samples)
	if len(pods) == 0 {
		return nil, errNoMembers
	}
	return pods, nil
}

func (l *Loads) gauge(ctx context.Context, namespace string, endpoint link.Endpoint) (*gauge, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if g := l.gauges[namespace]; g != nil {
		if g.endpoint.Equal(endpoint) && g.idle.Stop() {
			g.idle.Reset(idleTimeout)
			return g, nil
		}
		g.stop()
		delete(l.gauges, namespace)
	}
	b, err := endpoint.Connect(bus.CLI, l.Log.With("namespace", namespace))
	if err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancel(context.WithoutCancel(ctx))
	context.AfterFunc(ctx, b.Close)
	members, err := netstate.Members.Watch(ctx, b)
	if err != nil {
		stop()
		return nil, err
	}
	g := &gauge{endpoint: endpoint, stop: stop, idle: time.AfterFunc(idleTimeout, stop), members: members}
	go g.sample(ctx)
	if l.gauges == nil {
		l.gauges = map[string]*gauge{}
	}
	l.gauges[namespace] = g
	return g, nil
}

// Close ends every connection.
func (l *Loads) Close() {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, g := range l.gauges {
		g.stop()
	}
	clear(l.gauges)
}

func (g *gauge) sample(ctx context.Context) {
	repeat.Every(ctx, time.Second, func() {
		g.mu.Lock()
		g.samples = append(g.samples, g.members.Load())
		g.samples = g.samples[max(len(g.samples)-int(window/time.Second), 0):]
		g.mu.Unlock()
	})
}

// average gives each instance that takes work now the mean of its present and past loads.
func average(now map[string]netstate.Member, past []map[string]netstate.Member) []Pod {
	var pods []Pod
	for instance, member := range now {
		if !member.Ready || member.Draining {
			continue
		}
		sum, count := member.Load.Saturation(), 1.0
		for _, members := range past {
			if then := members[instance]; then.Ready {
				sum, count = sum+then.Load.Saturation(), count+1
			}
		}
		pods = append(pods, Pod{Name: member.Host, Service: member.Service, Load: sum / count})
	}
	return pods
}
