package table

// Transactions is a range of TCAP transaction IDs, read as big-endian numbers.
type Transactions struct {
	From uint32 `json:"from"`
	To   uint32 `json:"to"`
}

// The tags of the transaction portion (Q.773).
const (
	tagBegin    = 0x62
	tagEnd      = 0x64
	tagContinue = 0x65
	tagAbort    = 0x67

	tagOriginatingID = 0x48
	tagDestinationID = 0x49
)

// transaction holds the IDs of a TCAP message: the one that its sender chose,
// and the one that its receiver did.
type transaction struct {
	originating, destination       uint32
	hasOriginating, hasDestination bool
}

// parseTransaction finds no IDs in what is not a message of a TCAP dialogue.
func parseTransaction(data []byte) (t transaction) {
	if len(data) < 2 {
		return t
	}
	if tag := data[0]; tag != tagBegin && tag != tagEnd && tag != tagContinue && tag != tagAbort {
		return t
	}
	header := 2
	if data[1] > 0x80 { // The long form; 0x80 itself is the indefinite one.
		header += int(data[1] & 0x7f)
	}
	data = data[min(header, len(data)):]
	t.originating, t.hasOriginating = transactionID(&data, tagOriginatingID)
	t.destination, t.hasDestination = transactionID(&data, tagDestinationID)
	return t
}

func transactionID(data *[]byte, tag uint8) (id uint32, ok bool) {
	rest := *data
	if len(rest) < 2 || rest[0] != tag || rest[1] < 1 || rest[1] > 4 || len(rest) < 2+int(rest[1]) {
		return 0, false
	}
	for _, octet := range rest[2 : 2+rest[1]] {
		id = id<<8 | uint32(octet)
	}
	*data = rest[2+rest[1]:]
	return id, true
}

// share spreads IDs evenly, also those that count in steps. It prefers the
// sender's ID, which a Begin has in common with each Continue that follows.
func (t transaction) share(sls uint8) uint8 {
	id := t.originating
	switch {
	case t.hasOriginating:
	case t.hasDestination:
		id = t.destination
	default:
		return sls
	}
	const golden = 0x9e3779b1
	id *= golden
	return uint8((id ^ id>>15) * golden >> 28)
}

// owner returns the target that gave out the destination ID, if one says so.
func (t transaction) owner(targets []Target) *Target {
	if !t.hasDestination {
		return nil
	}
	for i := range targets {
		if ids := targets[i].Transactions; ids != nil && ids.From <= t.destination && t.destination <= ids.To {
			return &targets[i]
		}
	}
	return nil
}
