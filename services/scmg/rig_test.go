package scmg

import (
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"testing"
	"time"

	"siete.dev/siete/internal/handoff"
	"siete.dev/siete/internal/load/loadtest"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/app"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

// The points of the tests. Each has a peer of its own, and stp also leads to hlr.
const us, msc, hlr, stp, mate, antique mtp.PointCode = 200, 100, 301, 400, 500, 600

var network = wire.NameID("net")

func peerOf(code mtp.PointCode) wire.ID { return wire.NameID(fmt.Sprint("p", code)) }

// configuration takes further fields of the SignallingPoint.
func configuration(t testing.TB, fields string) *snapshot.Snapshot {
	t.Helper()
	documents := []string{
		loadtest.Resource("SignallingPoint", "stp", `{networks: [{name: net, indicator: National, localCode: 200, aliases: [210]}],
			listeners: [{name: l, transport: TCP}], `+fields+`}`),
		loadtest.Resource("PointCode", "msc", `{code: 100, routes: [{peer: p100}]}`),
		loadtest.Resource("PointCode", "hlr", `{code: 301, routes: [{peer: p301}, {peer: p400, priority: 1}]}`),
		loadtest.Resource("PointCode", "stp", `{code: 400, routes: [{peer: p400}], sccp: {messageType: XUDT}}`),
		loadtest.Resource("PointCode", "mate", `{code: 500, routes: [{peer: p500}]}`),
		loadtest.Resource("PointCode", "antique", `{code: 600, routes: [{peer: p600}], sccp: {edition: RedBook}}`),
		loadtest.Resource("Subsystem", "hlr", `{pointCode: hlr, ssn: 6, concerned: [msc, hlr, antique]}`),
		loadtest.Resource("Subsystem", "alone", `{ssn: 8, concerned: [msc]}`),
		loadtest.Resource("Subsystem", "paired", `{ssn: 9, concerned: [msc], mate: mate}`),
	}
	for _, code := range []mtp.PointCode{msc, hlr, stp, mate, antique} {
		spec := fmt.Sprintf(`{routingContext: %d, accept: {listener: l, from: [127.0.0.1]}}`, code)
		documents = append(documents, loadtest.Resource("Peer", fmt.Sprint("p", code), spec))
	}
	for i := range documents {
		documents[i] = strings.ReplaceAll(documents[i], "\n\t\t\t", " ")
	}
	return loadtest.Snapshot(t, documents...)
}

// rig is a machine with a fake clock. Its steps return it, to read as a transcript.
type rig struct {
	*machine
	t *testing.T
}

func newRig(t *testing.T, fields string) *rig {
	t.Helper()
	m := newMachine(configuration(t, fields), slog.New(slog.DiscardHandler), new(counters))
	m.now = time.Unix(1, 0)
	return &rig{m, t}
}

func delivery(origin mtp.PointCode, data []byte) wire.Record {
	record := wire.Record{Network: network, Peer: peerOf(origin), Label: mtp.Label{OPC: origin, DPC: us, SI: mtp.SCCP}, Data: data}
	handoff.Management(&record)
	return record
}

func (r *rig) take(record wire.Record) *rig {
	r.receive(&record)
	return r
}

func (r *rig) from(origin mtp.PointCode, kind sccp.ManagementType, code mtp.PointCode, ssn uint8) *rig {
	return r.take(delivery(origin, (&sccp.Management{Type: kind, PointCode: code, SSN: ssn}).AppendUnitdata(nil)))
}

func (r *rig) ssc(level uint8) *rig {
	return r.take(delivery(hlr, (&sccp.Management{Type: sccp.SSC, PointCode: hlr, SSN: 1, CongestionLevel: level}).AppendUnitdata(nil)))
}

func (r *rig) status(action wire.Action, user mtp.ServiceIndicator, cause uint8) *rig {
	return r.take(wire.Record{Action: action, Network: network, Cause: cause, Label: mtp.Label{DPC: hlr, SI: user}})
}

func (r *rig) unreachable(codes ...mtp.PointCode) *rig {
	r.routes(func(p *snapshot.PointCode) bool { return !slices.Contains(codes, p.Code) })
	return r
}

func (r *rig) says(ssn uint8, replica string, phase, want app.Phase) *rig {
	r.t.Helper()
	if status := r.hello(ssn, &app.Hello{Replica: replica, Phase: phase}); status.Phase != want {
		r.t.Fatalf("%s says %s: got %+v, want %s", replica, phase, status, want)
	}
	return r
}

// wait runs the timers just when the machine asks for that.
func (r *rig) wait(d time.Duration) *rig {
	end := r.now.Add(d)
	for !r.due.IsZero() && !r.due.After(end) {
		r.now = r.due
		r.expire()
	}
	r.now = end
	return r
}

func describe(t testing.TB, records []byte) (lines []string) {
	t.Helper()
	for record := new(wire.Record); record.Next(&records); {
		var unitdata sccp.Message
		var g sccp.Management
		if unitdata.Parse(record.Data) != nil || g.Parse(unitdata.Data) != nil || record.Action != wire.Send {
			t.Fatalf("sent %+v, which is no SCMG message", record)
		}
		lines = append(lines, fmt.Sprintf("%s %d/%d to %d", g.Type, g.PointCode, g.SSN, record.DPC))
	}
	return lines
}

// sent checks all that was sent since the last call.
func (r *rig) sent(want ...string) *rig {
	r.t.Helper()
	if got := describe(r.t, r.out); !slices.Equal(got, want) {
		r.t.Fatalf("sent %q, want %q", got, want)
	}
	r.out = nil
	return r
}

// holds checks what the relays would be told.
func (r *rig) holds(want string) *rig {
	r.t.Helper()
	var parts []string
	state := r.state()
	for _, p := range state.Points {
		level, sublevel := p.Restriction()
		switch {
		case p.Unavailable:
			parts = append(parts, fmt.Sprintf("%d unavailable", p.Code))
		case len(p.Prohibited) > 0:
			parts = append(parts, fmt.Sprintf("%d prohibits %v", p.Code, p.Prohibited))
		default:
			parts = append(parts, fmt.Sprintf("%d at %d.%d", p.Code, level, sublevel))
		}
	}
	for _, l := range state.Local {
		parts = append(parts, fmt.Sprintf("%d served by %v", l.SSN, l.Replicas))
	}
	if got := strings.Join(parts, "; "); got != want {
		r.t.Fatalf("the state is %q, want %q", got, want)
	}
	return r
}

func (r *rig) ignored(reason wire.Reason, want int64) *rig {
	r.t.Helper()
	if got := r.counts.ignored[reason].Load(); got != want {
		r.t.Fatalf("%d ignored for %s, want %d", got, reason, want)
	}
	return r
}
