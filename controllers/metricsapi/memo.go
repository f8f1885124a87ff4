package metricsapi

import (
	"sync"
	"time"
)

// How long a memo keeps an answer, and a failure.
const (
	keepAnswer  = 20 * time.Second
	keepFailure = time.Second
)

// memo keeps for a while what takes requests to the API server to find out.
type memo[T any] struct {
	mu    sync.Mutex
	until time.Time
	value T
	err   error
}

func (m *memo[T]) get(find func() (T, error)) (T, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if time.Now().After(m.until) {
		m.value, m.err = find()
		if m.until = time.Now().Add(keepAnswer); m.err != nil {
			m.until = time.Now().Add(keepFailure)
		}
	}
	return m.value, m.err
}

func (m *memo[T]) forget() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.until = time.Time{}
}
