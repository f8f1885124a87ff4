package app

import (
	"strings"
	"testing"
)

func TestNodeAnswersOnlyWhereTheSenderMayListen(t *testing.T) {
	const subject = "siete.app.v1.6.node.3"
	for _, test := range []struct {
		subject, reply string
		valid          bool
	}{
		{subject, "", true},
		{subject, "siete.app.v1.6.replica.a.inbox.1", true},
		{subject, "_INBOX.abc", true},
		{subject, "siete.app.v1.7.replica.a.3", false},
		{subject, "siete.app.v1.6.node.hello", false},
		{subject, "siete.stream.relay.3", false},
		{"siete.app.v1.0.node.3", "", false},
		{"siete.app.v1.262.node.3", "", false},
		{"siete.app.v1.six.node.3", "", false},
	} {
		if ssn, valid := (Subjects{Prefix: "siete"}).Sender(test.subject, test.reply); valid != test.valid || valid && ssn != 6 {
			t.Errorf("%s, answered on %q: got SSN %d, %v", test.subject, test.reply, ssn, valid)
		}
	}
}

func TestReplicaNamesAreSingleTokens(t *testing.T) {
	for name, want := range map[string]bool{
		"py-1_A": true, "": false, "a.b": false, "a b": false, "*": false, "a>a": false, "ñ": false, strings.Repeat("a", 65): false,
	} {
		if ValidReplica(name) != want {
			t.Errorf("ValidReplica(%q) is %v", name, !want)
		}
	}
}
