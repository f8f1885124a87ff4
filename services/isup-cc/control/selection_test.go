package control_test

import (
	"fmt"
	"strings"
	"testing"
)

// takes places calls from a, and expects them on these circuits, such as "b 1".
func takes(circuits ...string) string {
	var b strings.Builder
	for i, circuit := range circuits {
		fmt.Fprintf(&b, "a %d > IAM called=3491\n%s < IAM called=3491\n", i+1, circuit)
	}
	return b.String()
}

func TestCircuitSelectionAndOverflow(t *testing.T) {
	s := transit()
	s.groups["b"] = `pointCode: "300", circuits: "1-4"` // We have the lower code, and control the odd ones.
	s.groups["c"] = `pointCode: "400", circuits: "63-64", selection: Descending`
	play(t, s, takes("b 1", "b 3", "b 4", "b 2", "c 64", "c 63")+`
		a 9 > IAM called=3491
		a 9 < REL cause=34
	`)
	play(t, s, `
		b 1 > IAM called=1
		a 2 < IAM called=1   # towards 100 we control the even ones
		a 2 > REL cause=17
		a 2 < RLC
		b 1 < REL cause=17
		b 2 > IAM called=1
		a 4 < IAM called=1   # in rotation
	`)
}

// The lower point code keeps the odd circuits, and yields the even ones.
func TestDualSeizure(t *testing.T) {
	s := transit()
	s.groups["b"] = `pointCode: "300", circuits: "1-3", selection: Descending`
	play(t, s, `
		a 1 > IAM called=3491
		b 3 < IAM called=3491
		path connect a/1 b/3
		b 3 > IAM called=1555
		notice dual_seizure b
		b 3 > ACM
		a 1 < ACM

		a 3 > IAM called=3492
		b 2 < IAM called=3492
		path connect a/3 b/2
		a 3 > SAM digits=77
		b 2 < SAM digits=77
		b 2 > IAM called=1666
		b 1 < IAM called=349277
		a 2 < IAM called=1666
		path release a/3 b/2
		path connect b/2 a/2
		path connect a/3 b/1
		notice dual_seizure b
		notice repeat_attempt a
	`)
}

func TestDualSeizureWithOverlap(t *testing.T) {
	play(t, transit(), offeredCall+`
		b 1 > IAM called=1
		b 1 > SAM digits=555   # sent before our IAM reached it
		b 1 > ACM
		a 1 < ACM
	`)
	play(t, transit(), offeredCall+`
		b 1 > SAM digits=555   # with no IAM before it
		b 1 < RSC
		b 2 < IAM called=3491
	`)
}

func TestRepeatAttempts(t *testing.T) {
	for name, loss := range map[string]string{
		"blocked":    "b 1 > BLO \n b 1 < BLA \n b 1 < REL cause=31",
		"group":      "b 1 > CGB range=2:0 \n b 1 < CGBA range=2:0 \n b 1 < REL cause=31",
		"hardware":   "b 1 > CGB hardware=01 range=2:0 \n b 1 < CGBA hardware=01 range=2:0",
		"unexpected": "b 1 > SUS \n b 1 < RSC",
		"unequipped": "b 1 > UCIC",
	} {
		t.Run(name, func(t *testing.T) {
			play(t, transit(), offeredCall+loss+`
				b 2 < IAM called=3491
				b 2 > CON
				a 1 < CON
			`)
		})
	}
	t.Run("bounded", func(t *testing.T) {
		play(t, transit(), offeredCall+strings.Repeat("b 1 > RSC \n b 1 < RLC \n b 1 < IAM called=3491\n", 3)+`
			b 1 > RSC
			b 1 < RLC
			c 1 < IAM called=3491
		`)
	})
	t.Run("overload", func(t *testing.T) {
		play(t, transit(), offeredCall+"b 1 > OLM \n c 1 < IAM called=3491 \n state b 1 idle")
	})
}

func TestUnreachableExchange(t *testing.T) {
	play(t, transit(), `
		pause b
		a 1 > IAM called=3491
		c 1 < IAM called=3491
		pause c
		a 2 > IAM called=3491
		wait 250ms
		a 2 < REL cause=34
		a 3 > IAM called=3491
		resume b
		wait 250ms
		b 1 < IAM called=3491
	`)
}

func TestUserPartTest(t *testing.T) {
	play(t, transit(), `
		a 9 > UPT
		a 9 < UPA
		unavailable b
		b 1 < UPT
		wait 5m
		b 1 < UPT
		a 1 > IAM called=3491
		c 1 < IAM called=3491
		c 1 > CON
		a 1 < CON
		b 1 > UPA
		wait 10m
		a 2 > IAM called=3491
		b 1 < IAM called=3491
		b 1 > CON
		a 2 < CON
		unavailable b unequipped
		wait 10m
	`)
}

func TestCongestionReducesCallsInSteps(t *testing.T) {
	play(t, transit(), `
		congested b
		congested b   # within T29
		wait 300ms
		congested b
	`+takes("c 1", "b 1", "b 2", "c 2")+`
		a 9 > IAM category=0b called=3491
		b 3 < IAM category=0b called=3491
		wait 5s
		wait 5s
		a 10 > IAM called=3491
		b 4 < IAM called=3491
	`)
}
