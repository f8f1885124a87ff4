package lease

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"siete.dev/siete/internal/bus"
)

var errLost = errors.New("the lease was lost")

// Tenure is one spell of owning a key. As a context it ends when the owner is to
// hand over, or has lost the key.
type Tenure struct {
	context.Context
	Key uint32
	// Kept outlasts a hand-over: it ends when the key is lost, or the owner has returned.
	Kept context.Context

	epoch uint64
	// lease is its entry in KV, as it wrote it.
	lease bus.Revision
	roll  *Roll
	end   context.CancelFunc
}

// Epoch is greater than that of every earlier tenure of the key.
func (t *Tenure) Epoch() uint64 { return t.epoch }

// Held reports whether the owner may act: ask before each step. After a freeze
// or a loss of NATS it waits, for 4 s at most, until that is known.
func (t *Tenure) Held() bool {
	for {
		assured, renewed := t.roll.assured()
		if assured {
			return t.Kept.Err() == nil
		}
		select {
		case <-renewed:
		case <-t.Kept.Done():
			return false
		}
	}
}

// Put writes to the service's State. NATS refuses it once another has taken the
// key, however long it was on its way. Make one call at a time.
func (t *Tenure) Put(ctx context.Context, name string, value []byte) error {
	if !t.Held() {
		return errLost
	}
	state := t.roll.bus.State
	err := state.PutIf(ctx, name, value, t.lease)
	if !errors.Is(err, bus.ErrRevision) {
		return err
	}
	// Either another has the key, or NATS has lost the lease with all else.
	stored, revision, err := state.Get(ctx, t.lease.Key)
	if err != nil {
		return err
	}
	if revision.Number != 0 && parseEntry(stored).Epoch != t.epoch {
		t.Lose()
		return errLost
	}
	t.lease = revision
	if err := t.write(ctx, t.roll.bus.Instance); err != nil {
		return err
	}
	return state.PutIf(ctx, name, value, t.lease)
}

// Lose ends the tenure with no hand-over, because another has the key.
func (t *Tenure) Lose() { t.lose("another instance has taken it") }

func (t *Tenure) lose(why string) {
	if t.Kept.Err() == nil {
		t.end()
		t.roll.bus.Log.Warn("lease lost", "key", t.Key, "cause", why)
	}
}

// entry is a lease in KV. A key that was handed back has no owner.
type entry struct {
	Owner string `json:"owner,omitempty"`
	Epoch uint64 `json:"epoch"`
}

func parseEntry(stored []byte) (e entry) {
	_ = json.Unmarshal(stored, &e) // What cannot be read is replaced.
	return e
}

// nextEpoch follows the clock too, so that epochs rise when NATS has lost the bucket.
func (e entry) nextEpoch() uint64 { return max(e.Epoch+1, uint64(time.Now().UnixMicro())) }

// write replaces the lease, unless another has done so.
func (t *Tenure) write(ctx context.Context, owner string) error {
	value, err := json.Marshal(entry{owner, t.epoch})
	if err != nil {
		return err
	}
	written, err := t.roll.bus.State.Swap(ctx, t.lease, value)
	if err == nil {
		t.lease = written
	}
	return err
}
