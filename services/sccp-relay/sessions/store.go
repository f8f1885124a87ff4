package sessions

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	mathrand "math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"time"

	"siete.dev/siete/internal/wire"
)

const (
	// The relays' bucket holds, under v1.sections.PARTITION, the keys owner, segments and page.NUMBER.
	ownerKey          = "owner"
	segmentsKey       = "segments"
	pageKey           = "page."
	maxSegmentsStored = 768 << 10

	// savePause lets the changes of a busy partition gather in fewer writes.
	savePause  = 10 * time.Millisecond
	faultPause = 500 * time.Millisecond
	// checkInterval is how often an idle owner makes sure that NATS still has its sections.
	checkInterval = 10 * time.Second
)

// store keeps a partition's sections in NATS, behind the traffic's back.
type store struct {
	*partition
	// token names this tenure in the key owner.
	token string
	woken chan struct{}
	// behind says that the partition is counted as unsaved. It is under the partition's lock.
	behind bool
}

func newStore(p *partition) *store {
	return &store{partition: p, token: rand.Text(), woken: make(chan struct{}, 1)}
}

func (s *store) name(key string) string {
	return "v1.sections." + strconv.Itoa(int(s.tenure.Key)) + "." + key
}

// owner returns the token of the partition's last owner.
func (s *store) owner(ctx context.Context) (string, error) {
	token, _, err := s.Bus.State.Get(ctx, s.name(ownerKey))
	return string(token), err
}

func (s *store) put(ctx context.Context, key string, value []byte) error {
	return s.tenure.Put(ctx, s.name(key), value)
}

// takeOver gives the partition its machine.
func (s *store) takeOver(ctx context.Context) error {
	owner, err := s.owner(ctx)
	if err != nil {
		return err
	}
	if m, token := s.shelves[s.tenure.Key].take(owner); m != nil {
		s.machine, s.token = m, token
		m.ledger.markAll()
		return nil
	}
	var stored map[string][]byte
	if owner != "" {
		if stored, err = s.Bus.State.All(ctx, s.name("")); err != nil {
			return err
		}
	}
	pages, segments := map[int][]byte{}, stored[segmentsKey]
	for key, value := range stored {
		if page, err := strconv.Atoi(strings.TrimPrefix(key, pageKey)); err == nil {
			pages[page] = value
		}
	}
	if len(segments) > 0 {
		err = s.put(ctx, segmentsKey, nil)
	}
	if err = errors.Join(err, s.put(ctx, ownerKey, []byte(s.token))); err != nil {
		return err
	}
	m := newMachine(s.tenure.Key, mathrand.Uint32N(perPartition), s.Snapshot(), &s.counts)
	s.machine, m.now = m, time.Since(s.started)
	if err := m.restore(pages); err != nil {
		s.Log.Warn("some stored connection sections cannot be read", "partition", s.tenure.Key, "error", err)
	}
	for r := new(wire.Record); r.Next(&segments); {
		m.receive(r)
	}
	if len(m.sections) > 0 {
		s.Log.Info("connection sections taken over", "partition", s.tenure.Key, "sections", len(m.sections))
	}
	return nil
}

// wake has the dirty pages written. The partition's lock is held.
func (s *store) wake() {
	s.setBehind(true)
	select {
	case s.woken <- struct{}{}:
	default:
	}
}

func (s *store) setBehind(behind bool) {
	switch {
	case behind && !s.behind:
		s.counts.unsaved.Add(1)
	case !behind && s.behind:
		s.counts.unsaved.Add(-1)
	}
	s.behind = behind
}

// keep writes pages as they change, until ctx ends.
func (s *store) keep(ctx context.Context) {
	ticker := time.NewTicker(checkInterval)
	defer ticker.Stop()
	for doubt := true; ; {
		select {
		case <-s.woken:
		case <-ticker.C:
			s.step(func(m *machine) { doubt = doubt || len(m.sections) > 0 })
		case <-ctx.Done():
			return
		}
		err := s.check(ctx, doubt)
		if err == nil {
			err = s.save(ctx, false)
		}
		pause := savePause
		if doubt = err != nil; doubt && ctx.Err() == nil {
			s.Log.Warn("cannot store connection sections", "error", err)
			s.step(func(*machine) { s.wake() })
			pause = faultPause
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
		}
	}
}

// check has everything written again if NATS has lost it.
func (s *store) check(ctx context.Context, doubt bool) error {
	if !doubt {
		return nil
	}
	owner, err := s.owner(ctx)
	if err != nil || owner == s.token {
		return err
	}
	s.step(func(m *machine) { m.ledger.markAll() })
	return s.put(ctx, ownerKey, []byte(s.token))
}

// save writes the pages that are dirty now. It holds the lock only to encode each.
func (s *store) save(ctx context.Context, flows bool) error {
	ledger := &s.machine.ledger
	s.mu.Lock()
	pages := slices.Collect(maps.Keys(ledger.dirty))
	s.mu.Unlock()
	for _, page := range pages {
		s.mu.Lock()
		data := ledger.encode(page, flows)
		s.mu.Unlock()
		if err := s.put(ctx, pageKey+strconv.Itoa(page), data); err != nil {
			s.mu.Lock()
			defer s.mu.Unlock()
			ledger.mark(page)
			return fmt.Errorf("page %d of partition %d: %w", page, s.tenure.Key, err)
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.setBehind(len(ledger.dirty) > 0)
	return nil
}

// handOver writes all that the next owner needs. The machine has stopped.
func (s *store) handOver(ctx context.Context, segments []byte) error {
	err := s.save(ctx, true)
	if err == nil && len(segments) > 0 {
		err = s.put(ctx, segmentsKey, segments)
	}
	return err
}

// leave ends the tenure. No step runs after it.
func (s *store) leave() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.setBehind(false)
	if s.stopped {
		s.machine.close()
		return
	}
	for _, c := range s.couriers {
		c.recall(s.machine)
	}
	s.machine.dropSegments()
	s.shelves[s.tenure.Key].put(s.machine, s.token)
}
