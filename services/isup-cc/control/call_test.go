package control_test

import (
	"strings"
	"testing"
)

const (
	offeredCall = `
		a 1 > IAM called=3491
		b 1 < IAM called=3491
	`
	alertingCall = offeredCall + `
		b 1 > ACM
		a 1 < ACM
	`
	answeredCall = alertingCall + `
		b 1 > ANM
		a 1 < ANM
	`
)

// failsWith is the release of the usual call both ways.
func failsWith(cause string) string {
	return `
		a 1 < REL cause=` + cause + `
		b 1 < REL cause=` + cause + `
		a 1 > RLC
		b 1 > RLC
		idle
	`
}

func TestEnBlocCall(t *testing.T) {
	play(t, transit(), `
		a 7 > IAM called=3491555f calling=600 f0=0102
		b 1 < IAM called=3491555f calling=600 f0=0102
		path connect a/7 b/1
		b 1 > ACM backward=1214
		a 7 < ACM backward=1214
		b 1 > CPG
		a 7 < CPG
		b 1 > ANM
		a 7 < ANM
		wait 1h
		a 7 > REL cause=16 27=01 data=04aa   # the congestion level stays behind
		a 7 < RLC
		b 1 < REL cause=16 data=04aa
		path release a/7 b/1
		record 3491555 a/7 b/1 cause 16 by caller talked 1h0m0s
		state b 1 releasing
		b 1 > RLC
		idle
	`)
}

func TestConnectAndReleaseByTheCalledSide(t *testing.T) {
	play(t, transit(), offeredCall+`
		b 1 > CON
		a 1 < CON
		wait 10m
		b 1 > REL cause=16
		b 1 < RLC
		a 1 < REL cause=16
		record 3491 a/1 b/1 cause 16 by called talked 10m0s
		a 1 > RLC
		idle
	`)
}

func TestOverlap(t *testing.T) {
	play(t, transit().route("madrid", `match: {prefixes: ["349155"]}, trunkGroups: [c]`), `
		a 1 > IAM called=3
		wait 14s
		a 1 > SAM digits=491   # enough for spain, but madrid is still possible
		wait 14s
		a 1 > SAM digits=6
		b 1 < IAM called=34916
		wait 19s
		a 1 > SAM digits=55
		b 1 < SAM digits=55
		wait 19s               # each SAM restarts T7
		a 1 > SAM digits=1f
		b 1 < SAM digits=1f
		b 1 > ACM
		a 1 < ACM
		a 1 > SAM digits=9     # too late
		b 1 > REL cause=17
		b 1 < RLC
		a 1 < REL cause=17
		record 34916551 a/1 b/1 cause 17 by called
		a 1 > RLC

		a 2 > IAM called=3491
		wait 15s               # T35 settles for the route that fits
		b 1 < IAM called=3491
	`)
}

func TestCallsThatFindNoRoute(t *testing.T) {
	play(t, transit(), `
		a 1 > IAM called=44
		a 1 < REL cause=3
		record 44 a/1 cause 3 by exchange
		a 1 > RLC
		a 1 > IAM called=349f
		a 1 < REL cause=28
		record 349 a/1 cause 28 by exchange
		a 1 > RLC
		a 1 > IAM called=349
		wait 15s
		a 1 < REL cause=28
		record 349 a/1 cause 28 by exchange
		a 1 > RLC
		a 1 > IAM medium=08 called=3491
		a 1 < REL cause=65
		record 3491 a/1 cause 65 by exchange
		a 1 > RLC
		a 1 > hex 01 00 2001 0a 00 02 00 01 03   # a number of one octet
		a 1 < REL cause=28
		record a/1 cause 28 by exchange
		a 1 > RLC
		a 1 > IAM called=34`+strings.Repeat("1", 60)+`
		a 1 < REL cause=28
		record a/1 cause 28 by exchange
		a 1 > RLC
		idle
	`)
}

func TestT7AndT9(t *testing.T) {
	play(t, transit(), offeredCall+"wait 20s"+failsWith("102")+alertingCall+"wait 2m"+failsWith("19"))
}

func TestReleaseCollision(t *testing.T) {
	play(t, transit(), answeredCall+`
		a 1 > REL cause=16
		a 1 < RLC
		b 1 < REL cause=16
		b 1 > REL cause=31
		b 1 < RLC
		state b 1 releasing
		b 1 > RLC
		idle
	`)
	// Both reach their halves before either hears of the other.
	play(t, transit(), answeredCall+`
		kill b
		a 1 > REL cause=16
		a 1 < RLC
		record 3491 a/1 b/1 cause 16 by caller talked 0s
		b 1 > REL cause=16
		b 1 < RLC
		handover b
		idle
	`)
}

func TestReleaseIsRepeatedAndThenResets(t *testing.T) {
	play(t, transit(), `
		a 1 > IAM called=44
		a 1 < REL cause=3
	`+strings.Repeat(`
		wait 15s
		a 1 < REL cause=3
	`, 19)+`
		wait 15s
		a 1 < RSC
		notice no_release_complete a
		wait 5m
		a 1 < RSC
		notice no_acknowledgement a
		a 1 > RLC
		idle
	`)
}

func TestSuspendAndResume(t *testing.T) {
	const suspended = `
		b 1 > SUS network=01
		a 1 < SUS network=01
	`
	play(t, transit(), answeredCall+suspended+`
		wait 1h   # a transit exchange does not time it
		b 1 > RES network=01
		a 1 < RES network=01
	`)
	controlling := transit().group("a", "controlling: true")
	play(t, controlling, answeredCall+suspended+`
		wait 89s
		b 1 > RES network=01
		a 1 < RES network=01
		wait 1h
	`+suspended+"wait 90s"+failsWith("16"))
	play(t, controlling, answeredCall+`
		a 1 > SUS
		b 1 < SUS
		wait 3m
	`+failsWith("102"))
}

func TestHopCounter(t *testing.T) {
	play(t, transit().group("b", "hopCounter: 20"), `
		a 1 > IAM called=3491 hops=02 f0=01
		b 1 < IAM called=3491 hops=01 f0=01
		a 2 > IAM called=3491
		b 2 < IAM called=3491 hops=14
		a 3 > IAM called=3491 hops=01
		a 3 < REL cause=25
		a 4 > IAM called=3491 hops=00
		a 4 < REL cause=25
	`)
}

func TestSatelliteAndEchoControl(t *testing.T) {
	play(t, transit().group("b", "satellite: true, echoControl: true"), `
		a 1 > IAM connection=01 called=3491
		b 1 < IAM connection=12 called=3491
		a 2 > IAM connection=02 called=3491
		b 2 < IAM connection=12 called=3491
	`)
}

func TestInformationRequest(t *testing.T) {
	play(t, transit(), offeredCall+`
		b 1 > INR request=0100
		a 1 < INR request=0100
		a 1 > INF response=0300 calling=600
		b 1 < INF response=0300 calling=600
	`)
	play(t, transit().route("spain", `match: {prefixes: ["34"]}, requestCallingNumber: true, trunkGroups: [b]`), `
		a 1 > IAM called=3491
		a 1 < INR request=0100
		a 1 > SAM digits=5
		a 1 > INF response=0300 calling=600
		b 1 < IAM called=34915 calling=600
		a 2 > IAM called=3492 calling=601
		b 2 < IAM called=3492 calling=601
		a 3 > IAM called=3493
		a 3 < INR request=0100
		a 3 > INF response=0100
		b 3 < IAM called=3493
		a 4 > IAM called=3494
		a 4 < INR request=0100
		wait 12s
		a 4 < REL cause=102
	`)
}

func TestSegmentation(t *testing.T) {
	play(t, transit(), `
		a 1 > IAM called=3491 08=04
		b 1 < IAM called=3491 08=04
		a 1 > SGM data=04aa
		b 1 < SGM data=04aa
		a 1 > SGM data=04bb       # there is only one
		b 1 > RSC                 # the repeat attempt has both segments
		b 1 < RLC
		b 1 < IAM called=3491 08=04
		b 1 < SGM data=04aa
		b 1 > ACM 29=04
		a 1 < ACM 29=04
		b 1 > SGM data=04cc
		a 1 < SGM data=04cc
		b 1 > ANM 29=04
		a 1 < ANM 29=04
		wait 2s
		b 1 > SGM data=04dd       # after T34
		state a 1 answered
	`)
	data, access := strings.Repeat("ab", 129), strings.Repeat("cd", 125)
	play(t, transit(), `
		a 1 > IAM called=3491 calling=600 data=`+data+` 03=`+access+`
		b 1 < IAM called=3491 calling=600 08=04
		b 1 < SGM data=`+data+` 03=`+access+`
	`)
}

func TestUserToUserServicesInTransit(t *testing.T) {
	play(t, transit(), `
		a 1 > IAM called=3491 services=54 data=0401
		b 1 < IAM called=3491 services=54 data=0401
		b 1 > ACM services=15 data=0402
		a 1 < ACM services=15 data=0402
		a 1 > USR data=0403
		b 1 < USR data=0403
		b 1 > ANM services=21
		a 1 < ANM services=21
		b 1 > FAR services=40
		a 1 < FAR services=40
		a 1 > FRJ cause=29 services=21
		b 1 < FRJ cause=29 services=21
	`)
}

// The data call of the Q.763 annex, with its three misprints corrected. The
// digits that it leaves open are its own example, 8239805, and 8201234.
func TestDataCallOfTheAnnex(t *testing.T) {
	const (
		iam = "01000100a0010a02020806819028930805310200000a068111281032042001001d028890390231d400"
		acm = "010006121401370104" + "2e0100" + "290100" + "39042ec037c000"
		anm = "01000901370104" + "2d020000" + "39042dd837c000"
		far = "01001f02012a014000"
		faa = "01002002012a014100"
		usr = "01002d0200020441"
		rel = "01000c0200028090"
		rlc = "01001000"
	)
	forward := func(octets string) string { return "a 1 > octets " + octets + "\nb 1 < octets " + octets + "\n" }
	backward := func(octets string) string { return "b 1 > octets " + octets + "\na 1 < octets " + octets + "\n" }
	play(t, transit().route("popayan", `match: {prefixes: ["823"]}, minDigits: 7, trunkGroups: [b]`),
		forward(iam)+backward(acm)+backward(anm)+forward(far)+backward(faa)+forward(usr)+backward(usr)+forward(rel)+`
		a 1 < octets `+rlc+`
		b 1 > octets `+rlc+`
		idle
	`)
}
