package control_test

import (
	"fmt"
	"strings"
	"testing"

	"siete.dev/siete/pkg/call"
)

func withClients() setting {
	return transit().
		group("app", `signalling: Application, circuits: "1-2"`).
		group("no5", `signalling: No5, circuits: "1-4"`).
		route("desk", `match: {prefixes: ["900"]}, trunkGroups: [app]`)
}

func TestApplicationAnswers(t *testing.T) {
	play(t, withClients(), `
		a 1 > IAM called=9001
		a 1 < REL cause=27
		a 1 > RLC
		app > type:attach
		a 1 > IAM medium=02 called=9001 calling=+34600 services=54 data=044869
		app < type:setup called:9001 calling:34600 callingInternational:true category:10 medium:2 services:[1,2,3] data:BEhp
		a 1 > SAM digits=2f
		app < type:digits called:2 complete:true
		app > type:data data:BEhp
		app < error an application cannot send "data" in a call that is seized
		app > type:proceeding
		a 1 < ACM backward=1214 services=15
		app > type:alerting data:BEhp
		a 1 < CPG data=044869
		a 1 > USR data=044869
		app < type:data data:BEhp
		app > type:answer
		a 1 < ANM services=41
		a 1 > FAR services=40
		a 1 < FAA services=41
		app < type:service-accepted services:[3]
		app > type:data data:BEhp
		a 1 < USR data=044869
		a 1 > REL cause=16 data=044869
		a 1 < RLC
		app < type:release data:BEhp cause:16
		idle
		app > type:release
		app > type:answer
		app < type:release cause:41
		app < error the call has ended
	`)
}

func TestApplicationPlacesCalls(t *testing.T) {
	play(t, withClients(), `
		app > type:setup call:x called:349 calling:600 medium:2 services:[3]
		app > type:digits called:1 complete:true
		b 1 < IAM medium=02 called=3491f calling=600 services=40
		b 1 > INR request=0100
		b 1 < INF response=2300 category=0a calling=600
		b 1 > ACM
		app < type:alerting
		b 1 > ANM services=21
		app < type:answer
		app > type:request-service
		b 1 < FAR services=40
		b 1 > FAA services=41
		app < type:service-accepted services:[3]
		app > type:suspend
		b 1 < SUS
		app > type:resume
		b 1 < RES
		app > type:release
		b 1 < REL cause=16
		record 3491 app/1 b/1 cause 16 by caller talked 0s
		b 1 > RLC
		idle
		app > type:setup call:y called:44
		app < type:release cause:3
		record 44 app/2 cause 3 by exchange
		app > type:setup call:z called:+34
		app < error a number is at most 48 of the digits 0 to 9, b and c, with no + or spaces
		app > type:setup call:z.> called:34
		app < error call must be 1 to 32 letters, digits, - or _
		app > type:setup call:z called:34 services:[4]
		app < error there is no user-to-user service 4: use 1, 2 or 3
		idle
	`)
}

func TestApplicationGetsOnlyAWholeSoundCall(t *testing.T) {
	play(t, withClients(), `
		app > type:attach
		a 1 > IAM connection=04 called=9001 08=04 f0=01 hops=01
		a 1 > SGM data=044869
		a 1 > COT passed=01
		a 1 < CFN cause=99/f0
		app < type:setup called:9001 category:10 data:BEhp
		app > type:answer
		a 1 < CON
		a 2 > IAM called=9002 08=04
		wait 2s
		app < type:setup called:9002 category:10
		a 1 > hex c80138018000   # to be passed on, and failing that to release
		a 1 < REL cause=97/c8
		app < type:release cause:97
	`)
}

func TestSilentApplicationLosesItsCalls(t *testing.T) {
	play(t, withClients(), `
		app > type:attach
		a 1 > IAM called=9001
		app < type:setup called:9001 category:10
		app > type:answer
		a 1 < CON
		silence app
		wait 3s
		a 2 > IAM called=9001
		a 2 < REL cause=27
		a 2 > RLC
		wait 7s
		a 1 < REL cause=41
		a 1 > RLC
		idle
	`)
}

func TestClientsAreLimitedAndShareTheCalls(t *testing.T) {
	p := play(t, withClients(), "")
	var ack call.Message
	for i := range 257 {
		ack = p.part("app").Command(&call.Message{Version: call.Version, Type: call.Attach, Client: fmt.Sprint("c", i)})
	}
	if !strings.Contains(ack.Error, "limit of 256 clients") {
		t.Errorf("one client too many: %+v", ack)
	}
	p.more(`
		a 1 > IAM called=9001
		app < type:setup called:9001 category:10
		a 2 > IAM called=9002
		app < type:setup called:9002 category:10
		app > type:answer client:c1
		a 2 < CON
		app > type:detach client:c0   # its call moves to another
		app < type:setup called:9001 category:10
	`)
}

func TestClientsOfARemovedTrunkGroup(t *testing.T) {
	p := play(t, withClients(), "app > type:attach \n silence app")
	p.part("app").Configure(transit().compile(t))
	p.more(`
		wait 10s
		app > type:setup call:x called:3491
		app < error the trunk group has been removed
	`)
}
