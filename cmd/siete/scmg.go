package main

import (
	"siete.dev/siete/internal/bus"
	"siete.dev/siete/services/scmg"
)

func init() {
	addService(bus.SCMG, "Follow the state of subsystems and the congestion of remote points", withoutFlags(scmg.Run))
}
