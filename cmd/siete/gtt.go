package main

import (
	"siete.dev/siete/internal/bus"
	"siete.dev/siete/services/gtt"
)

func init() {
	addService(bus.GTT, "Hold the number tables, and translate titles for applications", withoutFlags(gtt.Run))
}
