package gtt

import (
	"context"
	"hash/crc32"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"siete.dev/siete/internal/board"
	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/lease"
	"siete.dev/siete/internal/netstate"
)

// standByTime is how long a request is kept for another instance to be found silent.
const standByTime = time.Second

// share answers this instance's part of the requests on one subject. Every instance
// gets them all, as a queue group would go on giving some to one that is frozen.
type share struct {
	self   string
	answer nats.MsgHandler

	mu sync.Mutex
	// takers are the instances that share the requests.
	takers []string
	// kept are the latest requests that fell to others.
	kept []keptRequest
}

type keptRequest struct {
	*nats.Msg
	came time.Time
}

// follow keeps the takers up to date until ctx ends, and answers what then falls to us.
func (s *share) follow(ctx context.Context, members *board.Watcher[netstate.Member], roll *lease.Roll) {
	for ctx.Err() == nil {
		all, membersChanged := members.Watch()
		takers, steadyChanged := roll.Steady(netstate.Serving(all, bus.GTT))
		s.mu.Lock()
		s.takers = takers
		s.forget()
		s.kept = slices.DeleteFunc(s.kept, func(r keptRequest) bool { return s.take(r.Msg) })
		s.mu.Unlock()
		select {
		case <-membersChanged:
		case <-steadyChanged:
		case <-ctx.Done():
		}
	}
}

func (s *share) receive(request *nats.Msg) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.take(request) && len(request.Data) <= maxQuestionSize {
		s.kept = append(s.kept, keptRequest{request, time.Now()})
	}
	s.forget()
}

// take answers a request that falls to this instance. With no taker, all do.
func (s *share) take(request *nats.Msg) bool {
	chosen := lease.Choose(s.takers, crc32.ChecksumIEEE([]byte(request.Reply)))
	if chosen != "" && chosen != s.self {
		return false
	}
	s.answer(request)
	return true
}

func (s *share) forget() {
	for len(s.kept) > maxPending || len(s.kept) > 0 && time.Since(s.kept[0].came) > standByTime {
		s.kept[0], s.kept = keptRequest{}, s.kept[1:]
	}
}
