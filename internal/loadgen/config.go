// Package loadgen offers SCCP traffic to a node from simulated peers, and checks
// every message that comes out: for loss, doubling, corruption and sequence.
//
// It is meant to share a small machine with the node, so each message is a
// template with a few fields changed, and the checker's memory is fixed.
package loadgen

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"siete.dev/siete/internal/sim"
	"siete.dev/siete/internal/transport"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

// The defaults of Config.
const (
	DefaultSize   = 150
	DefaultWindow = 8192
	DefaultBatch  = 256
	DefaultDigits = 12
	DefaultLinger = 5 * time.Second
)

// MaxAssociations bounds the associations of one generator.
const MaxAssociations = 2000

// Peer is one simulated neighbour of the node. Every peer receives.
type Peer struct {
	Name string
	// Config is for each of its associations. The generator sets the callbacks.
	sim.Config
	// Associations defaults to the number of Endpoints, or to one.
	Associations int
	// Endpoints, if there are any, take the place of Endpoint in turn.
	Endpoints []transport.Endpoint
	// Sends makes each of its associations a source of traffic from OPC.
	Sends bool
	OPC   mtp.PointCode
}

func (p *Peer) associations() int { return cmp.Or(p.Associations, max(len(p.Endpoints), 1)) }

func (p *Peer) configOf(association int) sim.Config {
	config := p.Config
	if len(p.Endpoints) > 0 {
		config.Endpoint = p.Endpoints[association%len(p.Endpoints)]
	}
	return config
}

// Config describes the traffic: class 1 unitdata that asks to be returned on
// error, spread evenly over the sources and the 16 SLS values.
type Config struct {
	Peers []Peer
	// DPC is the node's own code to have the titles translated, or a
	// receiver's to have the messages only transferred.
	DPC mtp.PointCode
	NI  mtp.NetworkIndicator

	// Prefixes begin the called titles, which go on at random up to Digits.
	Prefixes []string
	Digits   int
	// Called is the called address but for its digits. The default is an
	// international E.164 number with SSN 6.
	Called *sccp.Address
	// Calling defaults to the source's point code, so that a return needs no
	// rule, and to CallingSSN, or else 8.
	Calling    *sccp.Address
	CallingSSN uint8
	// Sizes are the lengths of whole M3UA messages, before padding, to draw from.
	Sizes []int
	Seed  uint64

	// Rate is the messages a second in all. Zero is as fast as Window allows.
	Rate float64
	// Window is how many messages may be under way. With a Rate, zero is no limit.
	Window int
	// Batch is the most that one write holds.
	Batch int
	// Sending ends after Count messages or Duration, whichever is set and comes first.
	Count    uint64
	Duration time.Duration
	// Linger is how long nothing must arrive before what is missing counts as lost.
	Linger time.Duration
	// Patience is how long Connect keeps trying an association that fails.
	Patience time.Duration
}

func (c Config) withDefaults() Config {
	if len(c.Sizes) == 0 {
		c.Sizes = []int{DefaultSize}
	}
	if len(c.Prefixes) == 0 {
		c.Prefixes = []string{""}
	}
	if c.Called == nil {
		c.Called = new(sccp.TitleAddress(sccp.Digits{}, 6))
	}
	if c.Rate == 0 {
		c.Window = cmp.Or(c.Window, DefaultWindow)
	}
	c.Digits = cmp.Or(c.Digits, DefaultDigits)
	for _, prefix := range c.Prefixes {
		c.Digits = max(c.Digits, len(prefix))
	}
	c.Batch, c.Linger = cmp.Or(c.Batch, DefaultBatch), cmp.Or(c.Linger, DefaultLinger)
	if c.Window > 0 {
		c.Batch = min(c.Batch, max(c.Window/4, 1)) // So that several are under way.
	}
	return c
}

func (c *Config) validate() error {
	const maxDigits, maxBatch, maxRate = 32, 1 << 14, 1e9
	associations, sends := 0, false
	for _, peer := range c.Peers {
		if peer.Associations < 0 {
			return errors.New("the number of associations must not be negative")
		}
		associations, sends = associations+peer.associations(), sends || peer.Sends
	}
	switch {
	case !sends:
		return errors.New("no peer sends")
	case associations > MaxAssociations:
		return fmt.Errorf("%d associations are more than the limit of %d", associations, MaxAssociations)
	case c.Digits > maxDigits:
		return fmt.Errorf("a title may have %d digits", maxDigits)
	case !(c.Rate >= 0 && c.Rate <= maxRate):
		return errors.New("the rate must be from 0 to 1,000,000,000")
	case c.Window < 0 || c.Duration < 0 || c.Linger < 0:
		return errors.New("the window and the times must not be negative")
	case c.Batch < 1 || c.Batch > maxBatch:
		return fmt.Errorf("a batch must be from 1 to %d messages", maxBatch)
	default:
		return nil
	}
}
