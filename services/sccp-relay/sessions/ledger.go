package sessions

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

const (
	pageSlots  = 32
	pageFormat = 1
)

// ledger arranges the sections in pages, which are stored whole. Slots are used
// again, so the pages are never more than the busiest moment needed; and a page
// that changes often is written no more often than the store can take it.
type ledger struct {
	slots []*section
	free  []int32
	dirty map[int]bool
}

// entry is a section in a page. Its user follows it as JSON.
type entry struct {
	Local, Remote, Mate           sccp.Reference
	Network, Peer                 wire.ID
	Label                         mtp.Label
	State                         state
	Class, Credit, Cause          uint8
	SendSequence, ReceiveSequence uint8
	UserSize                      uint16
}

func (l *ledger) add(s *section) {
	if last := len(l.free) - 1; last >= 0 {
		s.slot, l.free = l.free[last], l.free[:last]
		l.slots[s.slot] = s
	} else {
		s.slot, l.slots = int32(len(l.slots)), append(l.slots, s)
	}
}

func (l *ledger) remove(s *section) {
	l.slots[s.slot], l.free = nil, append(l.free, s.slot)
	l.touch(s)
}

func (l *ledger) touch(s *section) { l.mark(int(s.slot) / pageSlots) }

func (l *ledger) mark(page int) {
	if l.dirty == nil {
		l.dirty = map[int]bool{}
	}
	l.dirty[page] = true
}

func (l *ledger) markAll() {
	for page := 0; page*pageSlots < len(l.slots); page++ {
		l.mark(page)
	}
}

// encode returns a page as it is now, and takes it for written. With flows it
// holds all that another owner needs to go on without a reset.
func (l *ledger) encode(page int, flows bool) []byte {
	delete(l.dirty, page)
	data := []byte{pageFormat}
	for _, s := range l.slots[min(page*pageSlots, len(l.slots)):min((page+1)*pageSlots, len(l.slots))] {
		if s == nil {
			continue
		}
		e := entry{
			Local: s.local, Remote: s.remote, Network: s.network, Peer: s.peer, Label: s.label, State: s.state,
			Class: s.class, Credit: s.credit, Cause: s.cause, SendSequence: s.sendSequence, ReceiveSequence: s.receiveSequence,
		}
		var u []byte
		if s.mate != nil {
			e.Mate = s.mate.local
		} else if s.user != nil {
			u = s.user.encode(flows)
		}
		e.UserSize = uint16(len(u))
		data, _ = binary.Append(data, binary.LittleEndian, &e) // Its size is fixed.
		data = append(data, u...)
	}
	return data
}

func (u user) encode(withFlow bool) []byte {
	if !withFlow {
		u.Flow = nil
	}
	data, _ := json.Marshal(u) // It holds only plain values.
	return data
}

// hasFlow reports whether the section has state that only a hand-over stores.
func (s *section) hasFlow() bool {
	return s.class == flowControlled || s.user != nil && s.user.Flow.Partial != nil
}

// handOver marks the pages that have more to say to a new owner, and returns
// the segments in reassembly, in at most room octets.
func (m *machine) handOver(room int) []byte {
	for _, s := range m.sections {
		if s.user != nil {
			s.user.Flow.begun.Release()
		}
		if s.hasFlow() {
			m.ledger.touch(s)
		}
	}
	var records []byte
	for _, t := range m.trains {
		if len(records)+len(t.records) <= room {
			records = append(records, t.records...)
			t.begun.Release()
		} else {
			m.derail(t, sccp.ReturnErrorInLocalProcessing, noRoom)
		}
	}
	return records
}

// restore takes over the pages of an earlier owner. What it cannot read, the
// far ends clear by inactivity control.
func (m *machine) restore(pages map[int][]byte) error {
	var faults error
	mates := map[*section]sccp.Reference{}
	for _, page := range slices.Sorted(maps.Keys(pages)) {
		if err := m.restorePage(page, pages[page], mates); err != nil {
			faults = errors.Join(faults, fmt.Errorf("page %d: %w", page, err))
			m.ledger.mark(page)
		}
	}
	for slot, s := range slices.Backward(m.ledger.slots) {
		if s == nil {
			m.ledger.free = append(m.ledger.free, int32(slot))
		}
	}
	// Pages are written one by one, so two mates may have been stored at different times.
	for s, ref := range mates {
		if mate := m.sections[ref]; mate != nil && mates[mate] == s.local && canCouple(s, mate) {
			s.mate = mate
		}
	}
	m.recalled, m.recallUntil = map[farEnd]*section{}, m.now+recallTime
	for s := range mates {
		if m.resume(s); s.user != nil {
			m.recalled[farEnd{place{s.network, s.label.DPC}, s.remote}] = s
		}
	}
	return faults
}

// recallTime is how long after a takeover ingress may still repeat a CR.
const recallTime = 5 * time.Second

// farEnd names a section as the other side does.
type farEnd struct {
	place
	reference sccp.Reference
}

// recall returns the section that an earlier owner opened for the same CR, or nil.
func (m *machine) recall(end farEnd) *section {
	if m.now >= m.recallUntil {
		m.recalled = nil
	}
	if s := m.recalled[end]; s != nil && s.user != nil {
		return s
	}
	return nil
}

func canCouple(a, b *section) bool {
	settingUp := a.state == offered && b.state == requested || a.state == requested && b.state == offered
	return a != b && a.user == nil && b.user == nil && (settingUp || a.established() && b.established())
}

func (m *machine) restorePage(page int, data []byte, mates map[*section]sccp.Reference) error {
	if len(data) == 0 || data[0] != pageFormat || page < 0 || page >= perPartition/pageSlots {
		return errors.New("it is of another version of Siete")
	}
	m.ledger.slots = append(m.ledger.slots, make([]*section, (page+1)*pageSlots-len(m.ledger.slots))...)
	for slot, rest := page*pageSlots, data[1:]; len(rest) > 0; slot++ {
		s, mate, size, err := decodeSection(rest)
		if err != nil || slot == len(m.ledger.slots) {
			return errors.Join(errors.New("it is damaged"), err)
		}
		if rest = rest[size:]; m.sections[s.local] == nil {
			s.slot, mates[s] = int32(slot), mate
			m.sections[s.local], m.ledger.slots[slot] = s, s
			m.counts.sections.inherit(s.peer)
		}
	}
	return nil
}

func decodeSection(data []byte) (s *section, mate sccp.Reference, size int, err error) {
	var e entry
	start, err := binary.Decode(data, binary.LittleEndian, &e)
	size = start + int(e.UserSize)
	if err != nil || size > len(data) || e.State < offered || e.State > releasing || e.Local > sccp.MaxReference {
		return nil, 0, 0, errors.New("a section is cut short, or its state or reference is impossible")
	}
	s = &section{
		local: e.Local, remote: e.Remote, network: e.Network, peer: e.Peer, label: e.Label, state: e.State,
		class: e.Class, credit: e.Credit, cause: e.Cause, sendSequence: e.SendSequence, receiveSequence: e.ReceiveSequence,
		inherited: true,
	}
	if e.UserSize > 0 && s.state != abandoned && s.state != releasing {
		err = json.Unmarshal(data[start:size], &s.user)
	}
	return s, e.Mate, size, err
}

// resume starts the timers of a restored section, and mends what a killed owner left undone.
func (m *machine) resume(s *section) {
	timers := &m.config.Timers
	// The last IT may be long ago. The next ones come soon, but not all at once.
	const spread = 1024
	s.heard, s.sent = m.now, m.now-timers.InactivitySend*time.Duration(spread+s.slot%spread)/(2*spread+1)
	switch s.state {
	case resetting:
		s.deadline = m.now + timers.Reset
	case releasing:
		s.deadline = m.now + timers.Release
	default:
		s.deadline = m.now + timers.ConnEst
	}
	m.schedule(s)
	switch u := s.user; {
	case u == nil && s.mate == nil:
		m.hangUp(s, ending{cause: uint8(sccp.ReleaseSCCPFailure)})
	case u != nil && u.Broken:
		u.Flow = &flow{}
		m.fail(s, sccp.ReleaseSubsystemCongestion)
	case u != nil && u.Partway && u.Flow == nil:
		u.Flow = &flow{}
		m.fail(s, sccp.ReleaseSCCPFailure)
	case u != nil && u.Flow == nil:
		u.Flow = &flow{}
		if s.class == flowControlled && s.established() {
			m.resetOnError(s, sccp.ResetNetworkOperational)
		}
	case u != nil:
		m.ledger.touch(s) // The stored flow is right only until the next message.
		if len(u.Flow.Partial) > 0 {
			m.counts.reassemblies.inherit(s.peer)
			m.beginMessage(s, m.now-partwayAfter)
		} else {
			u.Flow.Partial, u.Partway = nil, false
		}
		m.acknowledge(s)
	}
}

// lostConfirmation releases a connection that carries data although it was stored
// as in set-up: its owner passed the CC on, and did not live to store that.
func (m *machine) lostConfirmation(s *section, r *wire.Record, msg *sccp.Message) bool {
	data := msg.Type == sccp.DT1 || msg.Type == sccp.DT2 || msg.Type == sccp.ED
	if !data || s.network != r.Network || s.state != requested && (s.state != offered || s.label.DPC != r.OPC) {
		return false
	}
	for _, half := range []*section{s, s.mate} {
		if half != nil && half.state == offered {
			m.enter(half, active) // Its far end heeds RLSD now, and CREF no longer.
		}
	}
	m.fail(s, sccp.ReleaseSCCPFailure)
	return true
}
