package bus

import (
	"context"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go/jetstream"
)

// KeyValue opens the KV bucket that config names, under the prefix, and creates
// it if it is missing. Call it again after an error: NATS may have lost it.
func (b *Bus) KeyValue(ctx context.Context, config jetstream.KeyValueConfig) (jetstream.KeyValue, error) {
	config.Bucket = b.Subjects.Bucket(config.Bucket)
	bucket, err := b.JetStream.KeyValue(ctx, config.Bucket)
	if errors.Is(err, jetstream.ErrBucketNotFound) {
		config.Replicas = b.bucketReplicas()
		bucket, err = b.JetStream.CreateKeyValue(ctx, config)
	}
	if err != nil {
		return nil, fmt.Errorf("opening the NATS bucket %s: %w", config.Bucket, err)
	}
	return bucket, nil
}

// ObjectStore is KeyValue for an object bucket.
func (b *Bus) ObjectStore(ctx context.Context, config jetstream.ObjectStoreConfig) (jetstream.ObjectStore, error) {
	config.Bucket = b.Subjects.Bucket(config.Bucket)
	bucket, err := b.JetStream.ObjectStore(ctx, config.Bucket)
	if errors.Is(err, jetstream.ErrBucketNotFound) {
		config.Replicas = b.bucketReplicas()
		bucket, err = b.JetStream.CreateObjectStore(ctx, config)
	}
	if err != nil {
		return nil, fmt.Errorf("opening the NATS bucket %s: %w", config.Bucket, err)
	}
	return bucket, nil
}

// bucketReplicas is asked just after NATS has answered: a client that is between
// servers names no cluster.
func (b *Bus) bucketReplicas() int {
	switch {
	case b.replicas > 0:
		return b.replicas
	case b.Control.ConnectedClusterName() != "":
		return 3
	default:
		return 1
	}
}
