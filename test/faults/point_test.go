//go:build faults

package faults

import (
	"context"
	"math/rand/v2"
	"sync"
	"time"

	"siete.dev/siete/internal/sim"
	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/mtp"
)

// point is a simulated neighbour with an association to each ingress pod.
type point struct {
	rig          *rig
	associations []*sim.Peer
}

// dial calls receive with each message, whose payload is borrowed.
func (r *rig) dial(code mtp.PointCode, receive func(m3ua.Data)) *point {
	r.Helper()
	p, peer := &point{rig: r}, r.peer(code, 0, 1)
	peer.OnData = func(messages []m3ua.Data) {
		for _, message := range messages {
			receive(message)
		}
	}
	for _, peer.Endpoint = range peer.Endpoints {
		association, err := sim.Dial(r.Context(), peer.Config)
		if err != nil {
			r.Fatal(err)
		}
		r.Cleanup(association.Close)
		p.associations = append(p.associations, association)
	}
	return p
}

// send keeps each SLS to one association. What fails shows as missing.
func (p *point) send(from mtp.PointCode, service mtp.ServiceIndicator, sls uint8, payload []byte) {
	label := mtp.Label{OPC: from, DPC: us, SI: service, NI: mtp.National, SLS: sls % 16}
	_ = p.associations[int(sls)%len(p.associations)].Send(label, payload)
}

// pacer repeats pieces of work until it is stopped.
type pacer struct {
	ctx     context.Context
	cancel  context.CancelFunc
	running sync.WaitGroup
}

const pace = 50 * time.Millisecond

func (r *rig) newPacer() *pacer {
	p := new(pacer)
	p.ctx, p.cancel = context.WithCancel(r.Context())
	r.Cleanup(p.stop)
	return p
}

func (p *pacer) repeat(work func()) {
	p.running.Go(func() {
		// Each has a phase of its own, so that a fault always finds some work under way.
		for pause := rand.N(pace); p.ctx.Err() == nil; pause = pace {
			time.Sleep(pause)
			work()
		}
	})
}

func (p *pacer) stop() {
	p.cancel()
	p.running.Wait()
}
