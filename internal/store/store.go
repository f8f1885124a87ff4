// Package store passes the encoded snapshot from whoever compiles it to the
// services: the bytes through the NATS object store under their ID, and the ID
// through KV, for those who start later, and through a message, for speed.
package store

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"siete.dev/siete/internal/bus"
)

const (
	pointerKey     = "current"
	pointerVersion = 1
	pollInterval   = time.Second
	readTimeout    = 2 * time.Second
)

// ErrNone reports that NATS holds no snapshot.
var ErrNone = errors.New("NATS holds no configuration yet")

// pointer names the current snapshot.
type pointer struct {
	Version int    `json:"version"`
	ID      string `json:"id"`
	// Serial grows with each snapshot, so that a stale read is not taken for a change.
	Serial int64 `json:"serial"`
}

// Publish makes a snapshot the current one. If NATS has it already it writes
// nothing and does not call encode, so calling it every few seconds rebuilds
// whatever NATS has lost.
func Publish(ctx context.Context, b *bus.Bus, id string, encode func() ([]byte, error)) error {
	bucket, err := b.ObjectStore(ctx, jetstream.ObjectStoreConfig{Bucket: bus.SnapshotBucket})
	if err != nil {
		return err
	}
	objects, err := withStream(ctx, b, bucket)
	if err != nil {
		return fmt.Errorf("storing the snapshot: %w", err)
	}
	pointers, err := b.KeyValue(ctx, jetstream.KeyValueConfig{Bucket: bus.ConfigBucket})
	if err != nil {
		return err
	}
	if err := objects.putIfMissing(ctx, id, encode); err != nil {
		if errors.Is(err, nats.ErrTimeout) { // The object store's own word for it.
			err = context.DeadlineExceeded
		}
		return fmt.Errorf("storing the snapshot: %w", err)
	}
	previous, _ := readPointer(ctx, pointers) // One that cannot be read is replaced.
	if previous.ID == id {
		return nil
	}
	data, err := json.Marshal(pointer{Version: pointerVersion, ID: id, Serial: max(previous.Serial+1, time.Now().UnixNano())})
	if err != nil {
		return err
	}
	if _, err := pointers.Put(ctx, pointerKey, data); err != nil {
		return fmt.Errorf("naming the snapshot: %w", err)
	}
	_ = b.Control.Publish(b.Subjects.Config(), data) // Followers poll too.
	objects.keepOnly(ctx, id, previous.ID)           // A follower may be reading the previous one.
	return nil
}

// Read returns the current snapshot.
func Read(ctx context.Context, b *bus.Bus) ([]byte, error) {
	p, err := current(ctx, b)
	if err != nil {
		return nil, err
	}
	return fetch(ctx, b, p.ID)
}

func current(ctx context.Context, b *bus.Bus) (pointer, error) {
	ctx, stop := context.WithTimeout(ctx, readTimeout)
	defer stop()
	pointers, err := b.JetStream.KeyValue(ctx, b.Subjects.Bucket(bus.ConfigBucket))
	if errors.Is(err, jetstream.ErrBucketNotFound) {
		return pointer{}, ErrNone
	}
	if err != nil {
		return pointer{}, fmt.Errorf("asking NATS for the configuration: %w", err)
	}
	return readPointer(ctx, pointers)
}

func readPointer(ctx context.Context, pointers jetstream.KeyValue) (pointer, error) {
	entry, err := pointers.Get(ctx, pointerKey)
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		return pointer{}, ErrNone
	}
	if err != nil {
		return pointer{}, fmt.Errorf("asking NATS for the configuration: %w", err)
	}
	return parsePointer(entry.Value())
}

func parsePointer(data []byte) (pointer, error) {
	var p pointer
	if err := json.Unmarshal(data, &p); err != nil {
		return pointer{}, fmt.Errorf("reading the snapshot's name: %w", err)
	}
	if p.Version != pointerVersion {
		return pointer{}, fmt.Errorf("reading the snapshot's name: %w", bus.ErrVersion)
	}
	return p, nil
}

// Follow calls use with the current snapshot and each later one until ctx ends.
// One that use refuses is not offered again.
func Follow(ctx context.Context, b *bus.Bus, use func(data []byte) error) error {
	announced := make(chan *nats.Msg, 16)
	subscription, err := b.Control.ChanSubscribe(b.Subjects.Config(), announced)
	if err != nil {
		return fmt.Errorf("subscribing to new snapshots: %w", err)
	}
	defer func() { _ = subscription.Unsubscribe() }()
	f := follower{bus: b, use: use}
	for pause := time.Duration(0); ; {
		select {
		case <-ctx.Done():
			return nil
		case message := <-announced:
			for len(announced) > 0 {
				message = <-announced
			}
			if p, err := parsePointer(message.Data); err == nil {
				f.wanted = p
			}
		case <-time.After(pause):
			f.poll(ctx)
		}
		if pause = pollInterval; !f.catchUp(ctx) {
			pause = pollInterval / 10
		}
	}
}

type follower struct {
	bus       *bus.Bus
	use       func([]byte) error
	wanted    pointer
	have      string
	complaint string
}

func (f *follower) poll(ctx context.Context) {
	p, err := current(ctx, f.bus)
	if err == nil && p.Serial > f.wanted.Serial {
		f.wanted = p
	}
	if err != nil && f.have == "" {
		f.complain(ctx, err)
	}
}

// catchUp reports whether the follower has a snapshot, and the one it wants.
func (f *follower) catchUp(ctx context.Context) bool {
	if f.wanted.ID == f.have {
		return f.have != ""
	}
	data, err := fetch(ctx, f.bus, f.wanted.ID)
	if err != nil {
		f.complain(ctx, err)
		return false
	}
	f.have = f.wanted.ID
	if err := f.use(data); err != nil {
		f.bus.Log.Error("the new configuration cannot be used", "snapshot", f.have, "error", err)
	}
	return true
}

func (f *follower) complain(ctx context.Context, err error) {
	if ctx.Err() == nil && f.bus.Connected() && err.Error() != f.complaint {
		f.complaint = err.Error()
		f.bus.Log.Info("waiting for the configuration", "cause", err)
	}
}
