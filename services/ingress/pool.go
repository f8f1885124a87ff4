package ingress

import "sync"

// pool is a typed sync.Pool.
type pool[T any] struct{ free sync.Pool }

func (p *pool[T]) get() *T {
	if item, ok := p.free.Get().(*T); ok {
		return item
	}
	return new(T)
}

func (p *pool[T]) put(item *T) { p.free.Put(item) }
