package bus

import (
	"fmt"
	"regexp"
	"strconv"

	"siete.dev/siete/internal/wire"
)

// The services, as they are named in subjects, flags and metrics.
const (
	Ingress = "ingress"
	Relay   = "relay"
	GTT     = "gtt"
	SCMG    = "scmg"
	ISUP    = "isup-cc"
	// Operator is whoever publishes the snapshot: the operator or `siete run`.
	Operator = "operator"
	// CLI is a command that a person runs against a live node.
	CLI = "cli"
)

// Subjects is the first token of every subject, and the start of every bucket's
// name, of one signalling point. Several can share a NATS under different ones.
//
// Its methods accept NATS wildcards, for subscriptions and permissions.
type Subjects string

// DefaultPrefix is the Subjects of a signalling point that has a NATS to itself.
const DefaultPrefix Subjects = "siete"

var validPrefix = regexp.MustCompile(`^[A-Za-z0-9_-]{1,100}$`)

// Validate reports whether the prefix can be part of subjects and bucket names.
func (s Subjects) Validate() error {
	if !validPrefix.MatchString(string(s)) {
		return fmt.Errorf("the NATS prefix %q must be 1 to 100 letters, digits, hyphens or underscores", string(s))
	}
	return nil
}

// Join returns the prefix followed by rest, which the caller has made safe.
func (s Subjects) Join(rest string) string { return string(s) + "." + rest }

// Batches is where one relay takes batches. Every relay also serves AnyRelay.
func (s Subjects) Batches(instance string) string { return s.Join("batch." + instance) }

// AnyRelay is the instance under which the relays form a queue group.
const AnyRelay = "any"

// Stream is where a service takes the stream for a key or an instance.
func (s Subjects) Stream(service, key string) string { return s.Join("stream." + service + "." + key) }

// Partition is the Stream subject that a Deliver record goes to.
func (s Subjects) Partition(to wire.Service, key uint32) string {
	service := "unknown"
	switch to {
	case wire.SCMG:
		service = SCMG
	case wire.Sessions:
		service = Relay
	case wire.ISUP:
		service = ISUP
	case wire.NoService:
	}
	return s.Stream(service, strconv.FormatUint(uint64(key), 10))
}

// State is where an instance announces its document of one kind.
func (s Subjects) State(kind, instance string) string {
	return s.Join("state." + kind + "." + instance)
}

// Ask is where watchers ask for all documents of one kind.
func (s Subjects) Ask(kind string) string { return s.Join("ask." + kind) }

// Pulse is where the instances of a service tell each other that they run.
func (s Subjects) Pulse(service string) string { return s.Join("pulse." + service) }

// Config is where a new snapshot is announced.
func (s Subjects) Config() string { return s.Join("config") }

// Control is where a service takes a command or a question.
func (s Subjects) Control(service, verb string) string {
	return s.Join("control." + service + "." + verb)
}

// Inbox begins the subjects on which a service receives replies.
func (s Subjects) Inbox(service string) string { return s.Join("inbox." + service) }

// Bucket is the full name of a KV or object bucket.
func (s Subjects) Bucket(name string) string { return string(s) + "-" + name }

// The buckets that all services know.
const (
	// ConfigBucket is the KV bucket that names the current snapshot.
	ConfigBucket = "config"
	// SnapshotBucket is the object bucket that holds snapshots by ID.
	SnapshotBucket = "snapshots"
)

// StateBucket is the KV bucket of one service's State.
func StateBucket(service string) string { return "state-" + service }
