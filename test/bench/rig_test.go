// Package bench measures the whole node through the real binary, over TCP on
// loopback, beside a forwarder that only copies bytes. Each benchmark runs once,
// and fails if a message is lost, doubled or out of sequence.
package bench

import (
	"flag"
	"fmt"
	"io"
	"log"
	"math/rand/v2"
	"net"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"siete.dev/siete/internal/loadgen"
	"siete.dev/siete/internal/sim"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/test/harness"
)

var length = flag.Duration("length", 5*time.Second, "how long each measurement lasts")

const (
	us, msc, hlrA, hlrB = 100, 201, 301, 302
	copierVariable      = "SIETE_BENCH_COPIER"
	prefixesPerRule     = 1000
)

func TestMain(m *testing.M) {
	if address := os.Getenv(copierVariable); address != "" {
		log.Fatal(copyBytes(address))
	}
	os.Exit(m.Run())
}

// copyBytes joins each connection to the one before it, and understands nothing.
func copyBytes(address string) error {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return err
	}
	log.Print("listening")
	for {
		var pair [2]net.Conn
		for i := range pair {
			if pair[i], err = listener.Accept(); err != nil {
				return err
			}
		}
		// Hiding the types keeps the kernel from splicing: an STP has to see the bytes.
		go func() {
			_, _ = io.CopyBuffer(struct{ io.Writer }{pair[0]}, struct{ io.Reader }{pair[1]}, make([]byte, 64<<10))
		}()
	}
}

// network is a configuration with its prefixes.
type network struct {
	port     int
	prefixes []string
}

// newNetwork draws distinct prefixes of 7 to 10 digits, none of which begins with 0.
func newNetwork(b *testing.B, count int) *network {
	n := &network{port: testkit.FreePort(b)}
	random, seen := rand.New(rand.NewPCG(1, 2)), map[string]bool{}
	for len(n.prefixes) < count {
		prefix := strconv.FormatUint(1e9+random.Uint64N(9e9), 10)[:7+random.IntN(4)]
		if !seen[prefix] {
			seen[prefix], n.prefixes = true, append(n.prefixes, prefix)
		}
	}
	return n
}

// text sends the first rule's prefixes to one point code, and all others to hlrA.
func (n *network) text(first int) string {
	var text strings.Builder
	resource := func(kind, name, spec string, values ...any) {
		fmt.Fprintf(&text, "---\napiVersion: ss7.siete.dev/v1alpha1\nkind: %s\nmetadata: {name: %s}\nspec: %s\n", kind, name, fmt.Sprintf(spec, values...))
	}
	resource("SignallingPoint", "stp", "{networks: [{name: national, indicator: National, localCode: %d}], listeners: [{name: m3ua, transport: TCP, port: %d}]}", us, n.port)
	for _, code := range []int{msc, hlrA, hlrB} {
		name := fmt.Sprint("p", code)
		resource("Peer", name, "{routingContext: %d, accept: {listener: m3ua, from: [127.0.0.1]}}", code)
		resource("PointCode", name, "{code: %d, routes: [{peer: %s}]}", code, name)
	}
	for i, target := 0, first; i < len(n.prefixes); i, target = i+prefixesPerRule, hlrA {
		resource("GTRule", fmt.Sprint("r", i), `{match: {prefixes: ["%s"]}, translate: {routeOn: SSN, targets: [{pointCode: p%d, ssn: 6}]}}`,
			strings.Join(n.prefixes[i:i+prefixesPerRule], `", "`), target)
	}
	return text.String()
}

func (n *network) peer(code mtp.PointCode) loadgen.Peer {
	return loadgen.Peer{Name: code.String(), Config: sim.TCP(n.port, uint32(code)), Sends: code == msc, OPC: code}
}

// traffic is 150-octet messages with random titles, as fast as they will go.
func (n *network) traffic() loadgen.Config {
	return loadgen.Config{Peers: []loadgen.Peer{n.peer(hlrA), n.peer(msc)}, DPC: us, NI: mtp.National, Prefixes: n.prefixes, Duration: *length}
}

func (n *network) startNode(b *testing.B) *harness.Node { return harness.Run(b, n.text(hlrA)) }

// startCopier returns the traffic for it.
func (n *network) startCopier(b *testing.B) loadgen.Config {
	copier := harness.Exec(b, []string{fmt.Sprint(copierVariable, "=127.0.0.1:", n.port)}, os.Args[0])
	copier.AwaitLog("listening", 1)
	config := n.traffic()
	for i := range config.Peers {
		config.Peers[i].Role = sim.Bare
	}
	return config
}

func measure(b *testing.B, config loadgen.Config) loadgen.Report {
	b.Helper()
	report, err := loadgen.Run(b.Context(), config)
	if err == nil {
		err = report.Err()
	}
	if err != nil {
		b.Fatal(err)
	}
	b.ReportMetric(0, "ns/op")
	return report
}

func megabytes(octets int) float64 { return float64(octets) / 1e6 }

func microseconds(d time.Duration) float64 { return float64(d) / float64(time.Microsecond) }
