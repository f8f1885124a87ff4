package ingress

import (
	"log/slog"
	"slices"
	"time"

	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/isup"
	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

// A queue that outgrows softLimit first slows its senders, so that a burst loses
// nothing. But they may have other traffic, so they wait only for a queue that
// is moving. One that is not is congested, and sheds by importance.
const (
	softLimit = 128 << 10
	// stallTime is how long senders wait for a queue that has stopped, unless it
	// holds deepLimit: then they are so fast that to read on would lose messages.
	stallTime = 300 * time.Millisecond
	deepLimit = 4 << 20
	// congestedDelay is the queue delay at which a queue is congested. Each
	// shedStep beyond it sheds one more importance, if the queue holds a softLimit for each.
	congestedDelay = time.Second
	shedStep       = 200 * time.Millisecond
	// hardLimit bounds one queue, and totalLimit all that are above softLimit.
	hardLimit  = 32 << 20
	totalLimit = 128 << 20
	// controlReserve is the room in a full queue for messages other than DATA.
	controlReserve = 1 << 20
	// congestionMemory is how long a destination counts as congested after the last sign of it.
	congestionMemory = time.Second
	// maxCongestion is the highest level of SCON.
	maxCongestion = 3
)

// backlog measures a queue.
type backlog struct {
	size int
	// oldest is when the first of its content came, and progress when it last moved.
	oldest, progress time.Time
}

func (b *backlog) delay(now time.Time) time.Duration {
	if b.size == 0 {
		return 0
	}
	return now.Sub(b.oldest)
}

// presses reports whether the senders should wait for it.
func (b *backlog) presses(now time.Time) bool {
	return b.size >= softLimit && b.delay(now) < congestedDelay && (b.size >= deepLimit || now.Sub(b.progress) < stallTime)
}

// level is its congestion level, from 0 to maxCongestion.
func (b *backlog) level(now time.Time) uint8 {
	return uint8(min(b.delay(now)/congestedDelay, maxCongestion))
}

// threshold is the least importance that it still takes.
func (b *backlog) threshold(now time.Time) int {
	return min(int((b.delay(now)-congestedDelay)/shedStep), b.size/softLimit)
}

// fits reports whether a queue has room for a message, and if not discards it.
// If the queue is long, it notes that the sender may have to wait for it.
func (c *core) fits(b *backlog, r *wire.Record) bool {
	if b.size < softLimit {
		return true
	}
	if b.size >= hardLimit || c.queued >= totalLimit {
		c.discard(r, wire.QueueFull)
		return false
	}
	waits := c.feeder
	if waits == nil {
		if c.lastSource == nil || c.lastSource.ID != r.Peer {
			if c.lastSource = c.peers[r.Peer]; c.lastSource == nil {
				return true
			}
		}
		waits = &c.lastSource.waits
	}
	if !slices.Contains(*waits, b) {
		*waits = append(*waits, b)
	}
	return true
}

// mustWait reports whether any of the backlogs presses, and forgets those that have cleared.
func (c *core) mustWait(waits *[]*backlog) bool {
	if len(*waits) == 0 {
		return false
	}
	*waits = slices.DeleteFunc(*waits, func(b *backlog) bool { return b.size < softLimit })
	return slices.ContainsFunc(*waits, func(b *backlog) bool { return b.presses(c.now) })
}

// mayRead reports whether to take more from an association.
func (c *core) mayRead(a *association) bool {
	if a.aborted {
		return true // Its reader must find that out.
	}
	if a.work > workLimit {
		return false
	}
	for _, member := range a.asps {
		if c.mustWait(&member.peer.waits) {
			return false
		}
	}
	return true
}

// survives reports whether a message gets past the congestion of an association,
// if it has any. If not, it is discarded.
func (c *core) survives(a *association, d *destination, r *wire.Record) bool {
	level := a.queue.level(c.now)
	if level == 0 {
		return true
	}
	c.congest(d, level)
	if int(importance(r)) < a.queue.threshold(c.now) {
		c.discard(r, wire.Congestion)
		return false
	}
	return true
}

// importance is SCCP's (Q.714 table 2). For ISUP, what ends a call outranks what starts one.
func importance(r *wire.Record) uint8 {
	const newCall, ordinary, callInProgress = 3, 4, 6
	switch r.SI {
	case mtp.SCCP:
		var message sccp.Message
		if message.Parse(r.Data) != nil {
			return 0
		}
		return message.EffectiveImportance()
	case mtp.ISUP:
		if len(r.Data) > 2 && isup.Type(r.Data[2]) == isup.IAM {
			return newCall
		}
		return callInProgress
	default:
		return ordinary
	}
}

// congest marks a destination congested, and tells our own user parts (Q.704 §11.2.3).
func (c *core) congest(d *destination, level uint8) {
	if d.congestion == 0 {
		c.changed = true
		c.log(slog.LevelWarn, "point code congested", slog.String("pointCode", d.Name), slog.Int("level", int(level)))
	}
	d.congestion, d.calm = level, c.now.Add(congestionMemory)
	if c.fresh(notice{network: d.Network, kind: m3ua.SCON, code: d.Code}) {
		c.indicate(d, wire.Congested, mtp.SCCP, level)
		c.indicate(d, wire.Congested, mtp.ISUP, level)
	}
}

// warnSender answers a message for a congested destination with SCON.
func (c *core) warnSender(r *wire.Record, d *destination) {
	if source := c.peers[r.Peer]; source != nil && source.Network == d.Network {
		c.tell(source, m3ua.SCON, d.Code, d.congestion)
	}
}

func (c *core) tickCongestion(d *destination) {
	if c.due(d.calm) {
		d.congestion, d.calm, c.changed = 0, time.Time{}, true
		c.log(slog.LevelInfo, "point code no longer congested", slog.String("pointCode", d.Name))
	}
}

// tickPeerCongestion publishes which of a peer's associations are congested, so
// that other pods can warn their own senders.
func (c *core) tickPeerCongestion(p *peer) {
	for _, member := range p.asps {
		if a := member.association; a != nil {
			if level := a.queue.level(c.now); level != member.congestion {
				member.congestion, c.changed = level, true
			}
		}
	}
}
