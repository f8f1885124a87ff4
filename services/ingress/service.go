// Package ingress is the service that faces the peers: associations, ASP and AS
// state (RFC 4666), and MTP routing (Q.704). It gives SCCP to the relays, ISUP
// to call control, and what another pod must send to that pod.
//
// All signalling is in core, a state machine. A node holds it under one lock,
// which is taken for a read or a batch, never for a message, and is never held
// during I/O: whoever releases it does the writing that has become due.
package ingress

import (
	"context"
	"sync"
	"time"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/pipeline"
	"siete.dev/siete/internal/service"
	"siete.dev/siete/internal/stream"
	"siete.dev/siete/internal/telemetry"
	"siete.dev/siete/internal/trace"
)

// Options are what an ingress is told beside the snapshot.
type Options struct {
	// ListenAddress is for the listeners that name none. It is 127.0.0.1 unless
	// set; 0.0.0.0 and :: both mean every address of either family.
	ListenAddress string
}

// Run serves until ctx ends, and then drains.
func (o Options) Run(ctx context.Context, env *service.Env) error {
	var helpers sync.WaitGroup
	defer helpers.Wait()
	alive, stop := context.WithCancel(context.WithoutCancel(ctx))
	defer stop()

	tap := new(trace.Tap)
	helpers.Go(func() { tap.Serve(alive, env) })
	n := newNode(ctx, env, o, tap)
	defer n.close()
	if err := n.join(alive); err != nil {
		return err
	}
	helpers.Go(func() { n.writeLog(alive) })
	if err := n.configure(env.Snapshot()); err != nil {
		return err
	}
	helpers.Go(func() { n.keepTime(alive) })
	helpers.Go(func() { n.others.Follow(alive, n.observe) })
	n.followConfiguration(ctx)
	n.drain(alive)
	return nil
}

// join connects the node to the other services and pods.
func (n *node) join(ctx context.Context) (err error) {
	b := n.env.Bus
	if n.delay, err = telemetry.DelayHistogram(n.env.Meter, "siete.ingress.delay",
		"From the reading of a batch's first message until the relay's answer is routed."); err != nil {
		return err
	}
	if n.streams, err = stream.NewClient(b, stream.Config{Limit: 4 * hardLimit, Done: n.settled}); err != nil {
		return err
	}
	if n.pipeline, err = pipeline.Start(b, pipeline.Config{
		Members: n.env.Members, Routes: n.routes.Load, Level: n.congestionLevel, Commit: n.commit,
	}); err != nil {
		return err
	}
	if n.fromPods, err = stream.Listen(ctx, b, podSubject(b, b.Instance), n.feed((*core).fromPod)); err != nil {
		return err
	}
	if n.fromServices, err = stream.Listen(ctx, b, b.Subjects.Stream(bus.Ingress, b.Instance), n.feed((*core).fromService)); err != nil {
		return err
	}
	if n.others, err = netstate.Ingresses.Watch(ctx, b); err != nil {
		return err
	}
	announcer, err := netstate.Ingresses.Announce(b, n.report)
	if err != nil {
		return err
	}
	n.announcer.Store(announcer)
	n.env.SetLoad(func() (time.Duration, uint8) { return time.Duration(n.lag.Load()), n.congestionLevel() })
	return n.instrument()
}

// podSubject is where an instance takes the streams of the other pods. It is not
// the one for services, which it stops listening to sooner.
func podSubject(b *bus.Bus, instance string) string {
	return b.Subjects.Stream(bus.Ingress, "pod-"+instance)
}

// drainTimeout leaves time, within service.DrainTimeout, to close.
const drainTimeout = 14 * time.Second

// drain moves the peers off and finishes what the node holds.
func (n *node) drain(ctx context.Context) {
	ctx, stop := context.WithTimeout(ctx, drainTimeout)
	defer stop()
	n.listeners.close()
	n.lock()
	n.core.beginDrain()
	n.unlock()
	n.await(ctx, func(c *core) bool { return len(c.associations) == 0 })
	n.fromServices.Close()
	n.await(ctx, (*core).drained)
}

// close ends what is left, and undoes join as far as that got.
func (n *node) close() {
	n.listeners.close()
	n.lock()
	n.core.beginDrain()
	for a := range n.core.associations {
		n.core.abort(a, errDraining)
	}
	n.unlock()
	if n.pipeline != nil {
		n.pipeline.Close()
	}
	for _, listener := range []*stream.Listener{n.fromServices, n.fromPods} {
		if listener != nil {
			listener.Close()
		}
	}
	n.workers.Wait()
	if n.streams != nil {
		n.streams.Close()
	}
	n.lock()
	n.core.abandonHeld()
	n.unlock()
	if announcer := n.announcer.Load(); announcer != nil {
		announcer.Close()
	}
}
