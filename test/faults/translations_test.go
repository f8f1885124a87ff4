//go:build faults

package faults

import (
	"bytes"
	"time"

	client "github.com/nats-io/nats.go"
)

// offerTranslations plays an application that asks gtt, and never asks again. It
// returns the function that stops it.
func (r *rig) offerTranslations() (expectWhole func(within time.Duration)) {
	conn, err := client.Connect(r.urls)
	if err != nil {
		r.Fatal(err)
	}
	r.Cleanup(conn.Close)
	pacer, answers := r.newPacer(), newTally("translations")
	for flow := range uint32(4) {
		pacer.repeat(func() {
			stamp := answers.stamp(flow)
			reply, err := conn.Request("siete.gtt.translate", []byte(`{"digits": "34600"}`), giveUpAfter)
			if err == nil && bytes.Contains(reply.Data, []byte(`"rule":"plain"`)) {
				answers.arrive(stamp)
			}
		})
	}
	return func(within time.Duration) {
		pacer.stop()
		r.expectWhole(within, answers)
	}
}
