package gtt_test

import (
	"path/filepath"
	"strings"
	"testing"

	"siete.dev/siete/internal/testkit"
)

// situation is the peers that are out, and then where each title goes. A title
// comes from msc, unless it is written "title from peer".
type situation struct {
	down   string
	titles map[string]string
}

type titles = map[string]string

const returned = "cause 5"

var arrangements = map[string][]situation{
	"solitary": {
		{"", titles{"3460111": "hlr", "3461111": "cause 1"}},
		{"hlr", titles{"3460111": returned}},
	},
	"active-standby": {
		{"", titles{"3460111": "hlr-a"}},
		{"hlr-a", titles{"3460111": "hlr-b"}},
		{"hlr-a hlr-b", titles{"3460111": returned}},
	},
	"centralised-backup": {
		{"", titles{"3460111": "hlr-a", "3461111": "hlr-b"}},
		{"hlr-a", titles{"3460111": "backup", "3461111": "hlr-b"}},
		{"hlr-a hlr-b", titles{"3460111": "backup", "3461111": "backup"}},
	},
	"active-active": {
		{"", titles{"3460111": "hlr-a", "3461111": "hlr-b"}},
		{"hlr-a", titles{"3460111": "hlr-b", "3461111": "hlr-b"}},
		{"hlr-b", titles{"3460111": "hlr-a", "3461111": "hlr-a"}},
	},
	"by-origin": {
		{"", titles{"3460111 from msc-north": "hlr-north", "3460111 from msc-south": "hlr-south"}},
		{"hlr-north", titles{"3460111 from msc-north": "hlr-south", "3460111 from msc-south": "hlr-south"}},
	},
	"decentralised-backup": {
		{"", titles{"3460411": "hlr-a", "3460511": "hlr-a", "3461111": "hlr-b", "3462111": "hlr-c"}},
		{"hlr-a", titles{"3460411": "hlr-b", "3460511": "hlr-c", "3461111": "hlr-b"}},
		{"hlr-b", titles{"3460411": "hlr-a", "3461111": "8 hlr-a, 8 hlr-c"}},
	},
	"unambiguous-addresses": {
		{"", titles{"3460111": "hlr-a", "34609000001": "hlr-a", "34609000002": "hlr-b"}},
		{"hlr-a", titles{"3460111": "hlr-b", "34609000001": returned, "34609000002": "hlr-b"}},
	},
	"static-load-splitting": {
		{"", titles{"49180000": "gateway-1", "49180499": "gateway-1", "49180500": "gateway-2", "49180999": "gateway-2"}},
		{"gateway-1", titles{"49180100": "gateway-2"}},
		{"gateway-2", titles{"49180500": "gateway-1"}},
	},
	"active-load-sharing": {
		{"", titles{"49180100": "8 gateway-1, 8 gateway-2", "49181100": "12 gateway-1, 4 gateway-2"}},
		{"gateway-1", titles{"49180100": "gateway-2", "49181100": "gateway-2"}},
	},
	"solitary-relay": {
		{"", titles{"447700": "relay"}},
		{"relay", titles{"447700": returned}},
	},
	"replicated-relays": {
		{"", titles{"447700": "relay-a", "336000": "relay-b", "120255": "8 relay-a, 8 relay-b"}},
		{"relay-a", titles{"447700": "relay-b", "336000": "relay-b", "120255": "relay-b"}},
	},
}

// Each arrangement of Q.715 §8.1 goes through its failures and back to normal.
// In every situation, traffic and a live explanation must both say the same.
func TestArrangements(t *testing.T) {
	files, _ := filepath.Glob(samplePath(t, "*"))
	if len(files) != len(arrangements) {
		t.Fatalf("%d samples, and %d are tested", len(files), len(arrangements))
	}
	for name, situations := range arrangements {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			config, port := sample(t, name)
			r := startRig(t, config, port)
			r.AwaitReady()
			for _, s := range append(situations, situations[0]) {
				r.leaveOut(s.down)
				r.awaitPeers()
				for title, want := range s.titles {
					r.expect(title, want)
				}
			}
		})
	}
}

// awaitPeers waits until the node has noticed which peers are there, since a
// message for one that has just left is lost with its association.
func (r *rig) awaitPeers() {
	r.Helper()
	testkit.Eventually(r.T, "the routes to follow the peers", func() bool {
		metrics := r.Metrics()
		for _, point := range r.config.PointCodes {
			if reachable := metrics.Sum("siete_ingress_point_code_state", "point_code="+point.Name) > 0; reachable != (r.peers[point.Name] != nil) {
				return false
			}
		}
		return true
	})
}

func (r *rig) expect(title, want string) {
	r.Helper()
	title, from, named := strings.Cut(title, " from ")
	if !named {
		from = "msc"
	}
	testkit.Eventually(r.T, "explain to send "+title+" to "+want, func() bool {
		return spread(func(sls uint8) string { return r.explained(from, title, sls) }) == want
	})
	if got := spread(func(sls uint8) string { return r.send(from, title, sls).where }); got != want {
		r.Errorf("%s from %s went to %s, want %s", title, from, got, want)
	}
}
