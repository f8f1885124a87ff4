package ingress

import "siete.dev/siete/internal/wire"

// counts are plain numbers, since they change only under the node's lock.
type counts struct {
	received, originated, consumed uint64
	// enqueued is what has been sent or is in an association's queue.
	enqueued            uint64
	fromPods, toPods    uint64
	returned, discarded [wire.Reasons]uint64
	rules               ruleCounts

	refused, errorsSent, errorsReceived uint64
}

// maxRules is how many rules are counted apart: the first that take a message.
const maxRules = 1000

// ruleCounts is an open hash table, because a map would cost more than all the
// rest that is done for a message.
type ruleCounts struct {
	slots [4096]ruleCount
	used  int
	// other counts the rules that found no room.
	other uint64
}

type ruleCount struct {
	rule  wire.ID
	count uint64
}

func (t *ruleCounts) add(rule wire.ID) {
	if rule != 0 {
		*t.counter(rule)++
	}
}

func (t *ruleCounts) counter(rule wire.ID) *uint64 {
	for i := uint(rule); ; i++ {
		switch slot := &t.slots[i%uint(len(t.slots))]; {
		case slot.rule == rule:
			return &slot.count
		case slot.rule != 0:
		case t.used == maxRules:
			return &t.other
		default:
			slot.rule = rule
			t.used++
			return &slot.count
		}
	}
}

// keep forgets the rules that no longer have a name, which makes room for others.
func (t *ruleCounts) keep(name func(wire.ID) string) {
	before := t.slots
	t.slots, t.used = [len(t.slots)]ruleCount{}, 0
	for _, slot := range before {
		if slot.rule != 0 && name(slot.rule) != "" {
			*t.counter(slot.rule) = slot.count
		}
	}
}

func (c *core) ruleName(id wire.ID) string { return ruleName(c.config, id) }

// waiting counts the messages whose fate is open, but for those in the queues of associations.
func (c *core) waiting() int {
	count := c.relay.pending + c.delivering
	for _, p := range c.peers {
		count += p.held.count + p.returned.count
	}
	return count
}
