package scmg

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/bus/bustest"
	"siete.dev/siete/internal/handoff"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/service/servicetest"
	"siete.dev/siete/internal/stream"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/sccp"
)

func TestStateOutlivesEveryReplica(t *testing.T) {
	server, config := bustest.Server(t), configuration(t, "")
	start := func() *servicetest.Instance { return servicetest.Start(t, server, bus.SCMG, Run, config).AwaitReady(t) }
	b := bustest.Connect(t, server, bus.Ingress)
	streams, err := stream.NewClient(b, stream.Config{})
	if err != nil {
		t.Fatal(err)
	}
	defer streams.Close()
	prohibit := func(ssn uint8, want ...int) {
		t.Helper()
		record := delivery(stp, (&sccp.Management{Type: sccp.SSP, PointCode: hlr, SSN: ssn}).AppendUnitdata(nil))
		streams.To(b.Subjects.Partition(wire.SCMG, handoff.ManagementKey)).Send(record.Append(nil))
		announced, _ := netstate.SCCPs.Watch(t.Context(), b)
		testkit.Eventually(t, "a late watcher to learn of the SSP", func() bool {
			state := netstate.NewestSCCP(netstate.SCCP{}, announced.Load())
			return slices.Equal(state.Point(network, hlr).Prohibited, want)
		})
	}

	first := start()
	prohibit(6, 6)
	second := start()
	first.Stop()
	prohibit(7, 6, 7)
	second.Stop()
	third := start()
	prohibit(8, 6, 7, 8)
	if got := third.Metrics(t).Sum("siete_scmg_subsystem_prohibited", "subsystem=hlr"); got != 1 {
		t.Errorf("the gauge of the prohibited subsystem is %v", got)
	}
}

// The text is a release's: every later one must read it.
func TestStoredStateOfVersion1(t *testing.T) {
	server := bustest.Server(t)
	b := bustest.Connect(t, server, bus.SCMG)
	stored := fmt.Sprintf(`{"version":1,"points":[{"network":%d,"code":301,"prohibited":[6]}]}`, network)
	if err := errors.Join(b.State.Open(t.Context()), b.State.Put(t.Context(), "v1.state", []byte(stored))); err != nil {
		t.Fatal(err)
	}
	owner := servicetest.Start(t, server, bus.SCMG, Run, configuration(t, "")).AwaitReady(t)
	if got := owner.Metrics(t).Sum("siete_scmg_subsystem_prohibited", "subsystem=hlr"); got != 1 {
		t.Errorf("the gauge of the prohibited subsystem is %v", got)
	}
}
