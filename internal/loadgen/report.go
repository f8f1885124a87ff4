package loadgen

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"siete.dev/siete/internal/output"
	"siete.dev/siete/pkg/sccp"
)

// Tally counts what arrived.
type Tally struct {
	// Received counts each message once, if it arrived whole.
	Received uint64 `json:"received"`
	Returned uint64 `json:"returned"`
	Doubled  uint64 `json:"doubled"`
	// Corrupt messages count as lost too.
	Corrupt uint64 `json:"corrupt"`
	// OutOfSequence came after a later message of their source and SLS.
	OutOfSequence uint64 `json:"outOfSequence"`
	// Foreign messages are not this generator's: SCCP management, say.
	Foreign uint64 `json:"foreign"`
}

// Report is the outcome of a run. Its JSON is a promise to scripts, in which
// times are nanoseconds.
type Report struct {
	Sent uint64 `json:"sent"`
	Tally
	// Lost is what was neither received nor returned. Until the run has ended, it
	// includes what is under way.
	Lost         uint64                      `json:"lost"`
	ReturnCauses map[sccp.ReturnCause]uint64 `json:"returnCauses,omitempty"`
	// Elapsed runs from the first message sent to the last sent or received, and
	// Rate is the messages received in each second of it.
	Elapsed time.Duration `json:"elapsed"`
	Rate    float64       `json:"rate"`
	Delay   Delay         `json:"delay"`
	// Peers is by name.
	Peers map[string]PeerReport `json:"peers"`
	// Redials counts associations that came back, and Congestion the SCONs received.
	Redials    int    `json:"redials"`
	Congestion uint64 `json:"congestion"`
}

// Delay is the time from when a message was due to leave until it was received.
type Delay struct {
	Median time.Duration `json:"median"`
	P90    time.Duration `json:"p90"`
	P99    time.Duration `json:"p99"`
	P999   time.Duration `json:"p999"`
	Max    time.Duration `json:"max"`
}

// PeerReport counts one peer's messages. Returned is those that came back to it.
type PeerReport struct {
	Sent     uint64 `json:"sent"`
	Received uint64 `json:"received"`
	Returned uint64 `json:"returned"`
}

// Report gives the counts so far. It may be called while Run runs.
func (g *Generator) Report() Report {
	c := g.checker
	c.mu.Lock()
	defer c.mu.Unlock()
	h := &c.delays
	r := Report{
		Tally: c.tally, Peers: map[string]PeerReport{}, ReturnCauses: map[sccp.ReturnCause]uint64{}, Congestion: g.congestion.Load(),
		Delay: Delay{h.quantile(0.5), h.quantile(0.9), h.quantile(0.99), h.quantile(0.999), h.longest},
	}
	for _, a := range g.associations {
		sent, peer := a.sent.Load(), r.Peers[a.peer.Name]
		r.Peers[a.peer.Name] = PeerReport{peer.Sent + sent, peer.Received + a.received, peer.Returned + a.returned}
		r.Sent, r.Redials = r.Sent+sent, r.Redials+a.link.Redials()
	}
	for cause, count := range &c.causes {
		if count > 0 {
			r.ReturnCauses[sccp.ReturnCause(cause)] = count
		}
	}
	r.Lost = r.Sent - min(r.Received+r.Returned, r.Sent)
	if began := time.Duration(g.began.Load()); began > 0 {
		r.Elapsed = max(cmp.Or(time.Duration(g.ended.Load()), g.now()), c.last) - began
		r.Rate = float64(r.Received) / max(r.Elapsed, 1).Seconds()
	}
	return r
}

// Progress writes a line of counts at each interval, until ctx ends.
func (g *Generator) Progress(ctx context.Context, w io.Writer, interval time.Duration) {
	for last, ticks := (Report{}), time.Tick(interval); ; {
		select {
		case <-ctx.Done():
			return
		case <-ticks:
		}
		r := g.Report()
		_, _ = fmt.Fprintf(w, "%6v  %s sent, %s received a second, %s returned, %s under way or lost\n", r.Elapsed.Round(time.Second),
			output.Count(r.Sent), output.Count(int64(float64(r.Received-last.Received)/interval.Seconds())), output.Count(r.Returned), output.Count(r.Lost))
		last = r
	}
}

// Err says what went wrong, unless every message was received once, whole and
// in sequence.
func (r Report) Err() error {
	var faults []string
	for _, fault := range []struct {
		count uint64
		what  string
	}{{r.Lost, "lost"}, {r.Returned, "returned"}, {r.Doubled, "doubled"}, {r.Corrupt, "corrupt"}, {r.OutOfSequence, "out of sequence"}} {
		if fault.count > 0 {
			faults = append(faults, output.Count(fault.count)+" "+fault.what)
		}
	}
	switch {
	case len(faults) > 0:
		return fmt.Errorf("of %s messages: %s", output.Count(r.Sent), strings.Join(faults, ", "))
	case r.Sent == 0:
		return errors.New("no message was sent")
	default:
		return nil
	}
}

func (r Report) String() string {
	summary := output.NewTable()
	summary.Row("Sent", output.Count(r.Sent)+" in "+r.Elapsed.Round(time.Millisecond).String())
	summary.Row("Received", fmt.Sprintf("%s, %s a second", output.Count(r.Received), output.Count(int64(r.Rate+0.5))))
	for _, cause := range slices.Sorted(maps.Keys(r.ReturnCauses)) {
		summary.Row("Returned", fmt.Sprintf("%s with cause %d (%[2]v)", output.Count(r.ReturnCauses[cause]), cause))
	}
	summary.Row("Check", fmt.Sprintf("%s lost, %s doubled, %s corrupt, %s out of sequence",
		output.Count(r.Lost), output.Count(r.Doubled), output.Count(r.Corrupt), output.Count(r.OutOfSequence)))
	if d := r.Delay; r.Received > 0 {
		summary.Row("Delay", fmt.Sprintf("median %v, p90 %v, p99 %v, p99.9 %v, worst %v", round(d.Median), round(d.P90), round(d.P99), round(d.P999), round(d.Max)))
	}
	if r.Foreign+r.Congestion > 0 || r.Redials > 0 {
		summary.Row("Also", fmt.Sprintf("%s messages of others, %s SCON, %d redials", output.Count(r.Foreign), output.Count(r.Congestion), r.Redials))
	}
	peers := output.NewTable("PEER", "SENT", "RECEIVED", "RETURNED")
	for _, name := range slices.Sorted(maps.Keys(r.Peers)) {
		peer := r.Peers[name]
		peers.Row(name, output.Count(peer.Sent), output.Count(peer.Received), output.Count(peer.Returned))
	}
	return summary.String() + "\n" + peers.String()
}

// round keeps three figures.
func round(d time.Duration) time.Duration {
	unit := time.Duration(1)
	for d >= 1000*unit {
		unit *= 10
	}
	return d.Round(unit)
}
