// Package gtt_test drives translation through the real binary, with peers on TCP.
package gtt_test

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/explain"
	"siete.dev/siete/internal/load/loadtest"
	"siete.dev/siete/internal/sim"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
	"siete.dev/siete/test/harness"
)

const us = 100

func samplePath(t *testing.T, name string) string {
	return filepath.Join(testkit.Root(t), "config/samples/q715", name+".yaml")
}

// sample returns a sample on a port of its own, with timers that suit a test.
func sample(t *testing.T, name string) (config string, port int) {
	t.Helper()
	text, err := os.ReadFile(samplePath(t, name))
	if err != nil {
		t.Fatal(err)
	}
	port = testkit.FreePort(t)
	return strings.NewReplacer(
		"port: 2905", fmt.Sprint("port: ", port),
		"  listeners:", "  timers: {recovery: 1ms, heartbeat: 1m, handshake: 1m}\n  listeners:",
	).Replace(string(text)), port
}

// rig is a node whose peers each have their point code as routing context.
type rig struct {
	*testing.T
	*harness.Node
	port     int
	config   *snapshot.Snapshot
	bus      *bus.Bus
	peers    map[string]*sim.Peer
	arrivals chan arrival
}

// arrival is where a message came out, a peer or "cause N", and with which title.
type arrival struct {
	where, title string
}

func startRig(t *testing.T, config string, port int, args ...string) *rig {
	t.Helper()
	r := &rig{
		T: t, Node: harness.RunShared(t, config, args...), port: port, config: loadtest.Snapshot(t, config),
		peers: map[string]*sim.Peer{}, arrivals: make(chan arrival, 64),
	}
	var err error
	if r.bus, err = bus.Connect(bus.Config{URL: r.NATS}, bus.CLI, slog.New(slog.DiscardHandler)); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(r.bus.Close)
	return r
}

func (r *rig) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

func (r *rig) patience() context.Context {
	ctx, stop := context.WithTimeout(r.Context(), testkit.Patience)
	r.Cleanup(stop)
	return ctx
}

func (r *rig) code(name string) mtp.PointCode { return r.config.PointCode(wire.NameID(name)).Code }

// leaveOut connects every peer but the named ones, which it disconnects.
func (r *rig) leaveOut(down string) {
	r.Helper()
	for _, point := range r.config.PointCodes {
		switch peer, out := r.peers[point.Name], strings.Contains(" "+down+" ", " "+point.Name+" "); {
		case out && peer != nil:
			peer.Close()
			delete(r.peers, point.Name)
		case !out && peer == nil:
			r.connect(point.Name)
		}
	}
}

func (r *rig) connect(name string) {
	r.Helper()
	config := sim.TCP(r.port, uint32(r.code(name)))
	config.OnData = func(messages []m3ua.Data) {
		for _, data := range messages {
			var m sccp.Message
			if m.Parse(data.Payload) != nil || len(m.Data) != 1 {
				continue // SCCP management.
			}
			a := arrival{name, m.Called.Title.Digits.String()}
			if m.Type == sccp.UDTS {
				a.where = fmt.Sprint("cause ", m.Cause)
			}
			r.arrivals <- a
		}
	}
	peer, err := sim.Dial(r.patience(), config)
	r.must(err)
	r.Cleanup(peer.Close)
	r.peers[name] = peer
}

// send is post that waits for the message to come out.
func (r *rig) send(from, title string, sls uint8) arrival {
	r.Helper()
	r.post(from, title, sls)
	return testkit.Receive(r.T, "the message for "+title, r.arrivals)
}

// post sends one message that asks to be returned.
func (r *rig) post(from, title string, sls uint8) {
	r.Helper()
	digits, err := sccp.ParseDigits(title)
	r.must(err)
	message := sccp.Message{
		Type: sccp.UDT, Class: 1, ReturnOnError: true, Data: []byte{sls},
		Called: sccp.TitleAddress(digits, 6), Calling: sccp.SubsystemAddress(r.code(from), 8),
	}
	payload, err := message.Append(nil)
	r.must(err)
	r.must(r.peers[from].Send(mtp.Label{OPC: r.code(from), DPC: us, SI: mtp.SCCP, NI: mtp.National, SLS: sls}, payload))
}

// explained is where the live node says that the same message would come out.
func (r *rig) explained(from, title string, sls uint8) string {
	e, err := explain.Ask(r.patience(), r.bus, explain.Request{Digits: title, Origin: from, SLS: sls, SSN: 6})
	switch {
	case err != nil:
		return err.Error()
	case e.Outcome.Cause != nil:
		return fmt.Sprint("cause ", *e.Outcome.Cause)
	}
	return e.Outcome.PointCode
}

// spread sums up where the 16 SLS values go, as "12 a, 4 b", or "a" if all go there.
func spread(where func(sls uint8) string) string {
	var runs []string
	last, count := where(0), 1
	for sls := uint8(1); sls < 16; sls++ {
		if next := where(sls); next == last {
			count++
		} else {
			runs, last, count = append(runs, fmt.Sprint(count, " ", last)), next, 1
		}
	}
	if len(runs) == 0 {
		return last
	}
	return strings.Join(append(runs, fmt.Sprint(count, " ", last)), ", ")
}
