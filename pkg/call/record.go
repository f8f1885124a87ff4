package call

import (
	"encoding/json"
	"errors"
	"time"

	"github.com/nats-io/nats.go"

	"siete.dev/siete/pkg/isup"
)

// Circuit names one circuit.
type Circuit struct {
	TrunkGroup string `json:"trunkGroup"`
	CIC        uint16 `json:"cic"`
}

// Party is who ended a call.
type Party string

// The values of Party.
const (
	// Caller is the incoming side.
	Caller Party = "caller"
	// Called is the outgoing side.
	Called Party = "called"
	// Exchange is Siete itself: no route, a timer, a reset, a command.
	Exchange Party = "exchange"
)

// Record describes a call that has ended, whether or not it was answered.
type Record struct {
	Version int `json:"v"`
	// ID is unique to the call. Its path events carry it too.
	ID       string        `json:"id"`
	Called   string        `json:"called"`
	Calling  string        `json:"calling,omitempty"`
	Category isup.Category `json:"category"`
	Incoming Circuit       `json:"incoming"`
	// Outgoing is absent if the call ended with no circuit seized.
	Outgoing Circuit `json:"outgoing,omitzero"`
	// Route names the CallRoute that took the call, if one did.
	Route      string          `json:"route,omitempty"`
	Started    time.Time       `json:"started"`
	Answered   time.Time       `json:"answered,omitzero"`
	Ended      time.Time       `json:"ended"`
	Cause      isup.CauseValue `json:"cause"`
	ReleasedBy Party           `json:"releasedBy"`
}

// RecordSubject is where the records of the calls that came in on a trunk
// group are published. The group "*" stands for all.
func RecordSubject(prefix, group string) string { return prefix + ".record." + Token(group) }

// WatchRecords calls handle for each call that ends from now on, having come
// in on the trunk group, or on any if it is "*".
func WatchRecords(conn *nats.Conn, prefix, group string, handle func(Record)) (*nats.Subscription, error) {
	return watch(conn, RecordSubject(prefix, group), handle)
}

func watch[T Record | Path](conn *nats.Conn, subject string, handle func(T)) (*nats.Subscription, error) {
	subscription, err := conn.Subscribe(subject, func(msg *nats.Msg) {
		var event T
		if json.Unmarshal(msg.Data, &event) == nil {
			handle(event)
		}
	})
	if err != nil {
		return nil, err
	}
	if err := conn.Flush(); err != nil {
		return nil, errors.Join(err, subscription.Unsubscribe())
	}
	return subscription, nil
}
