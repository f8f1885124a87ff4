//go:build sctp

package interop_test

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"time"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/load/loadtest"
	"siete.dev/siete/internal/loadgen"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/internal/transport"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/test/harness"
)

const osmoSTPAlone = `
log stderr
 logging filter all 1
 logging level set-all error
cs7 instance 0
 network-indicator national
 point-code 0.12.4
 asp source 3201 2905 m3ua
  remote-ip 127.0.0.1
  role sg
  sctp-role server
 asp sink 3301 2905 m3ua
  remote-ip 127.0.0.1
  role sg
  sctp-role server
 as source m3ua
  asp source
  routing-key 201 0.25.1
 as sink m3ua
  asp sink
  routing-key 301 0.37.5
 route-table system
  update route 0.25.1 7.255.7 linkset source
  update route 0.37.5 7.255.7 linkset sink
 listen m3ua 2905
  local-ip 127.0.0.1
`

// BenchmarkBesideOsmoSTP gives both the same 150-octet messages over kernel SCTP.
// osmo-stp routes them by point code; Siete translates each among 10,000 prefixes.
func BenchmarkBesideOsmoSTP(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 2))
	var prefixes []string
	for i := range 10_000 {
		prefixes = append(prefixes, strconv.Itoa(100_000_000+i*80_000+random.IntN(80_000)))
	}
	var theirs float64
	b.Run("osmo-stp", func(b *testing.B) {
		startOsmoSTP(b, osmoSTPAlone)
		theirs = rateOverSCTP(b, 301, prefixes)
	})
	b.Run("siete", func(b *testing.B) {
		documents := []string{
			loadtest.Resource(v1alpha1.KindSignallingPoint, "stp", "{networks: [{name: national, indicator: National, localCode: 100}], listeners: [{name: m3ua}]}"),
			loadtest.Resource(v1alpha1.KindGTRule, "all", `{match: {prefixes: ["`+strings.Join(prefixes, `", "`)+`"]}, translate: {routeOn: SSN, targets: [{pointCode: p301, ssn: 6}]}}`),
		}
		for _, code := range []int{201, 301} {
			name := fmt.Sprint("p", code)
			documents = append(documents,
				loadtest.Resource(v1alpha1.KindPeer, name, fmt.Sprintf("{routingContext: %d, accept: {listener: m3ua, from: [127.0.0.1]}}", code)),
				loadtest.Resource(v1alpha1.KindPointCode, name, fmt.Sprintf("{code: %d, routes: [{peer: %s}]}", code, name)))
		}
		harness.Run(b, strings.Join(documents, "\n---\n"))
		if ours := rateOverSCTP(b, 100, prefixes); theirs > 0 {
			b.ReportMetric(ours/theirs, "times-osmo-stp")
		}
	})
}

func rateOverSCTP(b *testing.B, dpc mtp.PointCode, prefixes []string) float64 {
	b.Helper()
	peer := func(code mtp.PointCode) loadgen.Peer {
		options := transport.Options{LocalHosts: []string{"127.0.0.1"}, LocalPort: 3000 + int(code)}
		return loadgen.Peer{Name: code.String(), Config: overSCTP(2905, uint32(code), options), Sends: code == 201, OPC: code}
	}
	report, err := loadgen.Run(b.Context(), loadgen.Config{
		Peers: []loadgen.Peer{peer(301), peer(201)}, DPC: dpc, NI: mtp.National, Prefixes: prefixes,
		Window: 1024, Duration: 10 * time.Second, Patience: testkit.Patience,
	})
	if err == nil {
		err = report.Err()
	}
	if err != nil {
		b.Fatal(err)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(report.Rate, "msg/s")
	return report.Rate
}
