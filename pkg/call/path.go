package call

import (
	"encoding/json"

	"github.com/nats-io/nats.go"
)

// PathAction is what the switch of speech paths is to do.
type PathAction string

// The values of PathAction.
const (
	// ConnectPath through-connects Circuit and Peer in both directions.
	ConnectPath PathAction = "connect"
	// ReleasePath parts them. Either may be in a newer call already, so act only
	// if the pair still belongs to this call.
	ReleasePath PathAction = "release"
	// ConnectLoop loops Circuit back for the far exchange's continuity check.
	ConnectLoop PathAction = "loop"
	// RemoveLoop ends that.
	RemoveLoop PathAction = "unloop"
	// CheckContinuity asks for a check of Circuit, and then for ReportContinuity.
	CheckContinuity PathAction = "check"
)

// Path is an order to whatever switches the speech paths.
type Path struct {
	Version int        `json:"v"`
	Action  PathAction `json:"action"`
	// Call is the ID of the call's Record. Loops and checks have none.
	Call string `json:"call,omitempty"`
	// Circuit is the incoming circuit of a pair, or the only one.
	Circuit Circuit `json:"circuit"`
	// Peer is the outgoing circuit of a pair.
	Peer Circuit `json:"peer,omitzero"`
}

// Continuity is the result of a continuity check.
type Continuity struct {
	Version int    `json:"v"`
	CIC     uint16 `json:"cic"`
	Passed  bool   `json:"passed"`
}

// PathSubject is where the orders are published whose Circuit lies in a trunk
// group. The group "*" stands for all.
func PathSubject(prefix, group string) string { return prefix + ".path." + Token(group) }

// ContinuitySubject is where the results of a trunk group's checks go.
func ContinuitySubject(prefix, group string) string { return prefix + ".continuity." + Token(group) }

// WatchPaths calls handle for each order from now on about the trunk group, or
// about any if it is "*".
func WatchPaths(conn *nats.Conn, prefix, group string, handle func(Path)) (*nats.Subscription, error) {
	return watch(conn, PathSubject(prefix, group), handle)
}

// ReportContinuity answers CheckContinuity. No answer within T24 is a failure.
func ReportContinuity(conn *nats.Conn, prefix string, circuit Circuit, passed bool) error {
	data, err := json.Marshal(Continuity{Version: Version, CIC: circuit.CIC, Passed: passed})
	if err != nil {
		return err
	}
	return conn.Publish(ContinuitySubject(prefix, circuit.TrunkGroup), data)
}
