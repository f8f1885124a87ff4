package ingress

import (
	"errors"
	"fmt"
	"log/slog"
	"net/netip"

	"siete.dev/siete/internal/wire"
)

var (
	errUnlisted  = errors.New("no Peer lists this address in accept.from for this listener")
	errPeerLimit = errors.New("the Peer has as many associations as its limits.associations allows")
	errNodeLimit = errors.New("this ingress has as many associations as the SignallingPoint's limits.associations allows")
)

// sourceKey is all that is known of a far end when it connects.
type sourceKey struct {
	listener wire.ID
	address  netip.Addr
}

// source is what the accepted associations with one sourceKey share.
type source struct {
	candidates   []*peer
	associations int
}

func (o *origin) source() sourceKey { return sourceKey{o.listener, o.remote.Addr()} }

// listing returns the peers that list a source.
func (c *core) listing(key sourceKey) (peers []*peer) {
	for _, config := range c.config.Peers {
		if config.Accept.Allows(key.listener, key.address) {
			peers = append(peers, c.peers[config.ID])
		}
	}
	return peers
}

// open admits an association, or says why not.
func (c *core) open(from origin) (*association, error) {
	a := &association{origin: from}
	if from.dialled != 0 {
		a.candidates = []*peer{c.peers[from.dialled]}
	} else if err := c.admit(a); err != nil {
		c.counts.refused++
		c.log(slog.LevelWarn, "association refused", a.where(), slog.Any("cause", err))
		if len(a.candidates) == 1 {
			c.blame(a.candidates[0], fmt.Errorf("%s was refused: %w", from.remote.Addr(), err))
		}
		return nil, err
	}
	c.associations[a] = struct{}{}
	c.log(slog.LevelInfo, "association up", a.subject(), a.where(), slog.String("transport", string(a.protocol)))
	c.begin(a)
	return a, nil
}

func (c *core) admit(a *association) error {
	s := c.sources[a.source()]
	if s == nil {
		s = &source{candidates: c.listing(a.source())}
	}
	a.candidates = s.candidates
	room := -s.associations
	for _, p := range s.candidates {
		room += p.MaxAssociations
	}
	switch {
	case len(s.candidates) == 0:
		return errUnlisted
	case c.drain.begun():
		return errDraining
	case len(c.associations) >= c.config.Limits.Associations:
		return errNodeLimit
	case room <= 0:
		return errPeerLimit
	}
	s.associations++
	c.sources[a.source()] = s
	return nil
}

// vacate frees the place of an association that has ended.
func (c *core) vacate(a *association) {
	if a.slot != nil {
		c.redial(a.slot)
		return
	}
	s := c.sources[a.source()]
	if s.associations--; s.associations == 0 {
		delete(c.sources, a.source())
	}
}
