package control_test

import (
	"fmt"
	"strings"
	"testing"
)

// routed checks an example of Q.107 bis at exchange C, which has a trunk group to
// each of two exchanges. It is made twice: by No. 5, where Z is a digit of the
// number, and by ISUP, where it is the category (the recommendation's note 1).
// The number is written as in the text: I I, a space, Z, a space, and the rest.
func routed(t *testing.T, s setting, number, group, sent string) {
	t.Helper()
	parts := strings.Split(number, " ")
	code, z, rest := parts[0], parts[1], parts[2]
	kp, called, category := "KP2", "+"+code+rest, "category=0"+z
	if code == "" {
		kp, called = "KP1", rest
	}
	if z == "0" {
		category = ""
	}
	signals := strings.NewReplacer("b", "C11", "c", "C12").Replace(strings.Join(strings.Split(code+z+rest, ""), ","))
	play(t, s, no5Seized+fmt.Sprintf(`
		no5 > type:register circuit:1 signals:%s,%s,ST
		%s 1 < IAM forward=4900 %s medium=03 called=%sf
		a 1 > IAM %[4]s called=%[6]sf
		%[3]s 2 < IAM %[4]s called=%[5]sf
	`, kp, signals, group, category, sent, called))
}

func exchangeC(routes ...string) setting {
	s := withClients()
	s.indicator, s.routes = "International", map[string]string{}
	for i, route := range routes {
		s.routes[fmt.Sprint("route-", i)] = route
	}
	return s
}

// §4.1: M (b) and R (c) lie in one country.
func TestQ107bisExample1(t *testing.T) {
	s := exchangeC(
		`match: {prefixes: ["3491", "34B", "34C", "341B", "341C"]}, trunkGroups: [b]`,
		`match: {prefixes: ["3493", "342B", "342C"]}, trunkGroups: [c]`)
	routed(t, s, "34 0 915550", "b", "+34915550") // a) I1 I2 Z N1 N2
	routed(t, s, "34 5 935550", "c", "+34935550")
	routed(t, s, "34 2 b", "b", "+34b") // b) I1 I2 L C11, and C12
	routed(t, s, "34 2 c77", "b", "+34c77")
	routed(t, s, "34 1 1b", "b", "+341b") // I1 I2 L N1 C11, and C12
	routed(t, s, "34 1 2b", "c", "+342b")
	routed(t, s, "34 1 2c77", "c", "+342c77")

	// §2: on a direct relation N1 need not be sent.
	direct := exchangeC(`match: {prefixes: ["342"], caller: Operator}, omitDigits: 1, trunkGroups: [c]`).group("c", `countryCode: "34"`)
	routed(t, direct, "34 1 2b", "c", "b")
}

// §4.2: automatic traffic goes to G (b) or S (c) by N1, and all with L to S.
func TestQ107bisExample2(t *testing.T) {
	s := exchangeC(
		`match: {prefixes: ["411"], caller: Subscriber}, trunkGroups: [b]`,
		`match: {prefixes: ["412"], caller: Subscriber}, trunkGroups: [c]`,
		`match: {prefixes: ["41"], caller: Operator}, trunkGroups: [c]`)
	routed(t, s, "41 0 1555", "b", "+411555")
	routed(t, s, "41 0 2555", "c", "+412555")
	routed(t, s, "41 3 1555", "c", "+411555")
	play(t, s, `
		a 1 > IAM category=03 called=+41   # I1 I2 L is enough
		c 1 < IAM category=03 called=+41
		a 2 > IAM called=+41               # I1 I2 D is not
		a 2 > SAM digits=1
		b 1 < IAM called=+411
		a 2 > SAM digits=2                 # §3: later digits pass unanalysed
		b 1 < SAM digits=2
	`)
}

// §5: terminal traffic for the operators of another exchange A (b) of our country.
func TestQ107bisTerminalTraffic(t *testing.T) {
	s := exchangeC(
		`match: {prefixes: ["2"], number: National, caller: Operator}, trunkGroups: [b]`,
		`match: {prefixes: [""]}, trunkGroups: [c]`)
	routed(t, s, " 4 2b", "b", "2b")     // L N1 C11 C15
	routed(t, s, " 4 2c31", "b", "2c31") // L N1 C12 X X C15
	routed(t, s, " 0 2555", "c", "2555")
	routed(t, s, "20 4 2b", "c", "+202b") // Transit traffic that begins alike.
}

// §2 and §3: Z follows a country code of one, two or three digits.
func TestQ107bisCountryCodes(t *testing.T) {
	s := exchangeC(
		`match: {prefixes: ["1212555", "349155", "351215"]}, trunkGroups: [b]`,
		`match: {prefixes: ["1", "3"]}, trunkGroups: [c]`).group("b", `countryCode: "351"`)
	routed(t, s, "1 0 2125550", "b", "+12125550")
	routed(t, s, "1 2 2125540", "c", "+12125540")
	routed(t, s, "34 0 91550", "b", "+3491550")
	routed(t, s, "351 0 2150", "b", "2150")
	play(t, exchangeC(`match: {prefixes: ["3"]}, trunkGroups: [b]`).group("b", `countryCode: "351"`), `
		a 1 > IAM called=+35   # terminal or transit is still open
		a 1 > SAM digits=1
		a 1 > SAM digits=2
		b 1 < IAM called=2
	`)
}

// §6: no Z, leading digits left out, and an analysis as long as was agreed.
func TestQ107bisFrontierTraffic(t *testing.T) {
	s := exchangeC(
		`match: {prefixes: ["94361234"], incomingTrunkGroups: [no5]}, trunkGroups: [c]`,
		`match: {prefixes: ["33559201"]}, omitDigits: 3, trunkGroups: [b]`).
		group("no5", `frontier: true, restoreDigits: "943"`).
		group("b", `frontier: true, countryCode: "33"`)
	play(t, s, no5Seized+`
		no5 > type:register circuit:1 signals:KP1,6,1,2,3,4,5,ST
		c 1 < IAM forward=4900 medium=03 called=943612345f
		a 1 > IAM called=943612345f
		a 1 < REL cause=3
		a 2 > IAM called=+33559201234f
		b 1 < IAM called=201234f
	`)
}
