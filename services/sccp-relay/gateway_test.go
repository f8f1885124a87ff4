package relay

import (
	"fmt"
	"testing"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/handoff"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
)

// gateway adds the network "world", in which we are 14345 as in Q.715 §7.4.1.
// Titles that begin 999 go to "far", whose code there is that of "west" at home.
func gateway(homeSCCP, worldSCCP string) config {
	return usual().set(v1alpha1.KindSignallingPoint, "stp", `{networks: [
  {name: home, indicator: National, localCode: 200, sccp: {`+homeSCCP+`}},
  {name: other, indicator: National, localCode: 200},
  {name: world, indicator: International, localCode: 14345, sccp: {`+worldSCCP+`}}]}`).
		point("world", "far", 100, "{}").point("other", "twin", 100, "{}").
		rule("out", `{match: {prefixes: ["999"]}, translate: {targets: [{pointCode: far}]}}`)
}

// sendFrom makes a point the sender.
func (r *rig) sendFrom(name string) {
	point := r.view.Snapshot.PointCode(wire.NameID(name))
	network := r.view.Snapshot.Network(point.Network)
	r.from.Peer, r.from.Network, r.from.NI, r.from.OPC, r.from.DPC = point.ID, network.ID, network.Indicator, point.Code, network.LocalCode
}

func TestPointCodesMayOverlapBetweenNetworks(t *testing.T) {
	r := newRig(t, gateway("", ""))
	r.expect(udt, "in world to 100: "+udt)
	r.cutOff("far")
	r.expectReturn(5, "unreachable")
	r.cutOff()
	r.sendFrom("far")
	r.expect(unitdata(calling[2:], called[2:]), "to 100: "+unitdata(calling[2:], called[2:]))
	r.expect(unitdata(nowhere[2:], "4208"), "return 1 no_translation", "in world to 100: "+connectionless("0a01", "4208", nowhere[2:]))
	r.from.DPC = 200 // Ours at home, and another's here.
	r.expect(udt, "in world from 100 to 200: "+udt)
}

func TestPointCodesAndNationalBitsStayInTheirNetwork(t *testing.T) {
	r := newRig(t, gateway("", ""))
	r.expect(unitdata("93 c800 06 001204 9919", "93 6400 08 001204 9978"), "in world to 100: "+unitdata("1206 001204 9919", "1208 001204 9978"))
	r.from.Priority = 2
	if got := r.relay(testkit.Hex(t, udt))[0].Priority; got != 0 {
		t.Errorf("the priority %d crossed", got)
	}
	r.expect(unitdata("1206 001204 9919", "52 08 001204 9978"), "in world to 100: "+unitdata("1206 001204 9919", "1208 001204 9978"))
}

func TestTitlesAreConvertedAtTheBorder(t *testing.T) {
	r := newRig(t, gateway(
		`calledTitles: [{match: {prefix: "9987"}, modify: {digits: [{delete: 3}], gti: 2, tt: 10}}]`,
		`callingTitles: [{match: {network: other}, modify: {tt: 99}}, {match: {np: 7}, modify: {tt: 98}},
       {match: {gti: 2, tt: 10}, modify: {digits: [{insert: "998"}], gti: 4, tt: 0, np: 1, nai: 4}}]`))
	r.expect(unitdata(called[2:], "0a08 0a 0700"), "in world to 100: "+unitdata(called[2:], "1208 001104 99780000"))
	r.expect(udt, "in world to 100: "+udt)
	r.expect(unitdata(calling[2:], called[2:]), "to 100: "+unitdata(calling[2:], called[2:]))
	r.sendFrom("far")
	r.expect(unitdata("1208 001104 99780000", called[2:]), "to 100: "+unitdata("0a08 0a 0700", called[2:]))
	r.sendFrom("twin")
	r.expect(udt, "in world to 100: "+unitdata(called[2:], "1208 631204 99780010"))
}

// Q.715 §7.4.1: point 256 of the network with indicator 2 sends through the
// gateway 14345, which is 7-001-1.
func TestGenericNumberingPlanExample(t *testing.T) {
	const national, generic = "1208 fe0303 000102", "1208 022304 071001 000102"
	r := newRig(t, gateway("", `genericAnswers: true, callingTitles: [{match: {tt: 254}, modify: {digits: [{insert: "700110"}], tt: 2, np: 2, nai: 4}}]`).
		point("home", "origin", 256, "{}"))
	r.sendFrom("origin")
	r.expect(unitdata(called[2:], national), "in world to 100: "+unitdata(called[2:], generic))
	// Its footnote: the origin gives no title at all.
	r.expect(unitdata(called[2:], "4208"), "in world to 100: "+unitdata(called[2:], generic))
	r.sendFrom("far")
	r.expect(unitdata(generic, called[2:]), "to 256: "+unitdata("43 0001 08", called[2:]))

	row := testkit.Tshark(t, "sccp", [][]byte{testkit.Hex(t, unitdata(called[2:], generic))}, "sccp.calling.tt", "sccp.calling.np", "sccp.calling.es")
	if got := fmt.Sprint(row); got != "[[0x02 0x02 0x03]]" {
		t.Errorf("tshark read %s", got)
	}
}

func TestGenericTitleReturnsToItsNationalForm(t *testing.T) {
	r := newRig(t, gateway("", "").rule("ours",
		`{match: {tt: 2, np: 2, prefixes: ["700110"]}, modify: {digits: [{delete: 6}], tt: 254, np: 0, nai: 3}, translate: {targets: [{pointCode: east}]}}`))
	r.sendFrom("far")
	r.expect(unitdata("1208 022304 071001 000102", called[2:]), "to 300: "+unitdata("1208 fe0303 000102", called[2:]))
}

func TestGenericTitleTellsNetworksApart(t *testing.T) {
	r := newRig(t, gateway("", "genericAnswers: true"))
	for point, c := range map[string]struct{ octet, back string }{"west": {"02", "to 100: "}, "twin": {"06", "in other to 100: "}} {
		generic := "1208 022304 071001 6400" + c.octet
		r.sendFrom(point)
		r.expect(unitdata(called[2:], "4208"), "in world to 100: "+unitdata(called[2:], generic))
		r.sendFrom("far")
		r.expect(connectionless("0a01", generic, called[2:]), c.back+connectionless("0a01", "43 6400 08", called[2:]))
	}
	r.expect(connectionless("0900", "1208 022304 071002 640002", called[2:]), "discard no_translation")
}

func TestGenericTitleOpensNoWayInUnlessAsked(t *testing.T) {
	message := connectionless("0900", "1206 022304 071001 2c0102", called[2:])
	r := newRig(t, gateway("", ""))
	r.sendFrom("far")
	r.expect(message, "discard no_translation")

	r = withApplication(t, gateway("", "genericAnswers: true"))
	r.sendFrom("far")
	r.expect(message, "to 300: "+connectionless("0900", "43 2c01 06", called[2:]))
	r.view.SCCP.Points = []netstate.SCCPPoint{{Network: home, Code: 300, Prohibited: []int{6}}}
	r.expect(message, "discard subsystem_prohibited")
}

func TestBorderCouplesConnections(t *testing.T) {
	r := newRig(t, gateway("", ""))
	c := handoff.Coupling{Origin: 100, Network: wire.NameID("world"), OPC: 14345, DPC: 100, NI: mtp.International, SLS: 5}
	coupled := fmt.Sprintf("couple: %x", c.Append(nil))
	r.expect(cr, coupled+cr)
	r.expect("01010203 02 020b"+called+"04 0443640008 00", coupled+"01010203 02 020b"+called+"04 0443093808 00")
	r.expect("01010203 02 020b"+called+"04 0b1364000800120499780010 00", coupled+"01010203 02 020b"+called+"04"+calling+"00")
}

func TestInternationalAddressFormats(t *testing.T) {
	loose, strict := newRig(t, gateway("", "addressFormats: International")), newRig(t, gateway("", "addressFormats: AnnexB"))
	for address, want := range map[string]struct{ loose, strict bool }{
		"120b 111204 9919":             {true, true}, // B.4.1
		"120b 010204 9919":             {true, true}, // B.4.2
		"1200 022304 991900aa":         {true, true}, // B.4.3
		"1206 001204 9919":             {true, true}, // B.4.4
		"120d 031204 9919":             {true, true}, // B.4.5
		"1206 111204 9919":             {true, false},
		"1206 007204 9919":             {true, false},
		"1206 001204 9919000000000000": {true, false},
		"1206 001203 9919":             {},
		"0606 04 9919":                 {},
	} {
		for r, passes := range map[*rig]bool{loose: want.loose, strict: want.strict} {
			if passes {
				r.expect(unitdata(address, calling[2:]), "in world to 100: "+unitdata(address, calling[2:]))
				r.expect(unitdata(called[2:], address), "in world to 100: "+unitdata(called[2:], address))
			} else {
				r.expect(unitdata(address, "4208"), "return 0 no_translator", "to 100: "+connectionless("0a00", "4208", address))
				r.expect(connectionless("0900", called[2:], address), "discard no_translator")
				r.expect(connectionless("0a01", called[2:], address), "in world to 100: "+connectionless("0a01", called[2:], "4200"))
			}
		}
	}
	strict.expect(unitdata("10 001284 9919", "10 001204 9978"), "in world to 100: "+unitdata("1200 001204 9919", "1200 001204 9978"))
}

// The calling address is optional in the international network too (Q.713 §B.2).
func TestInternationalCRNeedsNoCallingAddress(t *testing.T) {
	r := newRig(t, gateway("", "addressFormats: AnnexB").point("world", "abroad", 500, "{}"))
	const head = "01010203 02 020b" + called
	c := handoff.Coupling{Origin: 301, Network: wire.NameID("world"), OPC: 14345, DPC: 100, NI: mtp.International, SLS: 5}
	r.expect(head+"04 04432d0100 00", fmt.Sprintf("couple: %x", c.Append(nil))+head+"04 0443093800 00")
	r.sendFrom("abroad")
	r.expect(cr, "in world to 100: "+head+"04 0443f40100 00")
}
