package control_test

import (
	"strings"
	"testing"

	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/services/isup-cc/control"
)

func TestBlockingByTheFarExchange(t *testing.T) {
	play(t, transit(), answeredCall+`
		b 1 > BLO
		b 1 < BLA
		state b 1 answered remote
		b 2 > BLO
		b 2 < BLA
		a 2 > IAM called=3491
		b 3 < IAM called=3491
		b 2 > UBL
		b 2 < UBA
		a 3 > IAM called=3491
		b 2 < IAM called=3491

		c 1 > BLO
		c 1 < BLA
		c 1 > IAM category=0d called=44   # a test call leaves the block
		c 1 < REL cause=3
		c 1 > RLC
		state c 1 idle remote
		c 1 > IAM called=44               # any other lifts it
		c 1 < REL cause=3
		c 1 > RLC
		state c 1 idle
	`)
}

// Status bits count from the low bit, and each type of blocking has its own answer.
func TestGroupBlockingOctets(t *testing.T) {
	play(t, transit(), `
		a 1 > octets 010018000103090502
		a 1 < octets 01001a000103090502
		a 1 > octets 010018010103090502
		a 1 < octets 01001a010103090502
		state a 1 idle remote remote-hardware
		state a 2 idle
		state a 3 idle remote remote-hardware
		state a 9 idle
		state a 10 idle remote remote-hardware
		a 1 > octets 010019000103090502
		a 1 < octets 01001b000103090502
		a 3 > UBL
		a 3 < octets 030016
		state a 3 idle remote-hardware
		a 3 > IAM called=3491
		a 1 > octets 010019010103090502
		a 1 < octets 01001b010103090502
		idle
	`)
}

func TestHardwareBlockingDropsCalls(t *testing.T) {
	play(t, transit(), answeredCall+`
		b 1 > CGB hardware=01 range=8:0,1,7
		b 1 < CGBA hardware=01 range=8:0,1   # we have no circuit 8
		a 1 < REL cause=41
		state b 1 idle remote-hardware
	`)
	play(t, transit(), answeredCall+`
		block b 1 hardware
		b 1 < CGB hardware=01 range=2:0
		a 1 < REL cause=41
		b 1 > CGBA hardware=01 range=2:0
		state b 1 idle local-hardware
	`)
}

func TestBlockingByCommand(t *testing.T) {
	play(t, transit(), `
		block b 1
		b 1 < BLO
	`+strings.Repeat("wait 15s \n b 1 < BLO\n", 19)+`
		wait 15s
		b 1 < BLO
		notice no_acknowledgement b
		wait 5m
		b 1 < BLO
		notice no_acknowledgement b
		b 1 > BLA
		wait 1h
		b 1 > IAM called=1
		b 1 < BLO
		notice unexpected b
		b 1 > BLA
		unblock b 1
		b 1 < UBL
		b 1 > UBA
		idle
		wait 1h
	`)
}

func TestAcknowledgementsMustMatch(t *testing.T) {
	play(t, transit(), `
		block a 1,3,10
		a 1 < CGB range=10:0,2,9
		block a 1,3,10 hardware
		a 1 < CGB hardware=01 range=10:0,2,9
		a 1 > CGBA hardware=01 range=10:0,2,9   # answers the second alone
		a 1 > CGBA range=11:0,2,9               # another range
		wait 15s
		a 1 < CGB range=10:0,2,9
		a 1 > CGBA range=10:0,1,2               # one too many, and one too few
		a 2 < UBL
		a 2 > UBA
		wait 15s
		a 1 < CGB range=10:9
		unblock a 10                            # a later order ends the repeats
		a 10 < UBL
		a 10 > UBA
		wait 1h
		a 20 > BLA
		a 20 < UBL
		a 1 > UBA
		a 1 < BLO
	`)
}

func TestResetByTheFarExchange(t *testing.T) {
	play(t, transit(), answeredCall+`
		block b 2
		b 2 < BLO
		b 2 > BLA
		block b 4 hardware
		b 4 < CGB hardware=01 range=2:0
		b 4 > CGBA hardware=01 range=2:0
		b 3 > BLO
		b 3 < BLA
		b 2 > RSC
		b 2 < BLO
		b 2 < RLC
		b 1 > GRS range=4
		b 1 < GRA range=4:1
		b 4 < CGB hardware=01 range=2:0
		a 1 < REL cause=41
		state b 1 idle
		state b 3 idle
		a 1 > RSC   # in place of RLC
		a 1 < RLC
		state a 1 idle
	`)
}

func TestResetByCommand(t *testing.T) {
	play(t, transit(), answeredCall+`
		block a 2
		a 2 < BLO
		a 2 > BLA
		reset a 1-15,17-19,31
		a 1 < GRS range=15
		a 17 < GRS range=3
		a 31 < RSC
		b 1 < REL cause=41
		b 1 > RLC
		a 3 > IAM called=3491   # not before the answer
		a 3 > RSC
		a 3 < RLC
		a 31 > RLC
		a 1 > GRA range=14:
		state a 3 resetting
		a 1 > GRA range=15:4
		a 2 < BLO
		a 2 > BLA
		state a 5 idle remote
		reset a 19
		a 19 < RSC
		a 19 > RLC
		wait 15s
		a 17 < GRS range=2      # 19 may be in use again
	`)
}

func TestResetOnStart(t *testing.T) {
	play(t, transit().group("b", "resetOnStart: true"), `
		b 1 < GRS range=4
		a 1 > IAM called=3491
		c 1 < IAM called=3491
		pause b
		resume b
		b 1 < GRS range=4
		b 1 > GRA range=4:0
		a 2 > IAM called=3491
		b 2 < IAM called=3491
	`)
}

func TestGroupMessagesSpanTrunkGroups(t *testing.T) {
	play(t, transit().group("b2", `pointCode: "300", circuits: "5-8"`), `
		b 3 > CGB range=4:0,3
		b 3 < CGBA range=4:0,3
		state b2 6 idle remote
		b 0 > GRS range=32
		b 0 < GRA range=32:
		idle
	`)
}

func TestCircuitQuery(t *testing.T) {
	play(t, transit(), answeredCall+`
		a 2 > IAM called=3491
		b 2 < IAM called=3491
		b 3 > BLO
		b 3 < BLA
		b 1 > CQM range=5
		b 1 < CQR range=5 states=08000e0c03
		a 1 > CQM range=1
		a 1 < CQR range=1 states=04
	`)
	play(t, transit(), answeredCall+`
		query b 1-4
		b 1 < CQM range=4
		b 1 > CQR range=4 states=0c040d0e
		a 1 < REL cause=41
		b 1 < REL cause=41   # they know of no call
		b 2 < REL cause=41   # we know of none
		b 4 < UBL
		state b 3 idle remote idle, blocked there
	`)
	play(t, transit(), `
		query b 1
		b 1 < CQM range=1
		wait 10s
		notice no_acknowledgement b
		idle
	`)
}

func TestStatusAndOrdersThatFail(t *testing.T) {
	p := play(t, transit(), answeredCall+"b 2 > BLO \n b 2 < BLA \n pause b")
	want := netstate.TrunkGroup{Name: "b", Idle: 2, Busy: 1, Blocked: 1, Answered: 1, Unavailable: "the point code is unreachable"}
	if got := p.part("b").Status(); len(got) != 1 || got[0] != want {
		t.Errorf("status %+v, want %+v", got, want)
	}
	for want, order := range map[string]control.Order{
		"has no circuit 5":    {Action: control.Reset, Circuits: []uint16{1, 5}},
		`no action "explode"`: {Action: "explode"},
	} {
		if _, err := p.part("b").Order("b", order); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: %v, want %s", order, err, want)
		}
	}
	p.more("state b 1 answered")
}

func TestReconfiguration(t *testing.T) {
	p := play(t, transit(), takes("b 1", "b 2"))
	s := transit().group("b2", `pointCode: "300", circuits: "2,9"`)
	s.groups["b"] = `pointCode: "300", circuits: "3-4"`
	p.config = s.compile(t)
	for _, part := range p.parts {
		part.Configure(p.config)
	}
	p.settle()
	p.more(`
		a 1 < REL cause=41
		b 1 < REL cause=41
		b 2 > CON
		a 2 < CON
		state b2 2 answered
		state b2 9 idle
	`)
}
