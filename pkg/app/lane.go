package app

import (
	"encoding/json"
	"fmt"
	"maps"

	"github.com/nats-io/nats.go"
)

// maxSources bounds what a lane remembers. Each run of an ingress is one source.
const maxSources = 1024

// lane is the incoming side of one lane.
type lane struct {
	subscription *nats.Subscription
	drained      chan struct{}

	// Only the subscription touches the rest.
	last  string
	epoch uint64
	// handled holds the greatest number of each source, and earlier the same when the epoch began.
	handled, earlier map[string]uint64
}

func (c *Client) subscribe() error {
	for i := range c.lanes {
		l := &c.lanes[i]
		var err error
		l.subscription, err = c.nats.Subscribe(c.subjects.Indications(c.name, i), func(msg *nats.Msg) {
			var batch Batch
			if json.Unmarshal(msg.Data, &batch) == nil && l.take(&batch, c.dispatch) {
				_ = msg.Respond(nil) // The node repeats the batch if this is lost.
			}
		})
		if err != nil {
			return fmt.Errorf("app: subscribing: %w", err)
		}
		l.drained = make(chan struct{})
		l.subscription.SetClosedHandler(func(string) { close(l.drained) })
	}
	return nil
}

// take handles what is new in a batch, and reports whether to answer it.
func (l *lane) take(batch *Batch, handle func(Indication)) bool {
	switch {
	case batch.Epoch < l.epoch:
		return false
	case batch.ID == l.last:
		return true
	case batch.Epoch > l.epoch:
		l.epoch, l.earlier = batch.Epoch, maps.Clone(l.handled)
	}
	if l.last = batch.ID; l.handled == nil || len(l.handled) > maxSources {
		l.handled = map[string]uint64{}
	}
	for _, indication := range batch.Indications {
		if serial := indication.Serial; serial.Number == 0 || serial.Number > l.earlier[serial.Source] {
			l.handled[serial.Source] = max(l.handled[serial.Source], serial.Number)
			handle(indication)
		}
	}
	return true
}

func (c *Client) dispatch(in Indication) {
	switch {
	case in.Unitdata != nil && c.config.Unitdata != nil:
		c.config.Unitdata(c, *in.Unitdata)
	case in.Notice != nil && c.config.Notice != nil:
		c.config.Notice(c, *in.Notice)
	case in.Connect != nil:
		c.incoming(*in.Connect)
	case in.Event != nil:
		c.event(*in.Event)
	}
}
