package bus

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// stateTimeout bounds each exchange with the bucket.
const stateTimeout = time.Second

// State is the KV bucket of one service: its leases, and what must outlive their
// owners. They share it so that whoever could take a lease can read the rest,
// even while other buckets elect a leader.
//
// Reads ask the leader. The client's own may be answered by a server that is
// behind, or be sent to one that is frozen.
type State struct {
	bus      *Bus
	bucket   string
	creating sync.Mutex
}

// Revision names one value of a key. The Number of one that was never written is zero.
type Revision struct {
	Key    string
	Number uint64
}

// ErrRevision reports that a key is no longer at the revision that a write expected.
var ErrRevision = errors.New("the key has been written since")

// Subject is where a value for the key is published.
func (s *State) Subject(key string) string { return "$KV." + s.bucket + "." + key }

// Open creates the bucket if NATS lacks it. The other methods do so when they find it missing.
func (s *State) Open(ctx context.Context) error {
	s.creating.Lock()
	defer s.creating.Unlock()
	ctx, stop := context.WithTimeout(ctx, 2*stateTimeout)
	defer stop()
	_, err := s.bus.KeyValue(ctx, jetstream.KeyValueConfig{Bucket: StateBucket(s.bus.Service), Storage: jetstream.MemoryStorage})
	return err
}

// Get returns a key's value, which is empty if it was never written.
func (s *State) Get(ctx context.Context, key string) (value []byte, revision Revision, err error) {
	revision.Key = key
	question, err := json.Marshal(map[string]string{"last_by_subj": s.Subject(key)})
	if err != nil {
		return nil, revision, err
	}
	asking, stop := context.WithTimeout(ctx, stateTimeout)
	defer stop()
	reply, err := s.bus.Control.RequestWithContext(asking, jetstream.DefaultAPIPrefix+"STREAM.MSG.GET.KV_"+s.bucket, question)
	var answer struct {
		Error   *jetstream.APIError `json:"error"`
		Message struct {
			Sequence uint64 `json:"seq"`
			Data     []byte `json:"data"`
		} `json:"message"`
	}
	if err == nil {
		err = json.Unmarshal(reply.Data, &answer)
	}
	switch {
	case err != nil:
	case answer.Error == nil, answer.Error.ErrorCode == jetstream.JSErrCodeMessageNotFound:
		return answer.Message.Data, Revision{key, answer.Message.Sequence}, nil
	case answer.Error.ErrorCode == jetstream.JSErrCodeStreamNotFound:
		return nil, revision, s.Open(ctx)
	default:
		err = answer.Error
	}
	return nil, revision, fmt.Errorf("reading %s in the NATS bucket %s: %w", key, s.bucket, err)
}

// All returns the values of the keys that begin with prefix, which ends in a
// dot, by the rest of their names.
func (s *State) All(ctx context.Context, prefix string) (map[string][]byte, error) {
	subjects, err := s.list(ctx, prefix)
	if err != nil {
		return nil, fmt.Errorf("listing %s in the NATS bucket %s: %w", prefix, s.bucket, err)
	}
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	var mu sync.Mutex
	var reads sync.WaitGroup
	values, turns := map[string][]byte{}, make(chan struct{}, 16)
	for subject := range subjects {
		turns <- struct{}{}
		reads.Go(func() {
			defer func() { <-turns }()
			name := strings.TrimPrefix(subject, s.Subject(prefix))
			value, _, err := s.Get(ctx, prefix+name)
			if err != nil {
				fail(err)
			}
			mu.Lock()
			defer mu.Unlock()
			values[name] = value
		})
	}
	reads.Wait()
	return values, context.Cause(ctx)
}

func (s *State) list(ctx context.Context, prefix string) (map[string]uint64, error) {
	asking, stop := context.WithTimeout(ctx, stateTimeout)
	defer stop()
	stream, err := s.bus.JetStream.Stream(asking, "KV_"+s.bucket)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return nil, s.Open(ctx)
	}
	if err != nil {
		return nil, err
	}
	info, err := stream.Info(asking, jetstream.WithSubjectFilter(s.Subject(prefix+">")))
	if err != nil {
		return nil, err
	}
	return info.State.Subjects, nil
}

// Put writes a key. After an error NATS may have lost all the others.
func (s *State) Put(ctx context.Context, key string, value []byte) error {
	_, err := s.write(ctx, key, value)
	return err
}

// PutIf writes a key while another is still at the given revision.
func (s *State) PutIf(ctx context.Context, key string, value []byte, condition Revision) error {
	_, err := s.write(ctx, key, value, jetstream.WithExpectLastSequenceForSubject(condition.Number, s.Subject(condition.Key)))
	return err
}

// Swap writes a key that is still at the given revision, and returns the new one.
func (s *State) Swap(ctx context.Context, from Revision, value []byte) (Revision, error) {
	number, err := s.write(ctx, from.Key, value, jetstream.WithExpectLastSequencePerSubject(from.Number))
	return Revision{from.Key, number}, err
}

func (s *State) write(ctx context.Context, key string, value []byte, options ...jetstream.PublishOpt) (uint64, error) {
	writing, stop := context.WithTimeout(ctx, stateTimeout)
	defer stop()
	for options = append(options, jetstream.WithRetryAttempts(0)); ; time.Sleep(time.Millisecond) {
		ack, err := s.bus.JetStream.Publish(writing, s.Subject(key), value, options...)
		refusal, refused := errors.AsType[*jetstream.APIError](err)
		switch {
		case err == nil:
			return ack.Sequence, nil
		case refused && refusal.ErrorCode == jetstream.JSErrCodeStreamWrongLastSequenceConstant:
			// A cluster takes one write at a time that depends on a key, and answers it before it takes the next.
			continue
		case refused && refusal.ErrorCode == jetstream.JSErrCodeStreamWrongLastSequence:
			err = ErrRevision
		case errors.Is(err, jetstream.ErrNoStreamResponse):
			err = errors.Join(err, s.Open(ctx))
		}
		return 0, fmt.Errorf("writing %s in the NATS bucket %s: %w", key, s.bucket, err)
	}
}

// ServersAnswer reports whether the servers that hold the bucket have all been heard
// within the given time, but for those that have been gone too long to have clients.
func (s *State) ServersAnswer(ctx context.Context, within time.Duration) bool {
	const longGone, tries, pause = 4 * time.Second, 4, 10 * time.Millisecond
	ctx, stop := context.WithTimeout(ctx, stateTimeout)
	defer stop()
	// With nothing to write, the leader hears from the others only once a second.
	if s.Put(ctx, "v1.probe", nil) != nil {
		return false
	}
	for range tries {
		stream, err := s.bus.JetStream.Stream(ctx, "KV_"+s.bucket)
		if err != nil {
			return false
		}
		cluster := stream.CachedInfo().Cluster
		if cluster == nil || !slices.ContainsFunc(cluster.Replicas, func(p *jetstream.PeerInfo) bool { return p.Active > within && p.Active < longGone }) {
			return true
		}
		time.Sleep(pause) // A write waits only for the majority.
	}
	return false
}
