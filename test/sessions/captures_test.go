package sessions

import (
	"bytes"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"siete.dev/siete/internal/capture"
	"siete.dev/siete/internal/load/loadtest"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/pkg/app"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
	"siete.dev/siete/test/harness"
)

type captured struct {
	mtp.Label
	sccp.Message
}

func readSCCP(t *testing.T, path string) (all []captured) {
	t.Helper()
	messages, err := capture.ReadFile(path, mtp.ITU)
	must(t, err)
	for _, m := range messages {
		if c := (captured{Label: m.Label}); m.Transfer && m.SI == mtp.SCCP {
			must(t, c.Parse(m.Payload))
			all = append(all, c)
		}
	}
	return all
}

func TestCapturedConnectionsPassACoupledNode(t *testing.T) {
	t.Parallel()
	messages := readSCCP(t, testkit.Shared(t, "vectors/captures/3gpp_mc.cap"))
	n := start(t, "")
	// end is one end of a captured connection, by its own point code and reference.
	type name struct {
		code mtp.PointCode
		ref  sccp.Reference
	}
	type end struct {
		*point
		other *end
		// node is the reference that the node has given this end's section.
		node sccp.Reference
	}
	caller, callee := n.dial(msc), n.dial(primary)
	ends := map[name]*end{}
	var begun, released, carried int
	for _, c := range messages {
		msg, to := c.Message, ends[name{c.DPC, c.Destination}]
		switch {
		case msg.Type == sccp.CR:
			to = &end{point: callee}
			to.other = &end{point: caller, other: to}
			ends[name{c.OPC, msg.Source}] = to.other
			// The capture's two ends were neighbours: only its addresses change, to lead through the node.
			msg.Called, msg.Calling.PointCode = title(coupled), msc
			begun++
		case to == nil || msg.Type.IsConnectionless():
			continue // It began before the capture.
		case msg.Type == sccp.CC:
			ends[name{c.OPC, msg.Source}] = to.other
		}
		from := to.other
		msg.Destination = from.node
		from.send(c.SLS, msg)
		carried++
		if msg.Type == sccp.RLC || msg.Type == sccp.IT {
			continue // These stay within their section.
		}
		got := to.expect(msg.Type)
		if got.Destination != c.Destination || !bytes.Equal(got.Data, c.Data) || got.Cause != c.Cause || got.Class != c.Class || got.More != c.More {
			t.Fatalf("%+v came out as %+v", c.Message, got)
		}
		switch msg.Type {
		case sccp.CR, sccp.CC:
			to.node = got.Source
		case sccp.RLSD:
			from.expect(sccp.RLC)
			released++
		default:
		}
	}
	t.Logf("%d messages of %d connections, %d of them released", carried, begun, released)
	requests := 0
	for _, row := range testkit.TsharkFile(t, testkit.Shared(t, "vectors/captures/3gpp_mc.cap"), nil, "sccp.message_type") {
		requests += strings.Count(row[0], "0x01")
	}
	if begun == 0 || begun != requests {
		t.Errorf("%d connections were begun, and tshark finds %d", begun, requests)
	}
	awaitMetric(t, n.Process, float64(2*(begun-released)), "siete_sessions_sections")
	if discarded := n.Metrics().Sum("siete_sessions_discarded_total"); discarded != 0 {
		t.Errorf("%v messages were discarded", discarded)
	}
}

func TestCapturedSegmentsAreReassembled(t *testing.T) {
	t.Parallel()
	paths, err := filepath.Glob(filepath.Join(testkit.Shared(t, "vectors/captures"), "*"))
	must(t, err)
	port := testkit.FreePort(t)
	n := &network{harness.RunShared(t, configuration("TCP", port, "",
		loadtest.Resource("Subsystem", "eleven", `{ssn: 11}`),
		loadtest.Resource("GTRule", "all", `{match: {prefixes: [""]}, translate: {routeOn: SSN, targets: [{ssn: 6}]}}`))), t, port}
	n.AwaitReady()
	wholes := make(chan []byte, 10)
	for _, ssn := range []uint8{6, 11} {
		n.join(app.Config{
			SSN:      ssn,
			Unitdata: func(_ *app.Client, u app.Unitdata) { wholes <- u.Data },
			Notice:   func(_ *app.Client, notice app.Notice) { wholes <- notice.Data },
		})
	}
	from, trains := n.dial(msc), 0
	for _, path := range paths {
		if name := filepath.Base(path); strings.HasPrefix(name, "japan") || name == "ansi_map_win.pcap" || name == "pcapr_ansi_xudt_sll.pcap" {
			continue // They are not ITU.
		}
		var want, burst []byte
		for _, c := range readSCCP(t, path) {
			if !c.IsSegment() {
				continue
			}
			c.Called.HasPointCode = false
			payload, err := c.AppendRouted(nil)
			must(t, err)
			burst, want = from.AppendData(burst, mtp.Label{OPC: msc, DPC: us, SI: mtp.SCCP, SLS: c.SLS}, payload), append(want, c.Data...)
			if c.Segmentation.Remaining > 0 {
				continue
			}
			must(t, from.Write(burst))
			got := testkit.Receive(t, fmt.Sprint("a message of ", path), wholes)
			// Each is one TCAP message, whose own length says whether it is whole.
			if !bytes.Equal(got, want) || got[1] != 0x82 || int(got[2])<<8|int(got[3]) != len(got)-4 {
				t.Errorf("%s: got % x, want % x", path, got, want)
			}
			want, burst = nil, nil
			trains++
		}
	}
	if trains != 3 {
		t.Errorf("reassembled %d messages, and the captures hold 3", trains)
	}
}
