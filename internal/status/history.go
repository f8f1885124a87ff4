package status

import (
	"maps"
	"time"

	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
)

const (
	rateSpan, recentSpan = 5 * time.Second, time.Minute
	// An ingress announces every second, so counts older than this have stopped rising.
	stillAfter = 1500 * time.Millisecond
	// sampleGap thins out the announcements that changes of state bring.
	sampleGap = 900 * time.Millisecond
)

type counterKind uint8

const (
	received counterKind = iota
	originated
	sent
	consumed
	returned
	discarded
	rule
	peerReceived
	peerSent
	peerDiscarded
	pointReceived
	pointSent
)

// counter names one of an ingress's counts.
type counter struct {
	kind   counterKind
	id     wire.ID
	code   mtp.PointCode
	reason string
}

func countersOf(ingress *netstate.Ingress) map[counter]uint64 {
	c := &ingress.Counts
	values := map[counter]uint64{{kind: received}: c.Received, {kind: originated}: c.Originated, {kind: sent}: c.Sent, {kind: consumed}: c.Consumed}
	for reason, count := range c.Returned {
		values[counter{kind: returned, reason: reason}] = count
	}
	for reason, count := range c.Discarded {
		values[counter{kind: discarded, reason: reason}] = count
	}
	for id, count := range c.Rules {
		values[counter{kind: rule, id: id}] = count
	}
	for _, peer := range ingress.Peers {
		id := wire.NameID(peer.Name)
		values[counter{kind: peerReceived, id: id}], values[counter{kind: peerSent, id: id}] = peer.Received, peer.Sent
		values[counter{kind: peerDiscarded, id: id}] = peer.Discarded
	}
	for _, traffic := range ingress.Traffic {
		values[pointCounter(pointReceived, traffic.Network, traffic.Code)] = traffic.Received
		values[pointCounter(pointSent, traffic.Network, traffic.Code)] = traffic.Sent
	}
	maps.DeleteFunc(values, func(_ counter, value uint64) bool { return value == 0 })
	return values
}

type sample struct {
	at     time.Time
	values map[counter]uint64
}

// history holds the last minute of each ingress's counts, oldest first. Keeping
// the instances apart stops one that starts or ends from showing as traffic.
type history map[string][]sample

func (h history) record(now time.Time, ingresses map[string]netstate.Ingress) {
	maps.DeleteFunc(h, func(instance string, _ []sample) bool {
		_, alive := ingresses[instance]
		return !alive
	})
	for instance, ingress := range ingresses {
		samples, latest := h[instance], sample{now, countersOf(&ingress)}
		n := len(samples)
		switch {
		case n > 0 && maps.Equal(samples[n-1].values, latest.values):
			continue
		case n > 0 && now.Sub(samples[n-1].at) > stillAfter:
			samples = append(samples, sample{now.Add(-time.Second), samples[n-1].values})
		case n > 1 && samples[n-1].at.Sub(samples[n-2].at) < sampleGap:
			samples = samples[:n-1]
		}
		for len(samples) > 1 && now.Sub(samples[1].at) > recentSpan {
			samples = samples[1:]
		}
		h[instance] = append(samples, latest)
	}
}

func (h history) counts(now time.Time) map[counter]Count {
	counts := map[counter]Count{}
	for _, samples := range h {
		latest := samples[len(samples)-1]
		if now.Sub(latest.at) > stillAfter {
			latest.at = now
		}
		short, long := lastBefore(samples, latest.at.Add(-rateSpan)), lastBefore(samples, now.Add(-recentSpan))
		for key, total := range latest.values {
			count := Count{Total: total, Recent: total - min(long.values[key], total)}
			if span := min(latest.at.Sub(short.at), rateSpan+stillAfter); span >= sampleGap {
				count.Rate = float64(total-min(short.values[key], total)) / span.Seconds()
			}
			sum := counts[key]
			sum.add(count)
			counts[key] = sum
		}
	}
	return counts
}

// lastBefore returns the counts as they stood at a time, or the oldest known.
func lastBefore(samples []sample, at time.Time) sample {
	for len(samples) > 1 && !samples[1].at.After(at) {
		samples = samples[1:]
	}
	return samples[0]
}

func (c *Count) add(other Count) {
	c.Total, c.Rate, c.Recent = c.Total+other.Total, c.Rate+other.Rate, c.Recent+other.Recent
}
