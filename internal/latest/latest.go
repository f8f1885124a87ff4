// Package latest holds a value that one side replaces and many read.
package latest

import (
	"context"
	"sync/atomic"
)

// Value is the latest of a series of immutable values. Readers never wait and
// may miss values in between. The zero Value holds the zero T.
type Value[T any] struct{ current atomic.Pointer[entry[T]] }

type entry[T any] struct {
	value    T
	replaced chan struct{}
}

// Store replaces the value and wakes those who wait for a change.
func (v *Value[T]) Store(value T) {
	if old := v.current.Swap(&entry[T]{value, make(chan struct{})}); old != nil {
		close(old.replaced)
	}
}

// Load returns the value.
func (v *Value[T]) Load() T { return v.entry().value }

// Watch returns the value, and a channel that is closed when it is replaced.
func (v *Value[T]) Watch() (T, <-chan struct{}) {
	e := v.entry()
	return e.value, e.replaced
}

// Follow calls use with the value, now and after each change, until ctx ends.
func (v *Value[T]) Follow(ctx context.Context, use func(T)) {
	_, _ = v.Await(ctx, func(value T) bool {
		use(value)
		return false
	})
}

// Await returns the first value that satisfies wanted.
func (v *Value[T]) Await(ctx context.Context, wanted func(T) bool) (T, error) {
	for {
		value, replaced := v.Watch()
		if wanted(value) {
			return value, nil
		}
		select {
		case <-replaced:
		case <-ctx.Done():
			return value, context.Cause(ctx)
		}
	}
}

func (v *Value[T]) entry() *entry[T] {
	if e := v.current.Load(); e != nil {
		return e
	}
	v.current.CompareAndSwap(nil, &entry[T]{replaced: make(chan struct{})})
	return v.current.Load()
}
