package relay

import (
	"slices"
	"strings"
	"testing"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/numbers"
	"siete.dev/siete/internal/testkit"
)

func portable(policy string) config {
	return usual().set(v1alpha1.KindNumberTable, "ported", `{source: {file: ported.csv}}`).
		rule("out", `{match: {prefixes: ["999"]}, numberTable: ported, `+policy+` translate: {targets: [{pointCode: east}]}}`)
}

func TestPolicyAppliesWhileNoNumberTableAnswers(t *testing.T) {
	for policy, want := range map[string][]string{
		"":                         {"to 300: " + udt},
		"whenUnanswered: Return,":  {"return 7 number_table_unavailable", "to 100: 0a07030c15" + calling + called + "03c0ffee"},
		"whenUnanswered: Discard,": {"discard number_table_unavailable"},
	} {
		r := newRig(t, portable(policy))
		r.porting.ask = func(*numbers.Batch) {}
		r.expect(udt, want...)
		l := newLedger()
		l.take(&r.tally, r.view.Snapshot)
		if got := l.rules["out"]; got != (ruleCounts{unanswered: 1}) {
			t.Errorf("%s counted %+v", policy, got)
		}
	}
}

func TestNumberTablesAreAskedOnceABatch(t *testing.T) {
	r := newRig(t, portable(""))
	var asked []int
	r.porting.ask = func(batch *numbers.Batch) { asked = append(asked, batch.Len()) }
	var batch [][]byte
	for _, text := range []string{unitdata(calling[2:], "4208"), udt, "ff", unitdata("52"+called[4:], "4208"), strings.Replace(xudt, "800f", "8001", 1), cr, udt} {
		batch = append(batch, testkit.Hex(t, text))
	}
	r.relay(batch...)
	r.relay(batch[0])
	r.relay(batch[1])
	if !slices.Equal(asked, []int{4, 1}) {
		t.Errorf("asked for %v numbers", asked)
	}
}

func TestReturnAsksNoNumberTable(t *testing.T) {
	r := newRig(t, portable("whenUnanswered: Discard,"))
	r.porting.ask = func(*numbers.Batch) { t.Error("the number table was asked") }
	r.expect(unitdata(nowhere[2:], called[2:]), "return 1 no_translation", "to 300: "+connectionless("0a01", called[2:], nowhere[2:]))

	// A failed reassembly is returned by the sessions, in a record of its own.
	r.from.Peer, r.from.OPC = 0, 200
	back := "12080f040d1600" + called + calling + "03c0ffee"
	r.expect(back, "to 300: "+back)
}
