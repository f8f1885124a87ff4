package control_test

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"siete.dev/siete/internal/compile"
	"siete.dev/siete/pkg/call"
	"siete.dev/siete/pkg/isup"
	"siete.dev/siete/services/isup-cc/control"
)

// A transcript is inputs, each followed by all that it causes, in any order
// between trunk groups and in this order within one.
//
//	a 1 > IAM called=3491     ISUP from trunk group a, on circuit 1
//	b 1 < IAM called=3491     ISUP to trunk group b
//	app > type:answer         a client's command, as JSON with no quotes round keys
//	app < type:setup …        an event, or "error" and its text
//	path, record, notice …    compared only if the transcript has any of the kind
//	wait 20s                  expiry must come in the last tick
//
// The other inputs are in (*player).act.
type player struct {
	*node
	got []string
	// shown holds the kinds of output that the transcript compares.
	shown    map[string]bool
	exact    bool
	calls    map[string]string // The latest call of each application.
	attached []string
}

func play(t *testing.T, s setting, transcript string) *player {
	t.Helper()
	p := &player{node: newNode(t, s.compile(t)), shown: map[string]bool{}, calls: map[string]string{}, exact: strings.Contains(transcript, "< octets")}
	for _, kind := range []string{"path", "record", "notice"} {
		p.shown[kind] = strings.Contains(transcript, "\t"+kind+" ")
	}
	p.listen()
	p.start()
	p.more(transcript)
	return p
}

func (p *player) more(transcript string) {
	p.t.Helper()
	var want []string
	input := "the start"
	for line := range strings.Lines(transcript) {
		line, _, _ = strings.Cut(line, "#")
		words := strings.Fields(line)
		switch {
		case len(words) == 0:
		case slices.Contains(words, "<") || p.shown[words[0]]:
			want = append(want, strings.Join(words, " "))
		default:
			p.compare(input, want)
			input, want = strings.Join(words, " "), nil
			p.act(words)
			p.settle()
		}
	}
	p.compare(input, want)
}

func (p *player) compare(input string, want []string) {
	p.t.Helper()
	bySource := func(a, b string) int { return strings.Compare(strings.Fields(a)[0], strings.Fields(b)[0]) }
	slices.SortStableFunc(want, bySource)
	slices.SortStableFunc(p.got, bySource)
	if !slices.Equal(p.got, want) {
		p.t.Fatalf("after %q\n got: %s\nwant: %s", input, strings.Join(p.got, "\n      "), strings.Join(want, "\n      "))
	}
	p.got = nil
}

func (p *player) note(kind, format string, args ...any) {
	if shown, optional := p.shown[kind]; shown || !optional {
		p.got = append(p.got, strings.Join(strings.Fields(kind+" "+fmt.Sprintf(format, args...)), " "))
	}
}

func circuitText(c call.Circuit) string {
	if c.TrunkGroup == "" {
		return ""
	}
	return fmt.Sprintf("%s/%d", c.TrunkGroup, c.CIC)
}

func (p *player) listen() {
	p.onSend = func(group string, cic isup.CIC, message []byte) {
		if p.exact {
			p.note(group, "%d < octets %x", cic, message)
		} else {
			p.note(group, "%d < %s", cic, toText(message))
		}
	}
	p.onTell = func(group string, m *call.Message) {
		shown := *m
		if m.Call != "" {
			p.calls[group], shown.Call, shown.Circuit = m.Call, "", 0
		}
		text := strings.NewReplacer(`"v":1,`, "", `"`, "", `,"`, " ").Replace(string(must(json.Marshal(shown))))
		p.note(group, "< %s", strings.Trim(text, "{}"))
	}
	p.onPath = func(path call.Path) {
		p.note("path", "%s %s %s", path.Action, circuitText(path.Circuit), circuitText(path.Peer))
	}
	p.onNotice = func(notice control.Notice, group string) { p.note("notice", "%v %s", notice, group) }
	p.onRecord = func(r *call.Record) {
		talked := ""
		if !r.Answered.IsZero() {
			talked = "talked " + r.Ended.Sub(r.Answered).String()
		}
		p.note("record", "%s %s %s cause %d by %s %s", r.Called, circuitText(r.Incoming), circuitText(r.Outgoing), r.Cause, r.ReleasedBy, talked)
	}
}

func (p *player) act(words []string) {
	p.t.Helper()
	switch verb := words[0]; {
	case verb == "wait":
		p.wait(must(time.ParseDuration(words[1])))
	case verb == "idle":
		if list := p.notIdle(); len(list) > 0 {
			p.t.Fatalf("not idle:\n%s", strings.Join(list, "\n"))
		}
	case words[1] == ">":
		p.command(verb, words[2:])
	case len(words) > 3 && words[2] == ">" && words[3] == "octets":
		p.part(verb).Receive(must(hex.DecodeString(strings.Join(words[4:], ""))))
	case len(words) > 3 && words[2] == ">":
		p.part(verb).Receive(fromText(isup.CIC(must(strconv.Atoi(words[1]))), words[3:]))
	default:
		p.actOn(p.part(words[1]), verb, words[1], words[2:])
	}
}

func (p *player) actOn(part *part, verb, group string, args []string) {
	p.t.Helper()
	switch verb {
	case "pause", "resume":
		part.SetReachable(verb == "resume")
	case "unavailable":
		part.UserUnavailable(len(args) > 0)
	case "congested":
		part.Congested()
	case "checked":
		part.Checked(group, isup.CIC(must(strconv.Atoi(args[0]))), args[1] == "passed")
	case "silence":
		p.attached = slices.DeleteFunc(p.attached, func(name string) bool { return name == group })
	case "kill":
		part.dead = true
	case "lose":
		if len(args) > 0 { // Only the last.
			part.waiting = part.waiting[:len(part.waiting)-1]
		} else {
			part.waiting = nil
		}
	case "takeover":
		part.crash(map[bool]control.Trust{true: control.Exact, false: control.Behind}[len(args) == 0])
	case "handover":
		part.handOver()
	case "state":
		c := must(part.Order(group, control.Order{Action: control.Show, Circuits: must(compile.ParseCircuits(args[0]))}))[0]
		if got := strings.Fields(c.State + " " + strings.Join(c.Blocks, " ") + " " + c.FarEnd); !slices.Equal(got, args[1:]) {
			p.t.Fatalf("circuit %s of %s is %v, want %v", args[0], group, got, args[1:])
		}
	default:
		must(part.Order(group, control.Order{Action: control.Action(verb), Circuits: must(compile.ParseCircuits(args[0])), Hardware: len(args) > 1}))
	}
}

// wait checks that nothing comes early: only the last tick may cause anything.
func (p *player) wait(d time.Duration) {
	p.t.Helper()
	const last = 50 * time.Millisecond
	for left := d - last; left > 0; left -= time.Second {
		p.tick(min(left, time.Second))
		for _, group := range p.attached {
			p.part(group).Command(&call.Message{Version: call.Version, Type: call.Attach, Client: "client"})
		}
	}
	p.compare(fmt.Sprintf("less than %v", d), nil)
	p.tick(last)
}

func (p *player) command(group string, fields []string) {
	m := call.Message{Version: call.Version, Client: "client", Call: p.calls[group]}
	for _, field := range fields {
		key, value, _ := strings.Cut(field, ":")
		switch key {
		case "signals":
			value = `["` + strings.ReplaceAll(value, ",", `","`) + `"]`
		case "type", "called", "calling", "call", "data", "client":
			value = strconv.Quote(value)
		}
		must(0, json.Unmarshal(fmt.Appendf(nil, "{%q:%s}", key, value), &m))
	}
	if p.calls[group] = m.Call; !slices.Contains(p.attached, group) {
		p.attached = append(p.attached, group)
	}
	if ack := p.part(group).Command(&m); ack.Error != "" {
		p.note(group, "< error %s", ack.Error)
	}
}
