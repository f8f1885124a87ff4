package control_test

import (
	"strings"
	"testing"

	"siete.dev/siete/pkg/isup"
)

func TestUnexpectedMessages(t *testing.T) {
	play(t, transit(), `
		a 1 > RLC
		a 1 > CFN cause=97
		a 1 > REL cause=16
		a 1 < RLC
		a 1 > ANM
		a 1 < RSC
		a 1 > ACM
		a 1 > RLC
		idle
	`+offeredCall+`
		a 1 > IAM called=3491   # early in a call
		a 1 < RSC
		b 1 < REL cause=41
		a 1 > RLC
		b 1 > RLC
	`+answeredCall+`
		b 1 > ACM               # later
		b 1 > ANM
		a 1 > ANM
		a 1 > IAM called=3491
		b 1 > RLC
	`+failsWith("111"))
}

func TestMalformedMessagesTouchNoCall(t *testing.T) {
	for _, message := range []string{
		"0c", "0c0200", "0c020005", "0c09000280", "06", "0901290500", "01", // Cut short, or a pointer or length astray.
		"17010100", "17010120", "1800010100", "180001020f01", "1802010201 03", "1800010621ffffffff03", // Ranges.
	} {
		play(t, transit(), answeredCall+`
			a 1 > hex `+message+`
			notice malformed a
			state a 1 answered
		`)
	}
	play(t, transit(), answeredCall+`
		a 1 > hex 0c020000   # a REL with an empty cause is a REL
		a 1 < RLC
		b 1 < REL cause=31
	`)
}

func TestLongestMessages(t *testing.T) {
	play(t, transit(), offeredCall+`
		b 1 > hex 0901`+strings.Repeat("f000", 2042)+`   # 4088 octets with the CIC
		notice malformed b
		state b 1 seized
	`)
	play(t, transit(), offeredCall+`
		b 1 > hex 0901 3902f095`+strings.Repeat("f000", 2039)+`00   # 4087
		a 1 < ANM 39=f095
		b 1 < CFN cause=99/f0
	`)
	play(t, transit(), answeredCall+`
		a 1 > hex 0c0501 f00000 fe8090`+strings.Repeat("00", 252)+`   # the optional part, then a cause too long to point past
		a 1 < RLC
		b 1 < REL cause=16 f0=
	`)
}

func TestUnequippedCircuit(t *testing.T) {
	play(t, transit(), `
		a 16 > IAM called=3491
		a 16 < UCIC
		a 4095 > GRS range=32
		a 4095 < UCIC
		a 16 > UCIC
		idle
	`)
	s := transit()
	s.indicator = "International"
	play(t, s, "a 16 > IAM called=3491 \n\tnotice unequipped \n idle")
}

func TestUnrecognisedMessages(t *testing.T) {
	play(t, transit(), `
		a 1 > hex c8
		a 1 < CFN cause=97/c8
		idle
	`+answeredCall+`
		a 1 > hex c80138018e00   # a transit exchange passes it on, whatever else it says
		b 1 < hex c80138018e00
		b 1 > CFN cause=97/c8
		a 1 < CFN cause=97/c8
		a 1 > hex c80138018100
		b 1 < hex c80138018100
		a 1 > hex c80138018900   # discard
		a 1 > hex c80138018d00   # and notify
		a 1 < CFN cause=97/c8
		a 1 > hex c80138018b00   # release outranks discard
	`+failsWith("97/c8"))
}

func TestUnrecognisedParameters(t *testing.T) {
	play(t, transit(), `
		a 1 > IAM called=3491 f0=01 f1=02 f2=03 39=f08ef195
		b 1 < IAM called=3491 f0=01 f2=03 39=f08ef195
		a 1 < CFN cause=99/f1
		b 1 > ACM f0=01 f1=02 39=f095f18d
		b 1 < CFN cause=110/f106
		b 1 > ACM f0=01 39=f091
		a 1 < ACM 39=f091
		b 1 > ANM f0=01 39=f083
	`+failsWith("99/f0")+`
		a 1 > IAM called=3491 f0=01 39=f089
		idle
	`+answeredCall+`
		a 1 > REL cause=16 f0=01 39=f08d   # a REL is never discarded, and its RLC reports
		a 1 < RLC cause=99/f0
		b 1 < REL cause=16 39=f08d
	`)
}

// Whatever comes, on whatever circuit, nothing panics, all that we send is well
// formed, and a reset by the far ends leaves no call.
func FuzzReceive(f *testing.F) {
	for _, seed := range [][]string{{"IAM", "called=3491", "08=04"}, {"ACM"}, {"CGB", "range=4:1"}, {"REL", "cause=16"}, {"CQM", "range=3"}} {
		f.Add(fromText(1, seed), fromText(2, seed), uint8(0))
		f.Add(fromText(2, seed), fromText(1, []string{"ANM"}), uint8(7))
	}
	config := withClients().group("c", "continuityCheck: true").compile(f)
	f.Fuzz(func(t *testing.T, first, second []byte, sides uint8) {
		n := newNode(t, config)
		n.onSend = func(_ string, _ isup.CIC, message []byte) {
			if _, err := isup.Parse(message); err != nil {
				t.Fatalf("sent %x: %v", message, err)
			}
		}
		n.start()
		for i, message := range [][]byte{fromText(1, []string{"IAM", "called=3491"}), first, second, first} {
			n.part([]string{"a", "b"}[sides<<1>>i&1]).Receive(message)
			n.settle()
		}
		for range 40 {
			n.tick(10e9)
		}
		for _, group := range []string{"a", "b", "c", "a", "b", "c"} {
			n.part(group).Receive(fromText(0, []string{"GRS", "range=32"}))
			n.settle()
		}
		for _, part := range n.parts {
			if status := part.Status()[0]; status.Busy > 0 {
				t.Fatalf("%+v", status)
			}
		}
	})
}
