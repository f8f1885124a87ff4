package main

import (
	"siete.dev/siete/internal/bus"
	isupcc "siete.dev/siete/services/isup-cc"
)

func init() {
	addService(bus.ISUP, "Control calls: circuits, digit analysis and No. 5 interworking", withoutFlags(isupcc.Run))
}
