package isupcc

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/services/isup-cc/control"
)

// A partition is stored as a ring of KV entries. Each write holds the circuits
// that changed since the last, and one slice of all the others, so the ring
// always holds everything and no write is large.
const (
	bucketName = "circuits"
	ringSize   = 32

	// refreshInterval paces writes with nothing new, which find out a lost bucket.
	refreshInterval = 5 * time.Second
	writeTimeout    = 5 * time.Second
	maxUnanswered   = 8192
)

// An entry is the version, whether it holds every circuit, its sequence number,
// its writer, and circuits.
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
	// writer tells this tenure's entries from those of any other.
	writer   uint64
	sequence uint64
	written  time.Time
	// begun says that every circuit has been written once.
	begun bool
}

func newJournal(sequence uint64) *journal {
	return &journal{writer: rand.Uint64(), sequence: sequence}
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

func (s *store) bucket(ctx context.Context) (jetstream.KeyValue, error) {
	ctx, stop := context.WithTimeout(ctx, writeTimeout)
	defer stop()
	return s.bus.KeyValue(ctx, jetstream.KeyValueConfig{Bucket: bucketName, Storage: jetstream.MemoryStorage})
}

func entryName(key uint32, sequence uint64) string {
	return fmt.Sprintf("v%d.%d.%d", entryVersion, key, sequence%ringSize)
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
	subject := "$KV." + s.bus.Subjects.Bucket(bucketName) + "." + entryName(p.key, j.sequence)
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
	return binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(header, j.sequence), j.writer)
}

// handOver writes a partition's last entry, and waits for it.
func (s *store) handOver(ctx context.Context, p *partition, state []byte) error {
	bucket, err := s.bucket(ctx)
	if err != nil {
		return err
	}
	entry := append(p.journal.nextHeader(true), state...)
	_, err = bucket.Put(ctx, entryName(p.key, p.journal.sequence), entry)
	return err
}

func (s *store) remove(ctx context.Context, key uint32) error {
	bucket, err := s.bucket(ctx)
	for slot := uint64(0); err == nil && slot < ringSize; slot++ {
		err = bucket.Delete(ctx, entryName(key, slot))
	}
	return err
}

// savedState is what a ring says.
type savedState struct {
	entries          []byte
	trust            control.Trust
	sequence, writer uint64
}

type ringEntry struct {
	whole            bool
	sequence, writer uint64
	circuits         []byte
}

func (s *store) load(ctx context.Context, key uint32) (savedState, error) {
	bucket, err := s.bucket(ctx)
	if err != nil {
		return savedState{}, err
	}
	var values [][]byte
	for slot := range uint64(ringSize) {
		entry, err := bucket.Get(ctx, entryName(key, slot))
		if err == nil {
			values = append(values, entry.Value())
		} else if !errors.Is(err, jetstream.ErrKeyNotFound) {
			return savedState{}, err
		}
	}
	return readRing(values), nil
}

// readRing joins the last writer's entries, from its last whole one on. They
// are exact if none is missing.
func readRing(values [][]byte) savedState {
	var ring []ringEntry
	for _, v := range values {
		if len(v) >= entryHeaderSize && v[0] == entryVersion {
			ring = append(ring, ringEntry{v[1] != 0, binary.LittleEndian.Uint64(v[2:]), binary.LittleEndian.Uint64(v[10:]), v[entryHeaderSize:]})
		}
	}
	if len(ring) == 0 {
		return savedState{trust: control.NothingStored}
	}
	slices.SortFunc(ring, func(a, b ringEntry) int { return cmp.Compare(a.sequence, b.sequence) })
	last := ring[len(ring)-1]
	ring = slices.DeleteFunc(ring, func(e ringEntry) bool { return e.writer != last.writer })
	first := len(ring) - 1
	for first > 0 && !ring[first].whole {
		first--
	}
	ring = ring[first:]

	saved := savedState{trust: control.Behind, sequence: last.sequence, writer: last.writer}
	unbroken := last.sequence-ring[0].sequence == uint64(len(ring)-1)
	if unbroken && (ring[0].whole || len(ring) == ringSize) {
		saved.trust = control.Exact
	}
	for _, e := range ring {
		saved.entries = append(saved.entries, e.circuits...)
	}
	return saved
}
