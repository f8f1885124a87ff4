package isupcc

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/pkg/call"
	"siete.dev/siete/pkg/isup"
	"siete.dev/siete/services/isup-cc/control"
)

const (
	// maxCommand bounds a client's message, and maxPending those that wait.
	maxCommand = 4 << 10
	maxPending = 32 << 10

	orderVersion = 1
)

// commandListeners holds a partition's subscriptions, by trunk group.
type commandListeners struct {
	x       *exchange
	p       *partition
	byGroup map[string][]*nats.Subscription
}

// follow listens for these groups, and for no others.
func (l *commandListeners) follow(groups []*snapshot.TrunkGroup) {
	for name, subscriptions := range l.byGroup {
		if !slices.ContainsFunc(groups, func(g *snapshot.TrunkGroup) bool { return g.Name == name }) {
			for _, subscription := range subscriptions {
				_ = subscription.Drain() // What has come is still answered. Fails only when the connection is closed.
			}
			delete(l.byGroup, name)
		}
	}
	b := l.x.env.Bus
	for _, group := range groups {
		if l.byGroup[group.Name] != nil {
			continue
		}
		l.listen(group.Name, orderSubject(b.Subjects, group.Name), l.order)
		l.listen(group.Name, call.CommandSubject(string(b.Subjects), group.Name), l.command)
		if group.Signalling == v1alpha1.SignallingISUP {
			l.listen(group.Name, call.ContinuitySubject(string(b.Subjects), group.Name), l.continuity)
		}
	}
	bus.Settle(b.Traffic)
}

func (l *commandListeners) listen(group, subject string, handle func(group string, msg *nats.Msg)) {
	subscription, err := l.x.env.Bus.Traffic.Subscribe(subject, func(msg *nats.Msg) { handle(group, msg) })
	if err != nil {
		l.x.env.Log.Error("cannot take commands", "trunkGroup", group, "error", err)
		return
	}
	_ = subscription.SetPendingLimits(maxPending, maxPending*256) // Fails only for a limit of zero.
	l.byGroup[group] = append(l.byGroup[group], subscription)
}

// command takes a message of an application or a gateway. The Ack goes only to
// a subject of the group's clients, lest a client make us publish where it may not.
func (l *commandListeners) command(group string, msg *nats.Msg) {
	var m call.Message
	ack := call.Message{Version: call.Version, Type: call.Ack}
	if len(msg.Data) > maxCommand {
		ack.Error = fmt.Sprintf("the command has %d octets, and the limit is %d", len(msg.Data), maxCommand)
	} else if err := json.Unmarshal(msg.Data, &m); err != nil {
		ack.Error = "the command is not valid: " + err.Error()
	}
	reply := strings.HasPrefix(msg.Reply, call.ClientSubject(string(l.x.env.Bus.Subjects), group, ""))
	l.x.step(func() {
		if !l.x.enter(l.p) {
			if reply && l.p.handedOver { // If it was lost, the new owner may have had the same command.
				_ = msg.Respond(nil) // As NATS does when nobody listens: the client tries again.
			}
			return
		}
		if ack.Error == "" {
			ack = l.p.Command(&m)
			l.x.stale = l.x.stale || ack.New || m.Type == call.Detach
		}
		if reply {
			publish(l.x.outbox, msg.Reply, &ack)
		}
	})
}

func (l *commandListeners) continuity(group string, msg *nats.Msg) {
	var result call.Continuity
	if len(msg.Data) > maxCommand || json.Unmarshal(msg.Data, &result) != nil || result.Version != call.Version {
		return
	}
	l.x.step(func() {
		if l.x.enter(l.p) {
			l.p.Checked(group, isup.CIC(result.CIC), result.Passed)
		}
	})
}

func orderSubject(subjects bus.Subjects, group string) string {
	return subjects.Control(bus.ISUP, "circuits."+call.Token(group))
}

type orderRequest struct {
	Version int `json:"v"`
	control.Order
}

type orderReply struct {
	Version  int                     `json:"v"`
	Circuits []control.CircuitStatus `json:"circuits,omitempty"`
	Error    string                  `json:"error,omitempty"`
}

func (l *commandListeners) order(group string, msg *nats.Msg) {
	var request orderRequest
	err := json.Unmarshal(msg.Data, &request)
	if err == nil && request.Version != orderVersion {
		err = bus.ErrVersion
	}
	l.x.step(func() {
		reply := orderReply{Version: orderVersion}
		if !l.x.enter(l.p) {
			err = errors.New("the trunk group is moving to another instance: try again")
		}
		if err == nil {
			reply.Circuits, err = l.p.Order(group, request.Order)
		}
		if err != nil {
			reply.Error = err.Error()
		} else if request.Action != control.Show {
			l.x.env.Log.Info("circuits ordered", "trunkGroup", group, "action", request.Action, "hardware", request.Hardware, "circuits", len(reply.Circuits))
		}
		if msg.Reply != "" {
			publish(l.x.outbox, msg.Reply, &reply)
		}
	})
}

// Order gives a maintenance command to whichever instance owns a trunk group,
// and returns the state of its circuits.
func Order(ctx context.Context, b *bus.Bus, group string, order control.Order) ([]control.CircuitStatus, error) {
	if !call.ValidGroup(group) {
		return nil, fmt.Errorf("%q is not the name of a trunk group", group)
	}
	request, err := json.Marshal(orderRequest{Version: orderVersion, Order: order})
	if err != nil {
		return nil, err
	}
	msg, err := b.Control.RequestWithContext(ctx, orderSubject(b.Subjects, group), request)
	if errors.Is(err, nats.ErrNoResponders) {
		return nil, fmt.Errorf("no instance of isup-cc serves a trunk group named %s", group)
	}
	var reply orderReply
	if err == nil {
		err = json.Unmarshal(msg.Data, &reply)
	}
	switch {
	case err != nil:
		return nil, fmt.Errorf("asking about trunk group %s: %w", group, err)
	case reply.Error != "":
		return nil, errors.New(reply.Error)
	}
	return reply.Circuits, nil
}
