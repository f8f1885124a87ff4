package lease

import (
	"context"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/bus/bustest"
	"siete.dev/siete/internal/testkit"
)

// lateBucket does each write, and loses its answer.
type lateBucket struct{ jetstream.KeyValue }

func (b lateBucket) Update(_ context.Context, key string, value []byte, revision uint64) (uint64, error) {
	ctx, stop := context.WithTimeout(context.Background(), time.Minute)
	defer stop()
	_, _ = b.KeyValue.Update(ctx, key, value, revision)
	return 0, context.DeadlineExceeded
}

func TestOnlyALostBucketIsOpenedAgain(t *testing.T) {
	t.Parallel()
	b := bustest.Connect(t, bustest.Server(t), bus.SCMG)
	m := New(b, nil, nil)
	c := &claim{manager: m, key: 1}
	written := func() bool { return c.write() == nil }
	testkit.Eventually(t, "the lease", written)

	bucket := m.bucket
	m.bucket = lateBucket{bucket}
	if written() || m.bucket == nil {
		t.Fatal("a late answer passed for a renewal, or for a lost bucket")
	}
	m.bucket = bucket
	testkit.Eventually(t, "a renewal after a lost answer", written)

	if err := b.JetStream.DeleteKeyValue(t.Context(), bucket.Bucket()); err != nil {
		t.Fatal(err)
	}
	testkit.Eventually(t, "the lease in a new bucket", written)
}
