package isupcc

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/services/isup-cc/control"
)

// A partition is stored as a ring of KV entries. Each write holds the circuits
// that changed since the last, and one slice of all the others, so the ring
// always holds everything and no write is large.
//
// There are two rings, and each owner takes the one that the last did not. So what
// a frozen owner had yet to write spoils nothing: NATS could refuse it only at the
// price of one write at a time.
const (
	ringSize = 32

	// refreshInterval paces writes with nothing new, which find out a lost bucket.
	refreshInterval = 5 * time.Second
	writeTimeout    = 5 * time.Second
	maxUnanswered   = 8192
)

// An entry is the version, whether it holds every circuit, its sequence number,
// the epoch of its writer, and circuits.
const (
	entryVersion    = 1
	entryHeaderSize = 1 + 1 + 8 + 8
)

type store struct {
	bus    *bus.Bus
	writes jetstream.JetStream
	// failed says that a write was lost, so that all must be written anew.
	failed chan struct{}
}

// journal is how far one tenure has got in its partition's ring.
type journal struct {
	epoch    uint64
	ring     int
	sequence uint64
	written  time.Time
	// begun says that every circuit has been written once.
	begun bool
}

func (j *journal) restart() { j.begun = false }

func newStore(b *bus.Bus) (*store, error) {
	s := &store{bus: b, failed: make(chan struct{}, 1)}
	var err error
	s.writes, err = jetstream.New(b.Traffic,
		jetstream.WithPublishAsyncTimeout(writeTimeout), jetstream.WithPublishAsyncMaxPending(2*maxUnanswered),
		jetstream.WithPublishAsyncErrHandler(func(jetstream.JetStream, *nats.Msg, error) { s.writeFailed() }))
	if err != nil {
		return nil, fmt.Errorf("opening JetStream: %w", err)
	}
	return s, nil
}

func (s *store) close() { s.writes.CleanupPublisher() }

func ringsName(key uint32) string { return fmt.Sprintf("v%d.circuits.%d.", entryVersion, key) }

// entryName is that of the last entry that was begun.
func (j *journal) entryName(key uint32) string {
	return fmt.Sprintf("%s%d.%d", ringsName(key), j.ring, j.sequence%ringSize)
}

// due reports whether a partition needs a write.
func (p *partition) due(now time.Time) bool {
	return !p.journal.begun || p.Changed() || now.Sub(p.journal.written) >= refreshInterval
}

// write does not wait for NATS. It uses the connection that carries signalling,
// so the write arrives before any message that is sent after it.
func (s *store) write(p *partition, now time.Time) {
	j := p.journal
	j.written = now
	entry := j.nextHeader(!j.begun)
	if j.begun {
		entry = p.AppendChanges(entry, int(j.sequence%ringSize), ringSize)
	} else {
		entry, j.begun = p.AppendAll(entry, false), true
	}
	if s.writes.PublishAsyncPending() >= maxUnanswered {
		s.writeFailed()
		return
	}
	subject := s.bus.State.Subject(j.entryName(p.key))
	if _, err := s.writes.PublishAsync(subject, entry, jetstream.WithRetryAttempts(0)); err != nil {
		s.writeFailed()
	}
}

func (s *store) writeFailed() {
	select {
	case s.failed <- struct{}{}:
	default:
	}
}

func (j *journal) nextHeader(whole bool) []byte {
	j.sequence++
	header := append(make([]byte, 0, 1024), entryVersion, 0)
	if whole {
		header[1] = 1
	}
	return binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(header, j.sequence), j.epoch)
}

// handOver writes a partition's last entry, and waits for it.
func (s *store) handOver(ctx context.Context, p *partition, state []byte) error {
	entry := append(p.journal.nextHeader(true), state...)
	return s.bus.State.Put(ctx, p.journal.entryName(p.key), entry)
}

func (s *store) remove(ctx context.Context, key uint32) error {
	entries, err := s.bus.State.All(ctx, ringsName(key))
	for name := range entries {
		if err == nil {
			err = s.bus.State.Put(ctx, ringsName(key)+name, nil)
		}
	}
	return err
}

// savedState is what the last owner's ring says.
type savedState struct {
	entries []byte
	trust   control.Trust
	epoch   uint64
	ring    int
}

type ringEntry struct {
	whole           bool
	ring            int
	sequence, epoch uint64
	circuits        []byte
}

func (s *store) load(ctx context.Context, key uint32) (savedState, error) {
	entries, err := s.bus.State.All(ctx, ringsName(key))
	return readRings(entries), err
}

// readRings joins the last owner's entries, from its last whole one on. They
// are exact if none is missing.
func readRings(values map[string][]byte) savedState {
	var ring []ringEntry
	for name, v := range values {
		if len(v) < entryHeaderSize || v[0] != entryVersion {
			continue
		}
		e := ringEntry{whole: v[1] != 0, sequence: binary.LittleEndian.Uint64(v[2:]), epoch: binary.LittleEndian.Uint64(v[10:]), circuits: v[entryHeaderSize:]}
		if strings.HasPrefix(name, "1.") {
			e.ring = 1
		}
		ring = append(ring, e)
	}
	if len(ring) == 0 {
		return savedState{trust: control.NothingStored}
	}
	slices.SortFunc(ring, func(a, b ringEntry) int {
		return cmp.Or(cmp.Compare(a.epoch, b.epoch), cmp.Compare(a.sequence, b.sequence))
	})
	last := ring[len(ring)-1]
	ring = slices.DeleteFunc(ring, func(e ringEntry) bool { return e.epoch != last.epoch })
	first := len(ring) - 1
	for first > 0 && !ring[first].whole {
		first--
	}
	ring = ring[first:]

	saved := savedState{trust: control.Behind, epoch: last.epoch, ring: last.ring}
	unbroken := last.sequence-ring[0].sequence == uint64(len(ring)-1)
	if unbroken && (ring[0].whole || len(ring) == ringSize) {
		saved.trust = control.Exact
	}
	for _, e := range ring {
		saved.entries = append(saved.entries, e.circuits...)
	}
	return saved
}
