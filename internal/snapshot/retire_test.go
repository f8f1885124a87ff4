package snapshot_test

import (
	"fmt"
	"testing"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/load/loadtest"
	"siete.dev/siete/internal/wire"
)

func TestRetainingKeepsWhatFormerRulesLedTo(t *testing.T) {
	node := loadtest.Resource(v1alpha1.KindSignallingPoint, "stp", `{networks: [{name: home, localCode: 200}]}`) +
		loadtest.Resource(v1alpha1.KindPeer, "stays", `{connect: {addresses: [127.0.0.1]}}`) +
		loadtest.Resource(v1alpha1.KindGTRule, "all", `{match: {prefixes: [""]}, translate: {targets: [{pointCode: hlr}]}}`)
	point := func(name string, code int, routes string) string {
		return loadtest.Resource(v1alpha1.KindPointCode, name, fmt.Sprintf(`{code: %d, routes: [%s]}`, code, routes))
	}
	former := loadtest.Snapshot(t, node, loadtest.Resource(v1alpha1.KindPeer, "goes", `{connect: {addresses: [127.0.0.2]}}`),
		point("hlr", 300, "{peer: stays}, {peer: goes}"), point("unused", 301, "{peer: stays}"))
	next := loadtest.Snapshot(t, node, point("hlr", 302, "{peer: stays}"))

	home, kept := wire.NameID("home"), next.Retaining(former)
	if old := kept.PointCodeAt(home, 300); old == nil || len(old.Routes) != 1 || old.Routes[0].Peer != wire.NameID("stays") {
		t.Errorf("the former target is %+v", old)
	}
	if kept.PointCodeAt(home, 301) != nil || kept.PointCode(wire.NameID("hlr")).Code != 302 {
		t.Error("a point that no rule led to was kept, or the name leads to the former code")
	}
	if next.PointCodeAt(home, 300) != nil || len(former.PointCodeAt(home, 300).Routes) != 2 {
		t.Error("a sealed snapshot was changed")
	}
	if next.Retaining(next) != next {
		t.Error("a snapshot that deletes nothing was copied")
	}
}
