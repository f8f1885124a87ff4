//go:build cluster

package cluster

import (
	"context"
	"errors"
	"strings"

	"github.com/nats-io/nats.go"
	corev1 "k8s.io/api/core/v1"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/sim"
	"siete.dev/siete/pkg/call"
	"siete.dev/siete/pkg/isup"
	"siete.dev/siete/pkg/mtp"
)

const trunks = `{apiVersion: ss7.siete.dev/v1alpha1, kind: TrunkGroup, metadata: {name: msc}, spec: {pointCode: msc, circuits: "1-15"}}
---
{apiVersion: ss7.siete.dev/v1alpha1, kind: TrunkGroup, metadata: {name: desk}, spec: {signalling: Application, circuits: "1-5"}}
---
{apiVersion: ss7.siete.dev/v1alpha1, kind: CallRoute, metadata: {name: desk}, spec: {match: {prefixes: ["9"]}, trunkGroups: [desk]}}`

// A call to 9001 on circuit 1, and its release.
var (
	fromSwitch = mtp.Label{OPC: 201, DPC: 100, SI: mtp.ISUP, NI: mtp.National, SLS: 1}

	iam = []byte{1, 0, byte(isup.IAM), 0, 0x20, 1, 10, 0, 2, 0, 4, 0x03, 0x10, 0x09, 0x10}
	rel = []byte{1, 0, byte(isup.REL), 2, 0, 2, 0x80, 0x90}
)

// answeredCall outlasts its call control.
func answeredCall(c *cluster) {
	msc := c.answerCall()
	c.kill("isup-cc")
	c.releaseCall(msc)
	c.awaitOutput(`"idle":15`, "get", "trunkgroup", "msc", "--output=jsonpath={.status.circuits}")
	c.checkPermissions()
}

// answerCall has an application answer the switch, which it returns.
func (c *cluster) answerCall() *sim.Peer {
	c.apply(trunks)
	c.awaitOutput("stp-nats-trunkgroup-desk", "get", "secrets")
	// The kubelet refreshes a pod's Secrets once a minute, and when the pod changes.
	c.kubectl("annotate", "pod", "--selector", componentLabel+"=nats", "refresh=now")
	desk, err := call.Connect(c.Context(), c.natsAs("stp-nats-trunkgroup-desk"), call.Config{TrunkGroup: "desk"})
	c.must(err)
	c.Cleanup(desk.Close)
	msc := c.dialAsSwitch()
	c.awaitCircuits("1-15 idle")

	ctx, stop := context.WithTimeout(c.Context(), patience)
	defer stop()
	c.must(msc.Send(fromSwitch, iam))
	in, err := desk.Accept(ctx)
	c.must(err)
	c.must(errors.Join(in.Alert(ctx), in.Answer(ctx)))
	c.expectISUP(msc, isup.ACM, isup.ANM)
	c.awaitCircuits("1 answered")
	return msc
}

func (c *cluster) releaseCall(msc *sim.Peer) {
	c.awaitCircuits("1 answered")
	c.must(msc.Send(fromSwitch, rel))
	c.expectISUP(msc, isup.RLC)
}

func (c *cluster) dialAsSwitch() *sim.Peer {
	c.Helper()
	config := sim.TCP(2905, 1)
	config.Endpoint.Hosts = []string{c.address("stp-ingress")}
	msc, err := sim.Dial(c.Context(), config)
	c.must(err)
	c.Cleanup(msc.Close)
	c.awaitCondition(v1alpha1.KindTrunkGroup, "msc", "Available=True")
	return msc
}

// natsAs connects with nothing but what a Secret holds.
func (c *cluster) natsAs(secretName string) *nats.Conn {
	c.Helper()
	var secret corev1.Secret
	c.must(c.get(secretName, &secret))
	conn, err := nats.Connect("tls://"+c.address("stp-nats"), append(bus.Credentials(secret.Data).Options(),
		nats.RetryOnFailedConnect(true), nats.MaxReconnects(-1), nats.ReconnectWait(poll), nats.IgnoreAuthErrorAbort(),
		func(options *nats.Options) error {
			options.TLSConfig.ServerName = "stp-nats"
			return nil
		})...)
	c.must(err)
	c.Cleanup(conn.Close)
	c.await("NATS to take "+secretName, func() string { return unless(conn.IsConnected(), conn.Status().String()) })
	return conn
}

func (c *cluster) awaitCircuits(want string) {
	c.Helper()
	c.await("the switch's circuits to be "+want, func() string {
		out, _ := run("", c.siete(), "circuits", "show", "msc", "--namespace", c.namespace) // An error is output too.
		return unless(strings.Contains(strings.Join(strings.Fields(out), " "), want), out)
	})
}

// expectISUP passes over SCCP management.
func (c *cluster) expectISUP(peer *sim.Peer, types ...isup.Type) {
	c.Helper()
	ctx, stop := context.WithTimeout(c.Context(), patience)
	defer stop()
	for len(types) > 0 {
		data, err := peer.Receive(ctx)
		c.must(err)
		if data.SI != mtp.ISUP {
			continue
		}
		message, err := isup.Parse(data.Payload)
		if c.must(err); message.Type != types[0] {
			c.Fatalf("the switch got %v, want %v", message.Type, types[0])
		}
		types = types[1:]
	}
}
