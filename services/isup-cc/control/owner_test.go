package control_test

import (
	"testing"

	"siete.dev/siete/services/isup-cc/control"
)

func TestAnsweredCallsOutliveTheirOwners(t *testing.T) {
	for _, killed := range []string{"takeover a", "takeover b", "takeover a \n takeover b"} {
		for _, side := range [][2]string{{"a", "b"}, {"b", "a"}} {
			by := map[string]string{"a": "caller", "b": "called"}[side[0]]
			play(t, transit(), answeredCall+killed+`
				wait 5m
				`+side[0]+` 1 > REL cause=16
				`+side[0]+` 1 < RLC
				`+side[1]+` 1 < REL cause=16
				record 3491 a/1 b/1 cause 16 by `+by+` talked 5m0s
				`+side[1]+` 1 > RLC
				idle
			`)
		}
	}
}

func TestCallsInSetUpAreClearedAtTakeover(t *testing.T) {
	play(t, transit(), offeredCall+"takeover a"+failsWith("41")+alertingCall+"takeover b"+failsWith("41"))
}

func TestCallsInSetUpSurviveAHandover(t *testing.T) {
	play(t, transit(), `
		a 1 > IAM called=349
		handover a
		a 1 > SAM digits=1
		b 1 < IAM called=3491
		wait 5s
		handover a
		handover b
		b 1 > BLO
		b 1 < BLA
		b 1 < REL cause=31
		b 2 < IAM called=3491
		wait 5s
		handover b
		wait 10s
		b 1 < REL cause=31
		b 1 > RLC
		wait 5s
		a 1 < REL cause=102
		b 2 < REL cause=102
	`)
}

func TestBlocksOutliveTheirOwner(t *testing.T) {
	play(t, transit(), `
		b 1 > BLO
		b 1 < BLA
		block b 2-3
		b 2 < CGB range=2:0,1
		b 2 > CGBA range=2:0
		reset b 4
		b 4 < RSC
		takeover b
		b 4 < RSC
		b 3 < BLO
		state b 1 idle remote
		state b 2 idle local
	`)
}

func TestStateThatIsBehindResetsIdleCircuits(t *testing.T) {
	play(t, transit(), answeredCall+`
		takeover b behind
		b 2 < GRS range=3
		state b 1 answered
	`)
}

// As when a frozen owner wakes, and sends what it had in hand.
func TestACircuitSeizedForAForgottenCallIsReleased(t *testing.T) {
	play(t, transit(), `
		kill b
		a 1 > IAM called=3491
		takeover a
		a 1 < REL cause=41
		record 3491 a/1 cause 41 by exchange
		lose b last
		handover b
		b 1 < IAM called=3491
		b 1 < REL cause=41
	`)
}

func TestSignalsLostWithAnOwner(t *testing.T) {
	play(t, transit(), answeredCall+`
		kill b
		a 1 > REL cause=16
		a 1 < RLC
		lose b
		takeover b
		b 1 < REL cause=41
	`)
	play(t, transit(), alertingCall+`
		kill a
		b 1 > ANM
		lose a
		handover a
		wait 30s
	`+failsWith("41"))
}

func TestTrunkGroupWithNoOwnerOverflows(t *testing.T) {
	play(t, transit(), `
		kill b
		a 1 > IAM called=3491
		wait 8s
		c 1 < IAM called=3491
		takeover b
		b 1 < IAM called=3491
		b 1 < REL cause=41
	`)
}

func TestClientsKeepTheirCallsAcrossOwners(t *testing.T) {
	play(t, withClients(), no5Answered+`
		app > type:setup call:x called:3492
		b 2 < IAM called=3492
		b 2 > CON
		app < type:answer
		takeover app
		takeover no5
		wait 1m
		b 1 > SUS network=01
		no5 < type:clear-back circuit:1
		app > type:release
		b 2 < REL cause=16
	`)
}

func FuzzRestore(f *testing.F) {
	config := withClients().compile(f)
	seed := newNode(f, config)
	seed.start()
	seed.part("a").Receive(fromText(1, []string{"IAM", "called=3491"}))
	seed.settle()
	f.Add(seed.part("a").AppendAll(nil, true)[:200])
	f.Add(seed.part("b").AppendAll(nil, true))
	f.Fuzz(func(t *testing.T, stored []byte) {
		n := newNode(t, config)
		n.start()
		for _, part := range n.parts {
			_ = part.Restore(stored, control.Exact) // Most of it is damaged.
		}
		n.signals = nil
		for range 10 {
			for _, part := range n.parts {
				n.now = n.now.Add(10e9)
				part.Tick(n.now)
			}
		}
	})
}
