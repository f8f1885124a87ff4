// Package call lets a program take part in Siete's calls over NATS: as an
// application that places and answers them, as the media gateway of a No. 5
// trunk group, as the switch of speech paths, or as a reader of call records.
//
// The subjects and the JSON on them are described in the manual, for programs
// in other languages.
package call

import (
	"strings"
	"time"

	"siete.dev/siete/pkg/isup"
)

// Version is the format of every message, path event and record. A reader
// ignores fields that it does not know, so adding one needs no new version.
const Version = 1

const (
	// MaxData is the most user-to-user information in one message, its protocol
	// discriminator included (Q.763 §3.61).
	MaxData = 129
	// MaxName is the longest name of a client or of a call.
	MaxName = 32
	// Heartbeat is how often a client must repeat Attach. After three it is offered
	// no calls, and after ten its calls are released.
	Heartbeat = time.Second
)

// Type says what a Message asks or tells.
type Type string

// What any client may send, and the answer to all that it sends.
const (
	Attach Type = "attach"
	Detach Type = "detach"
	Ack    Type = "ack"
)

// The messages of an application's calls. Those not marked travel both ways.
const (
	Setup  Type = "setup"
	Digits Type = "digits"
	// Proceeding says that the number is complete, with no word of ringing.
	Proceeding Type = "proceeding"
	Alerting   Type = "alerting"
	Answer     Type = "answer"
	Data       Type = "data"
	Suspend    Type = "suspend"
	Resume     Type = "resume"
	Release    Type = "release"
	// RequestService, from the application, asks for user-to-user service 3.
	RequestService Type = "request-service"
	// ServiceAccepted tells the application that service 3 is now open.
	ServiceAccepted Type = "service-accepted"
	// ServiceRejected tells the application that its request has failed.
	ServiceRejected Type = "service-rejected"
)

// The forward signals of system No. 5, which a gateway sends (Q.140, Q.152).
const (
	Seize Type = "seize"
	// Register carries register signals.
	Register        Type = "register"
	ForwardTransfer Type = "forward-transfer"
	ClearForward    Type = "clear-forward"
)

// The backward signals of system No. 5, which a gateway plays. Answer is one too.
const (
	ProceedToSend Type = "proceed-to-send"
	BusyFlash     Type = "busy-flash"
	// Tone asks for the audible tone or announcement that suits the cause.
	Tone         Type = "tone"
	ClearBack    Type = "clear-back"
	ReleaseGuard Type = "release-guard"
)

// Signal is a register signal of system No. 5: a digit "0" to "9", or one of the constants.
type Signal string

// The register signals that are not digits (Q.152).
const (
	// KP1 starts the number of a terminal call.
	KP1 Signal = "KP1"
	// KP2 starts the number of a transit call, which has a country code.
	KP2    Signal = "KP2"
	Code11 Signal = "C11"
	Code12 Signal = "C12"
	ST     Signal = "ST"
)

// Message is all that passes between a client and call control.
type Message struct {
	Version int  `json:"v"`
	Type    Type `json:"type"`
	// Client names the sender of a command: letters, digits, - and _.
	Client string `json:"client,omitempty"`
	// Call names an application's call. Whoever sends Setup chooses it.
	Call string `json:"call,omitempty"`
	// Circuit is the circuit of a No. 5 signal, or the one that an offered call has.
	Circuit uint16 `json:"circuit,omitempty"`

	// Called is the number of a Setup, or the further digits of Digits.
	Called  string `json:"called,omitempty"`
	Calling string `json:"calling,omitempty"`
	// International says that Called begins with a country code.
	International bool `json:"international,omitempty"`
	// CallingInternational says the same of Calling.
	CallingInternational bool `json:"callingInternational,omitempty"`
	// Restricted says that the calling number may not be shown to the called user.
	Restricted bool `json:"restricted,omitempty"`
	// Complete says that no digits will follow.
	Complete bool `json:"complete,omitempty"`
	// Category is the caller's. In a command, 0 stands for an ordinary subscriber.
	Category isup.Category `json:"category,omitempty"`
	Medium   isup.Medium   `json:"medium,omitempty"`
	// Services lists the user-to-user services, of 1, 2 and 3, that a Setup asks
	// for or that a response grants.
	Services []int `json:"services,omitempty"`
	// Data is user-to-user information. Its first octet is the protocol discriminator.
	Data []byte `json:"data,omitempty"`
	// Cause is that of a Release (0 in a command stands for 16) or of a failed No. 5 call.
	Cause isup.CauseValue `json:"cause,omitempty"`

	// Signals are those of Register, in order.
	Signals []Signal `json:"signals,omitempty"`
	// Timeout marks a ClearForward that a time-out produced.
	Timeout bool `json:"timeout,omitempty"`

	// Error, in an Ack, says why the command was refused.
	Error string `json:"error,omitempty"`
	// New, in an Ack, says that call control did not know the client: none of its
	// earlier calls exists.
	New bool `json:"new,omitempty"`
}

// Token gives a trunk group's name as one token of a subject. No name holds an
// underscore, so two groups never share a token.
func Token(group string) string { return strings.ReplaceAll(group, ".", "_") }

// Subjects matches all that a client of a trunk group publishes or subscribes
// to. A NATS credential confined to it reaches nothing else.
func Subjects(prefix, group string) string { return prefix + ".trunk." + Token(group) + ".>" }

// CommandSubject is where the clients of a trunk group send their commands.
func CommandSubject(prefix, group string) string {
	return prefix + ".trunk." + Token(group) + ".command"
}

// ClientSubject is the root of one client's own subjects. Events come on its
// child "event", and any other child may be the reply subject of a command.
func ClientSubject(prefix, group, client string) string {
	return prefix + ".trunk." + Token(group) + ".client." + client
}

// ValidName reports whether a client or a call may have this name.
func ValidName(name string) bool {
	const allowed = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_"
	return name != "" && len(name) <= MaxName && strings.Trim(name, allowed) == ""
}

// ValidGroup reports whether a trunk group could have this name, which is then safe in a subject.
func ValidGroup(name string) bool {
	return name != "" && strings.Trim(name, "abcdefghijklmnopqrstuvwxyz0123456789-.") == ""
}
