package relay

import (
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

const (
	// reportEvery is P of Q.714 §5.2.7: a sender gets SSC for its first message and every eighth.
	reportEvery   = 8
	highestReport = 8
)

// pace spreads what is done to only some messages.
type pace struct {
	// turn counts the messages whose importance equalled a restriction level.
	turn uint32
	// batch counts batches, and reports holds what each sender has been told.
	batch   uint64
	reports map[wire.ID]report
	// prohibited is the last word of a prohibited subsystem in this batch.
	prohibited sender
}

type report struct {
	batch uint64
	// due is how many more messages pass without SSC.
	due int
}

type sender struct {
	network wire.ID
	code    mtp.PointCode
	ssn     uint8
}

func (p *pace) startBatch() { p.batch, p.prohibited = p.batch+1, sender{} }

// firstProhibited is false for the rest of a run of messages to one subsystem.
func (p *pace) firstProhibited(in *wire.Record, ssn uint8) bool {
	last := p.prohibited
	p.prohibited = sender{in.Network, in.OPC, ssn}
	return p.prohibited != last
}

// sheds reports whether the restriction towards a point bars the message: all
// below its level, and a part of those at it (Q.715 §9.3).
func (r *router) sheds(next *snapshot.PointCode) bool {
	point := r.view.Point(next.Network, next.Code)
	if point == nil {
		return false
	}
	m := &r.message
	level, sublevel := point.Restriction()
	importance := m.EffectiveImportance()
	shed := importance < level
	if importance == level && sublevel > 0 {
		// The segments of a train share their fate: some alone are of no use.
		turn := uint32(m.Segmentation.Reference)
		if !m.IsSegment() {
			r.pace.turn++
			turn = r.pace.turn
		}
		// Multiples of the golden ratio spread evenly, also over traffic with a pattern.
		shed = uint64(turn*0x9e3779b1)*netstate.Sublevels>>32 < uint64(sublevel)
	}
	if shed {
		r.tally.shed[importance]++
	}
	return shed
}

// reportCongestion tells the sender of the present record that this node is
// congested (Q.715 §9.4). Once a batch is enough: more would add to the load.
func (r *router) reportCongestion(level uint8) {
	in := &r.in
	from := r.from.PointCode(in.OPC)
	// Earlier editions would discard it (Q.715 §6.2.3.3).
	if from == nil || in.SI != mtp.SCCP || !r.from.IsLocal(in.DPC) || from.SCCP.Edition != snapshot.WhiteBook1996 {
		return
	}
	last := r.pace.reports[from.ID]
	if last.due > 0 || last.batch == r.pace.batch {
		last.due--
		r.pace.reports[from.ID] = last
		return
	}
	r.pace.reports[from.ID] = report{batch: r.pace.batch, due: reportEvery - 1}
	r.originate()
	r.head.OPC, r.head.DPC = in.DPC, in.OPC
	ssc := sccp.Management{Type: sccp.SSC, SSN: sccp.SSNManagement, PointCode: in.DPC, CongestionLevel: min(level, highestReport)}
	start := len(r.out)
	r.out = ssc.AppendUnitdataAs(r.head.Begin(r.out), from.SCCP.MessageType)
	wire.End(r.out, start)
	r.tally.congestionReports++
}
