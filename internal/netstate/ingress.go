package netstate

import "siete.dev/siete/internal/board"

// Ingresses is the kind that every ingress instance announces.
var Ingresses = board.Kind[Ingress]{Name: "ingress", Version: 1}

// Ingress is what one ingress instance holds and sees.
type Ingress struct {
	// Routes is its view of the destinations, by way of any instance.
	Routes []Route `json:"routes"`
}

// MergeRoutes gives the signalling point's view: the best that any ingress has.
func MergeRoutes(ingresses map[string]Ingress) *Routes {
	var all []Route
	for _, ingress := range ingresses {
		all = append(all, ingress.Routes...)
	}
	return NewRoutes(all)
}
