package ingress

import (
	"log/slog"
	"slices"
	"time"

	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/wire"
)

// Every pod reckons the state of each peer from its own ASPs and those that the
// others announce, and so all come to the same result without a leader.

// strangerTimeout is how long a pod that sends to us may take to appear on the board.
const strangerTimeout = 5 * time.Second

// pod is another ingress instance.
type pod struct {
	instance string
	// listed says that it has been on the board. If not, it is forgotten at expires.
	listed  bool
	expires time.Time
	// lost says that it has gone, and its outbox is being emptied.
	lost     bool
	draining bool
	peers    map[wire.ID]*netstate.Peer
	outbox   outbox
	// bouncing holds the peers for which we have bounced one of its messages. The
	// later ones must follow that one back, until its marker comes.
	bouncing map[wire.ID]bool
	// doubtful is how many more undelivered frames it may have acted on after all.
	doubtful int
}

func (c *core) pod(instance string) *pod {
	other := c.pods[instance]
	if other == nil {
		other = &pod{instance: instance, bouncing: map[wire.ID]bool{}, expires: c.now.Add(strangerTimeout)}
		other.outbox.pod = other
		c.pods[instance] = other
	}
	return other
}

// observe takes in what the ingress instances announce.
func (c *core) observe(documents map[string]netstate.Ingress) {
	for instance, other := range c.pods {
		if _, there := documents[instance]; !there && (other.listed || c.due(other.expires)) {
			c.lose(other)
		}
	}
	for instance, document := range documents {
		if instance == c.instance {
			continue
		}
		other := c.pod(instance)
		if other.lost {
			continue
		}
		if !other.listed {
			c.log(slog.LevelInfo, "ingress joined", slog.String("ingress", instance))
		}
		other.listed, other.draining = true, document.Draining
		other.peers = make(map[wire.ID]*netstate.Peer, len(document.Peers))
		for i := range document.Peers {
			other.peers[wire.NameID(document.Peers[i].Name)] = &document.Peers[i]
		}
		c.adopt(other)
	}
}

// lose forgets a pod's ASPs. The node answers with undelivered for what the pod
// never acknowledged, and then with forget.
func (c *core) lose(other *pod) {
	if other.lost {
		return
	}
	level := slog.LevelWarn
	if other.draining {
		level = slog.LevelInfo
	}
	c.log(level, "ingress left", slog.String("ingress", other.instance))
	other.lost, other.listed, other.peers, other.doubtful = true, false, nil, framesInDoubt
	for _, p := range c.peers {
		if slices.ContainsFunc(p.asps, func(member *asp) bool { return member.pod == other }) {
			c.await(p, other)
		}
	}
	c.adopt(other)
	c.list(&other.outbox)
}

func (c *core) forget(other *pod) {
	delete(c.pods, other.instance)
	for _, p := range c.peers {
		if c.arrived(p, other, p.changeover.awaited[other]); !p.changeover.running() && p.returned.size > 0 {
			c.release(p)
		}
	}
}

// adopt brings our picture of a pod's ASPs up to date.
func (c *core) adopt(other *pod) {
	for id, p := range c.peers {
		var state netstate.Peer
		if announced := other.peers[id]; announced != nil {
			state = *announced
		}
		c.adoptReports(p, state.Reports)
		if c.adoptASPs(p, other, state.ASPs) {
			c.settle(p)
		}
	}
}

func (c *core) adoptASPs(p *peer, other *pod, announced []netstate.ASP) (changed bool) {
	before := len(p.asps)
	p.asps = slices.DeleteFunc(p.asps, func(member *asp) bool {
		return member.pod == other && !slices.ContainsFunc(announced, func(state netstate.ASP) bool { return state.ID == member.id })
	})
	changed = len(p.asps) != before
	for _, state := range announced {
		member := p.remote(other, state.ID)
		if member == nil {
			member, changed = &asp{peer: p, id: state.ID, pod: other}, true
			p.asps = append(p.asps, member)
		}
		changed = changed || state.Active != member.active || state.Since != member.since
		member.active, member.since, member.congestion = state.Active, state.Since, state.Congestion
	}
	return changed
}

// remote returns one of a pod's ASPs, or one of ours for a nil pod.
func (p *peer) remote(other *pod, id uint32) *asp {
	for _, member := range p.asps {
		if member.pod == other && member.id == id {
			return member
		}
	}
	return nil
}

func (c *core) adoptReports(p *peer, reports []netstate.Report) {
	var changed []*route
	for _, heard := range reports {
		if r := p.network.destination(heard.Code).through(p); r != nil && heard.At > r.report.at {
			r.report = report{heard.Reach, heard.At}
			changed = append(changed, r)
		}
	}
	c.reroute(changed)
}
