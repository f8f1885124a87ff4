package netstate

import "siete.dev/siete/internal/board"

// ConfigFiles is the kind that a process announces while it follows files.
var ConfigFiles = board.Kind[Files]{Name: "files", Version: 1}

// Files is how the last reading of the configuration files went.
type Files struct {
	// Faults is only a count, since a fault may quote a subscriber's number.
	Faults int `json:"faults"`
}
