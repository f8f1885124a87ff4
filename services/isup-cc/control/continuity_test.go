package control_test

import "testing"

const checkedCall = `
	a 1 > IAM connection=04 called=3491
	b 1 < IAM connection=08 called=3491
	path loop a/1
`

func TestIncomingContinuityCheck(t *testing.T) {
	play(t, transit(), checkedCall+`
		a 1 > COT passed=01
		b 1 < COT passed=01
		path unloop a/1
		path connect a/1 b/1
		wait 15s
		a 2 > IAM connection=08 called=34   # checked on an earlier circuit: no loop
		a 2 > COT passed=01
		a 2 > SAM digits=91
		b 2 < IAM called=3491
		path connect a/2 b/2
	`)
	play(t, transit(), checkedCall+`
		wait 10s
		path unloop a/1
	`+failsWith("41"))
}

func TestIncomingContinuityFailure(t *testing.T) {
	const failed = checkedCall + `
		a 1 > COT passed=00
		b 1 < REL cause=41
		path unloop a/1
		b 1 > RLC
	`
	play(t, transit(), failed+`
		a 1 > CCR
		path loop a/1
		a 1 > COT passed=00
		path unloop a/1
		a 1 > CCR
		path loop a/1
		a 1 > REL cause=31
		a 1 < RLC
		path unloop a/1
		idle
		a 1 > CCR
		path loop a/1
		wait 10s   # T36
		a 1 < RSC
		path unloop a/1
	`)
	play(t, transit(), failed+`
		wait 4m    # T27
		a 1 < RSC
	`)
}

func TestOutgoingContinuityCheck(t *testing.T) {
	play(t, transit().group("b", "continuityCheck: true"), `
		a 1 > IAM connection=08 called=3491
		b 1 < IAM connection=04 called=3491
		path check b/1
		checked b 1 passed   # COT waits for the earlier circuit's
		a 1 > COT passed=01
		b 1 < COT passed=01
		path connect a/1 b/1
		b 1 > CON
		a 1 < CON

		a 2 > IAM called=3492
		b 2 < IAM connection=04 called=3492
		path check b/2
		wait 1900ms          # T24
		b 2 < COT passed=00
		b 3 < IAM connection=04 called=3492
		path check b/3
		checked b 3 passed
		b 3 < COT passed=01
		path connect a/2 b/3
		b 3 > CON
		a 2 < CON
		wait 5s              # T25
		b 2 < CCR
		path check b/2
		checked b 2 failed
		b 2 < COT passed=00
		wait 1m              # T26
		b 2 < CCR
		path check b/2
		checked b 2 passed
		b 2 < REL cause=31
		b 2 > RLC
		state b 2 idle
	`)
}
