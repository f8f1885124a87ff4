package control_test

import (
	"fmt"
	"strings"
	"testing"
)

const (
	no5Seized = `
		no5 > type:seize circuit:1
		no5 < type:proceed-to-send circuit:1
	`
	no5Offered = no5Seized + `
		no5 > type:register circuit:1 signals:KP2,3,4,0,9,1,ST
		b 1 < IAM forward=4900 medium=03 called=+3491f
	`
	no5Alerting = no5Offered + "b 1 > ACM\n"
	no5Answered = no5Alerting + `
		b 1 > ANM
		no5 < type:answer circuit:1
	`
	no5Cleared = no5Answered + `
		b 1 > SUS network=01
		no5 < type:clear-back circuit:1
	`
	no5Guarded = `
		no5 > type:clear-forward circuit:1
		no5 < type:release-guard circuit:1
	`
)

func TestNo5CallThroughAllSevenStates(t *testing.T) {
	play(t, withClients(), no5Seized+`
		no5 > type:register circuit:1 signals:KP2,3   # 01
		no5 > type:register circuit:1 signals:4,2     # 02
		no5 > type:register circuit:1 signals:9,1,5   # a route is known, and the IAM still waits
		no5 > type:register circuit:1 signals:ST      # 03
		b 1 < IAM forward=4900 category=02 medium=03 called=+34915f
		b 1 > ACM                                     # 04
		path connect no5/1 b/1
		b 1 > CPG
		no5 > type:forward-transfer circuit:1
		b 1 < FOT
		b 1 > ANM                                     # 05
		no5 < type:answer circuit:1
		b 1 > SUS
		b 1 > RES
		b 1 > FAR services=40
		b 1 < FRJ cause=69 services=21
		b 1 > SUS network=01                          # 06
		no5 < type:clear-back circuit:1
		wait 1m
		b 1 > RES network=01                          # 05
		no5 < type:answer circuit:1
		wait 1h
	`+no5Guarded+`
		b 1 < REL cause=16
		path release no5/1 b/1
		record 34915 no5/1 b/1 cause 16 by caller talked 1h1m0s
		b 1 > RLC
		idle
	`)
}

func TestNo5Table1(t *testing.T) {
	for z, category := range map[int]string{1: "category=01", 2: "category=02", 3: "category=03", 4: "category=04", 5: "category=05", 0: ""} {
		play(t, withClients(), no5Seized+fmt.Sprintf(`
			no5 > type:register circuit:1 signals:KP2,3,4,%d,9,1,ST
			b 1 < IAM forward=4900 %s medium=03 called=+3491f
		`, z, category))
	}
	for _, test := range []struct{ group, fields, connection, called string }{
		{"b", "continuityCheck: true", "connection=04", "+3491f"}, // SPITE 36
		{"b", `countryCode: "34"`, "", "91f"},                     // SPITE 22
		{"b", `countryCode: "33"`, "", "+3491f"},
		{"no5", "satellite: true", "connection=01", "+3491f"},   // SPITE 20
		{"no5", "echoControl: true", "connection=10", "+3491f"}, // SPITE 21
	} {
		play(t, withClients().group(test.group, test.fields), no5Seized+fmt.Sprintf(`
			no5 > type:register circuit:1 signals:KP2,3,4,0,9,1,ST
			b 1 < IAM %s forward=4900 medium=03 called=%s
		`, test.connection, test.called))
	}
}

func TestNo5ClearForwardInEveryState(t *testing.T) {
	for _, early := range []string{"", no5Seized, no5Seized + "no5 > type:register circuit:1 signals:KP1", no5Seized + "no5 > type:register circuit:1 signals:KP1,0,3"} {
		play(t, withClients(), early+no5Guarded+"idle")
	}
	for _, late := range []string{no5Offered, no5Alerting, no5Answered, no5Cleared} {
		play(t, withClients(), late+no5Guarded+"b 1 < REL cause=16 \n b 1 > RLC \n idle")
		play(t, withClients(), late+strings.Replace(no5Guarded, "circuit:1", "circuit:1 timeout:true", 1)+"b 1 < REL cause=127")
	}
}

func TestNo5ReleaseFromISUP(t *testing.T) {
	for _, test := range []struct{ call, cause, signal string }{
		{no5Offered, "34", "busy-flash"}, {no5Offered, "17", "tone"}, {no5Offered, "1", "tone"},
		{no5Alerting, "42", "busy-flash"}, {no5Alerting, "19", "tone"},
		{no5Answered, "16", "clear-back"}, {no5Cleared, "16", ""},
	} {
		transcript := test.call + "b 1 > REL cause=" + test.cause + "\n b 1 < RLC\n"
		if test.signal != "" {
			transcript += "no5 < type:" + test.signal + " circuit:1 cause:" + test.cause + "\n"
		}
		play(t, withClients(), transcript+"state no5 1 releasing"+no5Guarded+"idle")
	}
	play(t, withClients(), no5Offered+"b 1 > CON \n no5 < type:answer circuit:1")
}

func TestNo5Timers(t *testing.T) {
	play(t, withClients(), no5Seized+`
		no5 > type:register circuit:1 signals:KP2,3,4,0,9
		wait 15s
		no5 < type:busy-flash circuit:1 cause:28
		no5 > type:register circuit:1 signals:1,ST
		wait 2m
		notice no_clear_forward no5
	`+no5Guarded+"idle")
	play(t, withClients(), no5Offered+"wait 20s \n b 1 < REL cause=102 \n no5 < type:busy-flash circuit:1 cause:102")
	play(t, withClients(), no5Alerting+"wait 2m \n b 1 < REL cause=19 \n no5 < type:tone circuit:1 cause:19")
	play(t, withClients(), no5Cleared+"wait 90s \n b 1 < REL cause=127")
	play(t, withClients(), no5Answered+"silence no5 \n wait 10s \n b 1 < REL cause=127 \n b 1 > RLC \n idle")
}

func TestNo5CallsThatFailHere(t *testing.T) {
	play(t, withClients(), no5Seized+`
		no5 > type:register circuit:1 signals:KP2,4,4,0,2,0,ST
		no5 < type:busy-flash circuit:1 cause:3
	`+no5Guarded+no5Seized+`
		no5 > type:seize circuit:1
		no5 < error a gateway cannot send "seize" on a circuit that is collecting
		no5 > type:register circuit:1 signals:KP1,9
		no5 < type:busy-flash circuit:1 cause:28
		no5 < error the register signal "9" is unknown or out of place
	`+no5Guarded+`
		no5 > type:seize circuit:5
		no5 < error the trunk group has no circuit 5
		block no5 1
	`+no5Seized+`
		no5 < type:busy-flash circuit:1 cause:34
	`)
}
