//go:build sctp

package interop_test

import (
	"bytes"
	"context"
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"siete.dev/siete/internal/sim"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/internal/transport"
	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
	"siete.dev/siete/test/harness"
)

// The network of these tests, with the point codes as osmo-stp writes them:
//
//	near (201, 0.25.1) — Siete (100, 0.12.4) — osmo-stp — far (301, 0.37.5)

const sieteBesideOsmoSTP = `
apiVersion: ss7.siete.dev/v1alpha1
kind: SignallingPoint
metadata: {name: stp}
spec:
  networks: [{name: national, indicator: National, localCode: 100}]
  listeners: [{name: m3ua, transport: SCTP, address: 127.0.0.1, port: 2905}]
  timers: {sctpFailure: 1m, handshake: 1m}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: Peer
metadata: {name: near}
spec: {routingContext: 1, accept: {listener: m3ua, from: [127.0.0.2]}}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: Peer
metadata: {name: osmo}
spec: {routingContext: 10, %s}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: PointCode
metadata: {name: near}
spec: {code: 201, routes: [{peer: near}]}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: PointCode
metadata: {name: far}
spec: {code: 301, routes: [{peer: osmo}]}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: GTRule
metadata: {name: near}
spec: {match: {prefixes: ["201"]}, translate: {targets: [{pointCode: near}]}}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: GTRule
metadata: {name: far}
spec: {match: {prefixes: ["301"]}, translate: {targets: [{pointCode: far}]}}
`

const osmoSTPBesideSiete = `
log stderr
 logging filter all 1
 logging color 0
 logging level set-all notice
cs7 instance 0
 network-indicator national
 point-code 0.50.0
 asp far 3001 2906 m3ua
  remote-ip 127.0.0.3
  role sg
  sctp-role server
 asp siete %s m3ua
  local-ip 127.0.0.1
  remote-ip 127.0.0.1
  role %s
  sctp-role %s
 as far m3ua
  asp far
  routing-key 3 0.37.5
 as siete m3ua
  asp siete
  traffic-mode loadshare
  routing-key 10 0.12.4
 route-table system
  update route 0.12.4 7.255.7 linkset siete
  update route 0.25.1 7.255.7 linkset siete
  update route 0.37.5 7.255.7 linkset far
 listen m3ua 2906
  local-ip 127.0.0.1
`

func TestOsmoSTPAsOurClient(t *testing.T) {
	carryThroughOsmoSTP(t, "role: ASP, accept: {listener: m3ua, from: [127.0.0.1]}",
		fmt.Sprintf(osmoSTPBesideSiete, "2905 3000", "asp", "client"))
}

func TestOsmoSTPAsOurServer(t *testing.T) {
	near, far := carryThroughOsmoSTP(t, "role: SG, connect: {addresses: [127.0.0.1], port: 2906, localAddresses: [127.0.0.1], localPort: 3000}",
		fmt.Sprintf(osmoSTPBesideSiete, "3000 2906", "sg", "server"))

	// What osmo-stp says of the far point reaches the near one.
	heard := len(near.Management())
	far.Close()
	testkit.Eventually(t, "DUNA for the far point", func() bool {
		for _, message := range near.Management()[heard:] {
			if message.Kind == m3ua.DUNA && message.Affected.At(0).Code == 301 {
				return true
			}
		}
		return false
	})
}

func carryThroughOsmoSTP(t *testing.T, peer, osmoConfig string) (near, far *sim.Peer) {
	t.Helper()
	node := harness.Run(t, fmt.Sprintf(sieteBesideOsmoSTP, peer))
	startOsmoSTP(t, osmoConfig)
	far = joinOverSCTP(t, 2906, 3, transport.Options{LocalHosts: []string{"127.0.0.3"}, LocalPort: 3001})
	near = joinOverSCTP(t, 2905, 1, transport.Options{LocalHosts: []string{"127.0.0.2"}})
	testkit.Eventually(t, "a route through osmo-stp", func() bool {
		return node.Metrics().Sum("siete_ingress_point_code_state", "point_code=far") == 2
	})

	// Each way once by title, which Siete translates, and once by point code.
	exchangeUnitdata(t, near, far, mtp.Label{OPC: 201, DPC: 100}, 301)
	exchangeUnitdata(t, near, far, mtp.Label{OPC: 201, DPC: 301}, 301)
	exchangeUnitdata(t, far, near, mtp.Label{OPC: 301, DPC: 100}, 201)
	exchangeUnitdata(t, far, near, mtp.Label{OPC: 301, DPC: 201}, 201)
	if metrics := node.Metrics(); metrics.Sum("siete_ingress_m3ua_errors_total")+metrics.Sum("siete_ingress_discarded_total") != 0 {
		t.Error("there were ERRs or discards")
	}
	return near, far
}

func startOsmoSTP(tb testing.TB, config string) {
	tb.Helper()
	file := filepath.Join(tb.TempDir(), "osmo-stp.cfg")
	harness.WriteFile(tb, file, config)
	harness.Exec(tb, nil, testkit.Tool(tb, "osmo-stp"), "-c", file)
}

func overSCTP(port int, routingContext uint32, options transport.Options) sim.Config {
	return sim.Config{
		Endpoint: transport.Endpoint{Protocol: transport.SCTP, Hosts: []string{"127.0.0.1"}, Port: port},
		Options:  options, RoutingContexts: []uint32{routingContext},
	}
}

func joinOverSCTP(t *testing.T, port int, routingContext uint32, options transport.Options) (peer *sim.Peer) {
	t.Helper()
	options.DeadAfter = time.Minute
	ctx, stop := context.WithTimeout(t.Context(), testkit.Patience)
	defer stop()
	testkit.Eventually(t, fmt.Sprint("port ", port, " to take an ASP"), func() bool {
		var err error
		peer, err = sim.Dial(ctx, overSCTP(port, routingContext, options))
		if err != nil && !strings.Contains(err.Error(), "refused") {
			t.Fatal(err)
		}
		return err == nil
	})
	t.Cleanup(peer.Close)
	return peer
}

// exchangeUnitdata sends numbered messages on every SLS, and checks that each
// arrives unchanged and in its sequence.
func exchangeUnitdata(t *testing.T, from, to *sim.Peer, label mtp.Label, destination mtp.PointCode) {
	t.Helper()
	const count = 160
	called, _ := sccp.ParseDigits(destination.String() + "5551234")
	calling, _ := sccp.ParseDigits(label.OPC.String() + "5550001")
	unitdata := func(number int) []byte {
		message := sccp.Message{
			Type: sccp.UDT, Class: 1, Called: sccp.TitleAddress(called, 6), Calling: sccp.TitleAddress(calling, 8),
			Data: bytes.Repeat([]byte{byte(number)}, 1+number),
		}
		octets, err := message.Append(nil)
		if err != nil {
			t.Fatal(err)
		}
		return octets
	}
	label.SI, label.NI = mtp.SCCP, mtp.National
	for number := range count {
		label.SLS = uint8(number % 16)
		if err := from.Send(label, unitdata(number)); err != nil {
			t.Fatal(err)
		}
	}
	ctx, stop := context.WithTimeout(t.Context(), testkit.Patience)
	defer stop()
	var seen [16]int
	for arrived := range count {
		data, err := to.Receive(ctx)
		if err != nil {
			t.Fatalf("from %v to %v, after %d messages: %v", label.OPC, label.DPC, arrived, err)
		}
		if want := unitdata(16*seen[data.SLS] + int(data.SLS)); data.DPC != destination || !bytes.Equal(data.Payload, want) {
			t.Fatalf("got %x for %v, want %x", data.Payload, data.DPC, want)
		}
		seen[data.SLS]++
	}
}
