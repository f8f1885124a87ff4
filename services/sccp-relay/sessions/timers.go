package sessions

import (
	"container/heap"
	"time"
)

// timer is the place of a section or a train among the timers.
type timer struct {
	due time.Duration
	// position is one more than the index in the heap; zero when stopped.
	position int
}

func (t *timer) entry() *timer { return t }

// timed is what has a timer.
type timed interface {
	entry() *timer
	expire(m *machine)
}

// timers is a heap, with the earliest first.
type timers []timed

// set starts or moves a timer.
func (h *timers) set(t timed, due time.Duration) {
	e := t.entry()
	if e.due = due; e.position == 0 {
		heap.Push(h, t)
	} else {
		heap.Fix(h, e.position-1)
	}
}

func (h *timers) stop(t timed) {
	if position := t.entry().position; position != 0 {
		heap.Remove(h, position-1)
	}
}

// next returns when the earliest timer ends; zero if none runs.
func (h *timers) next() time.Duration {
	if len(*h) == 0 {
		return 0
	}
	return (*h)[0].entry().due
}

func (h *timers) popDue(now time.Duration) timed {
	if len(*h) == 0 || h.next() > now {
		return nil
	}
	first := (*h)[0]
	h.stop(first)
	return first
}

func (h *timers) Len() int           { return len(*h) }
func (h *timers) Less(i, j int) bool { return (*h)[i].entry().due < (*h)[j].entry().due }

func (h *timers) Swap(i, j int) {
	all := *h
	all[i], all[j] = all[j], all[i]
	all[i].entry().position, all[j].entry().position = i+1, j+1
}

func (h *timers) Push(item any) {
	t, _ := item.(timed)
	*h = append(*h, t)
	t.entry().position = len(*h)
}

func (h *timers) Pop() any {
	last := len(*h) - 1
	t := (*h)[last]
	(*h)[last], *h = nil, (*h)[:last]
	t.entry().position = 0
	return t
}
