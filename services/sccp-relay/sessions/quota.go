package sessions

import (
	"sync"

	"siete.dev/siete/internal/wire"
)

// quota counts what all the partitions of an instance hold, in all and by the
// peer that caused it.
type quota struct {
	mu     sync.Mutex
	total  int
	byPeer map[wire.ID]int
}

// take claims one, unless that would pass a limit.
func (q *quota) take(peer wire.ID, most, mostForPeer int) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.total >= most || q.byPeer[peer] >= mostForPeer {
		return false
	}
	q.add(peer, 1)
	return true
}

// inherit claims one that an earlier owner admitted, whatever the limits.
func (q *quota) inherit(peer wire.ID) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.add(peer, 1)
}

func (q *quota) give(peer wire.ID) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.add(peer, -1)
}

func (q *quota) held() int {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.total
}

func (q *quota) add(peer wire.ID, n int) {
	if q.byPeer == nil {
		q.byPeer = map[wire.ID]int{}
	}
	q.total += n
	q.byPeer[peer] += n
}
