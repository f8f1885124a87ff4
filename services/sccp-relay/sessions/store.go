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

	"github.com/nats-io/nats.go/jetstream"

	"siete.dev/siete/internal/wire"
)

const (
	// sectionsBucket holds, under v1.PARTITION, the keys owner, segments and page.NUMBER.
	sectionsBucket    = "sections"
	ownerKey          = "owner"
	segmentsKey       = "segments"
	pageKey           = "page."
	maxSegmentsStored = 768 << 10

	storeTimeout = 2 * time.Second
	// savePause lets the changes of a busy partition gather in fewer writes.
	savePause = 10 * time.Millisecond
	// checkInterval is how often an idle owner makes sure that NATS still has its sections.
	checkInterval = 10 * time.Second
)

// store keeps a partition's sections in NATS, behind the traffic's back.
type store struct {
	*partition
	bucket jetstream.KeyValue
	// token names this tenure in the key owner.
	token string
	woken chan struct{}
	// behind says that the partition is counted as unsaved. It is under the partition's lock.
	behind bool
}

func newStore(p *partition) *store {
	return &store{partition: p, token: rand.Text(), woken: make(chan struct{}, 1)}
}

func (s *store) name(key string) string { return "v1." + strconv.Itoa(int(s.key)) + "." + key }

// open opens the bucket, and returns the token of the partition's last owner.
func (s *store) open(ctx context.Context) (owner string, err error) {
	ctx, cancel := context.WithTimeout(ctx, storeTimeout)
	defer cancel()
	bucket, err := s.Bus.KeyValue(ctx, jetstream.KeyValueConfig{Bucket: sectionsBucket, Storage: jetstream.MemoryStorage})
	if err != nil {
		return "", err
	}
	s.bucket = bucket
	entry, err := bucket.Get(ctx, s.name(ownerKey))
	if err == nil {
		return string(entry.Value()), nil
	}
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		return "", nil
	}
	return "", err
}

func (s *store) put(ctx context.Context, key string, value []byte) error {
	if s.lost() {
		return context.Cause(s.tenure)
	}
	ctx, cancel := context.WithTimeout(ctx, storeTimeout)
	defer cancel()
	_, err := s.bucket.Put(ctx, s.name(key), value)
	return err
}

// takeOver gives the partition its machine.
func (s *store) takeOver(ctx context.Context) error {
	owner, err := s.open(ctx)
	if err != nil {
		return err
	}
	if m, token := s.shelves[s.key].take(owner); m != nil {
		s.machine, s.token = m, token
		m.ledger.markAll()
		return nil
	}
	var pages map[int][]byte
	var segments []byte
	if owner != "" {
		if pages, segments, err = s.read(ctx); err != nil {
			return err
		}
	}
	if len(segments) > 0 {
		err = s.put(ctx, segmentsKey, nil)
	}
	if err = errors.Join(err, s.put(ctx, ownerKey, []byte(s.token))); err != nil {
		return err
	}
	m := newMachine(s.key, mathrand.Uint32N(perPartition), s.Snapshot(), &s.counts)
	s.machine, m.now = m, time.Since(s.started)
	if err := m.restore(pages); err != nil {
		s.Log.Warn("some stored connection sections cannot be read", "partition", s.key, "error", err)
	}
	for r := new(wire.Record); r.Next(&segments); {
		m.receive(r)
	}
	if len(m.sections) > 0 {
		s.Log.Info("connection sections taken over", "partition", s.key, "sections", len(m.sections))
	}
	return nil
}

func (s *store) read(ctx context.Context) (pages map[int][]byte, segments []byte, err error) {
	watcher, err := s.bucket.Watch(ctx, s.name(">"), jetstream.IgnoreDeletes())
	if err != nil {
		return nil, nil, err
	}
	defer func() { _ = watcher.Stop() }() // NATS drops it in any case.
	for pages = map[int][]byte{}; ; {
		select {
		case entry, open := <-watcher.Updates():
			if !open {
				return nil, nil, errors.New("NATS stopped sending them")
			}
			if entry == nil {
				return pages, segments, nil
			}
			if page, err := strconv.Atoi(strings.TrimPrefix(entry.Key(), s.name(pageKey))); err == nil {
				pages[page] = entry.Value()
			} else if entry.Key() == s.name(segmentsKey) {
				segments = entry.Value()
			}
		case <-time.After(2 * storeTimeout):
			return nil, nil, errors.New("NATS is too slow in sending them")
		}
	}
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
			pause = storeTimeout / 4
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
	owner, err := s.open(ctx)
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
			return fmt.Errorf("page %d of partition %d: %w", page, s.key, err)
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
	s.shelves[s.key].put(s.machine, s.token)
}
