package store

import (
	"context"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go/jetstream"

	"siete.dev/siete/internal/bus"
)

// The client's own Get and List make consumers, which no credential may: a consumer
// delivers to any subject that its maker names. So this file reads the stream.

// objects is the snapshot bucket, and the stream that holds it.
type objects struct {
	jetstream.ObjectStore
	stream jetstream.Stream
}

func withStream(ctx context.Context, b *bus.Bus, bucket jetstream.ObjectStore) (objects, error) {
	stream, err := b.JetStream.Stream(ctx, "OBJ_"+b.Subjects.Bucket(bus.SnapshotBucket))
	return objects{bucket, stream}, err
}

func chunkSubject(object *jetstream.ObjectInfo) string {
	return "$O." + object.Bucket + ".C." + object.NUID
}

func nameSubject(object *jetstream.ObjectInfo) string {
	return "$O." + object.Bucket + ".M." + base64.URLEncoding.EncodeToString([]byte(object.Name))
}

// whole reports whether NATS has all of an object. The client stores its name
// without waiting for its chunks, so a Put that failed can leave the name alone.
func (o objects) whole(ctx context.Context, id string) (bool, error) {
	object, err := o.GetInfo(ctx, id)
	if errors.Is(err, jetstream.ErrObjectNotFound) {
		return false, nil
	}
	if err != nil {
		return false, err
	}
	info, err := o.stream.Info(ctx, jetstream.WithSubjectFilter(chunkSubject(object)))
	if err != nil {
		return false, err
	}
	return info.State.Subjects[chunkSubject(object)] == uint64(object.Chunks), nil
}

func (o objects) putIfMissing(ctx context.Context, id string, encode func() ([]byte, error)) error {
	if stored, err := o.whole(ctx, id); stored || err != nil {
		return err
	}
	data, err := encode()
	if err == nil {
		_, err = o.PutBytes(ctx, id, data)
	}
	return err
}

// keepOnly removes all other objects, and the chunks of any Put that failed. After
// a fault it leaves them for the next time.
func (o objects) keepOnly(ctx context.Context, ids ...string) {
	info, err := o.stream.Info(ctx, jetstream.WithSubjectFilter(">"))
	if err != nil {
		return
	}
	unwanted := info.State.Subjects
	for _, id := range ids {
		switch object, err := o.GetInfo(ctx, id); {
		case err == nil:
			delete(unwanted, chunkSubject(object))
			delete(unwanted, nameSubject(object))
		case id != "":
			return
		}
	}
	for subject := range unwanted {
		_ = o.stream.Purge(ctx, jetstream.WithPurgeSubject(subject))
	}
}

func fetch(ctx context.Context, b *bus.Bus, id string) ([]byte, error) {
	opening, stop := context.WithTimeout(ctx, readTimeout)
	defer stop()
	var (
		o      objects
		object *jetstream.ObjectInfo
		data   []byte
	)
	bucket, err := b.JetStream.ObjectStore(opening, b.Subjects.Bucket(bus.SnapshotBucket))
	if err == nil {
		o, err = withStream(opening, b, bucket)
	}
	if err == nil {
		object, err = o.GetInfo(opening, id)
	}
	if err == nil {
		data, err = o.read(ctx, object)
	}
	if err != nil {
		return nil, fmt.Errorf("fetching the snapshot: %w", err)
	}
	return data, nil
}

func (o objects) read(ctx context.Context, object *jetstream.ObjectInfo) ([]byte, error) {
	data, digest, next := make([]byte, 0, object.Size), sha256.New(), uint64(1)
	for range object.Chunks {
		chunk, err := o.nextChunk(ctx, chunkSubject(object), next)
		if err != nil {
			return nil, err
		}
		_, _ = digest.Write(chunk.Data) // A hash never fails to write.
		data, next = append(data, chunk.Data...), chunk.Sequence+1
	}
	if jetstream.GetObjectDigestValue(digest) != object.Digest {
		return nil, jetstream.ErrDigestMismatch
	}
	return data, nil
}

// nextChunk asks more than once, since any server may answer, and one may be behind or frozen.
func (o objects) nextChunk(ctx context.Context, subject string, from uint64) (chunk *jetstream.RawStreamMsg, err error) {
	for range 3 {
		asking, stop := context.WithTimeout(ctx, readTimeout)
		chunk, err = o.stream.GetMsg(asking, from, jetstream.WithGetMsgSubject(subject))
		if stop(); err == nil {
			break
		}
	}
	return chunk, err
}
