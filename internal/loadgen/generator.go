package loadgen

import (
	"context"
	"fmt"
	"math/rand/v2"
	"sync/atomic"
	"time"

	"siete.dev/siete/internal/sim"
	"siete.dev/siete/pkg/m3ua"
)

// Generator is a set of connected peers. Each association dials again when it
// ends, and while it is out of service the other sources send its share.
type Generator struct {
	config       Config
	epoch        time.Time
	titles       titles
	checker      *checker
	associations []*association
	sources      []*source
	// began and ended bound the sending, in nanoseconds from epoch.
	began, ended atomic.Int64
	congestion   atomic.Uint64
}

type association struct {
	peer   *Peer
	config sim.Config
	link   *sim.Link
	sent   atomic.Uint64
	receiver
}

// Run is Connect, Run and Close.
func Run(ctx context.Context, config Config) (Report, error) {
	g, err := Connect(ctx, config)
	if err != nil {
		return Report{}, err
	}
	defer g.Close()
	return g.Run(ctx), nil
}

// Connect brings every association into service, one after the other in the
// order of the peers. They stay in service until Close, whatever becomes of ctx.
func Connect(ctx context.Context, config Config) (*Generator, error) {
	g := &Generator{config: config.withDefaults(), epoch: time.Now()}
	if err := g.prepare(); err != nil {
		return nil, err
	}
	for _, a := range g.associations {
		a.link = sim.Keep(context.WithoutCancel(ctx), a.config)
		if err := a.link.Await(ctx, config.Patience); err != nil {
			g.Close()
			return nil, fmt.Errorf("peer %s: %w", a.peer.Name, err)
		}
	}
	return g, nil
}

func (g *Generator) prepare() (err error) {
	if err := g.config.validate(); err != nil {
		return err
	}
	for i := range g.config.Peers {
		if err := g.addPeer(&g.config.Peers[i]); err != nil {
			return err
		}
	}
	g.checker = newChecker(len(g.sources) * slsValues)
	g.titles, err = newTitles(&g.config)
	return err
}

func (g *Generator) addPeer(peer *Peer) error {
	var templates []template
	for _, size := range g.config.Sizes {
		t, err := newTemplate(&g.config, peer, size)
		if err != nil && peer.Sends {
			return err
		}
		templates = append(templates, t)
	}
	for i := range peer.associations() {
		a := &association{peer: peer, config: peer.configOf(i)}
		a.config.OnData = func(batch []m3ua.Data) { g.checker.check(&a.receiver, batch, g.now()) }
		a.config.OnManagement = func(m m3ua.Message) {
			if m.Kind == m3ua.SCON {
				g.congestion.Add(1)
			}
		}
		if g.associations = append(g.associations, a); peer.Sends {
			g.sources = append(g.sources, &source{association: a, firstFlow: uint32(len(g.sources) * slsValues), templates: templates})
		}
	}
	return nil
}

func (g *Generator) now() time.Duration { return time.Since(g.epoch) }

// Run sends until the count or the duration is reached or ctx ends, and then
// waits for what is still under way. Call it once.
func (g *Generator) Run(ctx context.Context) Report {
	if g.config.Duration > 0 {
		var stop context.CancelFunc
		ctx, stop = context.WithTimeout(ctx, g.config.Duration)
		defer stop()
	}
	s := &sender{Generator: g, random: rand.NewPCG(g.config.Seed, 1), began: g.now()}
	g.began.Store(int64(s.began))
	sent := make(chan struct{})
	defer context.AfterFunc(ctx, func() { g.limitLastWrite(sent) })()
	s.run(ctx)
	close(sent)
	g.ended.Store(int64(g.now()))
	for waiting := true; waiting && g.checker.arrived.Load() < s.sent; {
		select {
		case <-g.checker.progress:
		case <-time.After(g.config.Linger):
			waiting = false
		}
	}
	const doubles = 50 * time.Millisecond // A copy of the last message would come after it.
	time.Sleep(doubles)
	return g.Report()
}

// limitLastWrite keeps a node that has stopped reading from holding the sender for ever.
func (g *Generator) limitLastWrite(sent <-chan struct{}) {
	select {
	case <-sent:
		return
	case <-time.After(g.config.Linger):
	}
	for _, from := range g.sources {
		if peer := from.link.Latest(); peer != nil {
			_ = peer.Conn().SetWriteDeadline(time.Now()) // It fails only once closed.
		}
	}
}

// Active counts the associations that are in service now.
func (g *Generator) Active() (count int) {
	for _, a := range g.associations {
		if a.link.Peer() != nil {
			count++
		}
	}
	return count
}

// Close ends every association.
func (g *Generator) Close() {
	for _, a := range g.associations {
		if a.link != nil {
			a.link.Close()
		}
	}
}
