package snapshot

// NetworkSCCP holds the SCCP settings of a network.
type NetworkSCCP struct{}

// PointCodeSCCP says what the SCCP of a remote signalling point understands.
type PointCodeSCCP struct {
	Edition Edition `json:"edition,omitempty"`
	// MaxMessageSize is in octets of signalling information field, label included.
	MaxMessageSize int `json:"maxMessageSize"`
}

// Edition is an edition of the SCCP recommendations. Older ones are greater.
type Edition uint8

// The editions of Q.715 §6.2.
const (
	WhiteBook1996 Edition = iota
	WhiteBook1993
	BlueBook
	RedBook
)
