// Package trigger sets controllers to work on keys of their own types.
package trigger

import (
	"context"
	"sync"
	"time"

	"k8s.io/client-go/util/workqueue"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/controller"
	"sigs.k8s.io/controller-runtime/pkg/handler"
)

// The pause after a failure doubles from firstRetry to longestRetry. The library's
// own reaches 1000 s, for which a status would stay wrong after the API server's return.
const firstRetry, longestRetry = 100 * time.Millisecond, 30 * time.Second

// Options are those of a controller that reconciles so many keys at once.
func Options[K comparable](workers int) controller.TypedOptions[K] {
	return controller.TypedOptions[K]{
		MaxConcurrentReconciles: workers,
		RateLimiter:             workqueue.NewTypedItemExponentialFailureRateLimiter[K](firstRetry, longestRetry),
	}
}

// Trigger is a source of work for one controller that any goroutine may add to
// without waiting. The zero Trigger is ready for use.
type Trigger[K comparable] struct {
	mu    sync.Mutex
	queue workqueue.TypedInterface[K]
	early []K
}

// Start implements source.TypedSource.
func (t *Trigger[K]) Start(_ context.Context, queue workqueue.TypedRateLimitingInterface[K]) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, key := range t.early {
		queue.Add(key)
	}
	t.queue, t.early = queue, nil
	return nil
}

// Add has the controller reconcile a key, once it has started.
func (t *Trigger[K]) Add(key K) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.queue == nil {
		t.early = append(t.early, key)
		return
	}
	t.queue.Add(key)
}

func (t *Trigger[K]) String() string { return "trigger" }

// Namespace has a controller reconcile the namespace of each object that changes.
func Namespace() handler.TypedEventHandler[client.Object, string] {
	return handler.TypedEnqueueRequestsFromMapFunc(func(_ context.Context, object client.Object) []string {
		return []string{object.GetNamespace()}
	})
}
