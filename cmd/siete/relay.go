package main

import (
	"siete.dev/siete/internal/bus"
	relay "siete.dev/siete/services/sccp-relay"
)

func init() {
	addService(bus.Relay, "Route SCCP: screen, translate, convert and return messages", withoutFlags(relay.Run))
}
