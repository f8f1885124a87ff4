package app

import (
	"strconv"
	"strings"
	"time"
)

// This file is the protocol between a Client and the node: subjects and JSON
// payloads. Only the node, and clients in other languages, need it.

const (
	// Lanes is the number of independent, ordered paths in each direction. A
	// connection keeps to the lane of its number modulo Lanes.
	Lanes = 16
	// HelloInterval is how often a replica says that it is there.
	HelloInterval = time.Second
)

// Subjects names the NATS subjects of one local subsystem.
type Subjects struct {
	// Prefix is the node's subject prefix.
	Prefix string
	// SSN is the subsystem's number; zero makes a wildcard for all of them.
	SSN uint8
}

func (s Subjects) root() string {
	if s.SSN == 0 {
		return s.Prefix + ".app.v1.*."
	}
	return s.Prefix + ".app.v1." + strconv.Itoa(int(s.SSN)) + "."
}

// Allowed returns all that an application's NATS user needs, beside leave to
// answer the requests that it receives.
func (s Subjects) Allowed() (publish, subscribe string) {
	return s.root() + "node.>", s.root() + "replica.>"
}

// Hello takes a Hello and answers with a Status.
func (s Subjects) Hello() string { return s.root() + "node.hello" }

// Requests takes a Request and answers with a Reply.
func (s Subjects) Requests(lane int) string { return s.root() + "node." + strconv.Itoa(lane) }

// Changed carries an empty message that tells all replicas to say Hello now.
func (s Subjects) Changed() string { return s.root() + "replica.changed" }

// Indications takes a Batch, which the replica answers once it has handled it.
func (s Subjects) Indications(replica string, lane int) string {
	return s.root() + "replica." + replica + "." + strconv.Itoa(lane)
}

// Inbox is the prefix under which a replica gets its answers.
func (s Subjects) Inbox(replica string) string { return s.root() + "replica." + replica + ".inbox" }

// Sender returns the SSN that a message to the node speaks for. It reports false
// if the subject names none, or if the answer is to go where that subsystem has
// no business: the node would otherwise publish there on its behalf.
func (s Subjects) Sender(subject, reply string) (uint8, bool) {
	token, _, _ := strings.Cut(strings.TrimPrefix(subject, s.Prefix+".app.v1."), ".")
	number, err := strconv.ParseUint(token, 10, 8)
	s.SSN = uint8(number)
	own := reply == "" || strings.HasPrefix(reply, s.root()+"replica.") || strings.HasPrefix(reply, "_INBOX.")
	return s.SSN, err == nil && number != 0 && own
}

// ValidReplica reports whether name can name a replica: 1 to 64 letters, digits,
// hyphens and underscores.
func ValidReplica(name string) bool {
	const allowed = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_"
	return name != "" && len(name) <= 64 && strings.Trim(name, allowed) == ""
}

// Phase is where a replica stands.
type Phase string

// The phases. A replica states one in each Hello, and takes on the one in the Status.
const (
	// Serving takes traffic.
	Serving Phase = "serving"
	// Withdrawing takes traffic, and waits for leave to stop. It becomes Withdrawn
	// or, if that is denied, Serving.
	Withdrawing Phase = "withdrawing"
	// Withdrawn keeps its connections and gets nothing new.
	Withdrawn Phase = "withdrawn"
	// Gone has left. Its connections are released.
	Gone Phase = "gone"
)

// Hello keeps a replica in its subsystem.
type Hello struct {
	Replica string `json:"replica"`
	Phase   Phase  `json:"phase"`
	// Seen is the Version of the last Status.
	Seen string `json:"seen,omitempty"`
	// Grant and Deny answer the last Status's Asking.
	Grant []Point `json:"grant,omitempty"`
	Deny  []Point `json:"deny,omitempty"`
}

// Status answers a Hello.
type Status struct {
	Error string `json:"error,omitempty"`
	Phase Phase  `json:"phase,omitempty"`
	// Version identifies Points, which is left out if Hello has Seen it.
	Version string `json:"version,omitempty"`
	// Points holds every point at which not all is well.
	Points []State `json:"points,omitempty"`
	// Asking holds the mates that ask to go out of service (N-COORD).
	Asking []Point `json:"asking,omitempty"`
}

// Serial lets the receiver know a request or an indication that it has had before.
type Serial struct {
	// Source names a sequence. One of requests has one under way at a time.
	Source string `json:"source"`
	// Number rises within it, from 1.
	Number uint64 `json:"number"`
}

// Request holds one thing for the node to do.
type Request struct {
	// Serial, if set, makes it safe to repeat the request for want of a Reply.
	Serial Serial `json:"serial,omitzero"`
	// Replica gets the events of the connection that it opens or confirms.
	Replica  string    `json:"replica,omitempty"`
	Unitdata *Unitdata `json:"unitdata,omitempty"`
	Connect  *Connect  `json:"connect,omitempty"`
	Event    *Event    `json:"event,omitempty"`
}

// Reply answers a Request.
type Reply struct {
	Error string `json:"error,omitempty"`
	// Busy qualifies Error: the same request may succeed in a moment.
	Busy bool `json:"busy,omitempty"`
	// Connection identifies the connection that Connect opened.
	Connection uint32 `json:"connection,omitempty"`
}

// Batch holds indications of one lane, in order. The node sends no other on that
// lane before it is answered, and repeats it with the same ID while it is not.
type Batch struct {
	ID string `json:"id"`
	// Epoch rises when the lane moves to another relay. A batch with an older one
	// than the last must be ignored, and not answered.
	Epoch       uint64       `json:"epoch"`
	Indications []Indication `json:"indications"`
}

// Indication holds one thing that has happened.
type Indication struct {
	// Serial is set if a later epoch may repeat the indication. It is a repeat if an
	// earlier epoch of the lane gave its source this number, or a greater one.
	Serial   Serial    `json:"serial,omitzero"`
	Unitdata *Unitdata `json:"unitdata,omitempty"`
	Notice   *Notice   `json:"notice,omitempty"`
	Connect  *Connect  `json:"connect,omitempty"`
	Event    *Event    `json:"event,omitempty"`
}
