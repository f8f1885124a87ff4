package netstate

import (
	"cmp"
	"encoding/binary"
	"errors"
	"hash/fnv"
	"slices"

	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
)

// Reach is MTP's view of a destination (Q.704 §3.4).
type Reach uint8

// The values travel between versions: add, never renumber.
const (
	// Unreachable has no route that works. It is MTP-PAUSE to the user parts.
	Unreachable Reach = iota
	// Restricted works, but only by routes that ask to be avoided.
	Restricted
	// Reachable has a route that works.
	Reachable
)

func (r Reach) String() string {
	switch r {
	case Reachable:
		return "Reachable"
	case Restricted:
		return "Restricted"
	default:
		return "Unreachable"
	}
}

// Route is the state of one destination.
type Route struct {
	Network wire.ID       `json:"network"`
	Code    mtp.PointCode `json:"code"`
	Reach   Reach         `json:"reach"`
}

// Routes is an immutable view of all destinations, made for the hot path. What
// it does not list is Unreachable.
type Routes struct {
	networks []networkRoutes
	encoded  []byte
	version  uint64
}

type networkRoutes struct {
	id     wire.ID
	byCode []Reach
}

const routeSize = 8

var errRoutes = errors.New("netstate: the routes are cut short or name a point code beyond 14 bits")

// NewRoutes makes the view. Of two entries for one destination the better counts.
func NewRoutes(list []Route) *Routes {
	list = slices.SortedFunc(slices.Values(list), func(a, b Route) int {
		return cmp.Or(cmp.Compare(a.Network, b.Network), cmp.Compare(a.Code, b.Code), cmp.Compare(a.Reach, b.Reach))
	})
	r := &Routes{}
	for _, route := range slices.Compact(list) {
		if route.Reach == Unreachable {
			continue
		}
		if len(r.networks) == 0 || r.networks[len(r.networks)-1].id != route.Network {
			r.networks = append(r.networks, networkRoutes{id: route.Network})
		}
		n := &r.networks[len(r.networks)-1]
		n.byCode = append(n.byCode, make([]Reach, int(route.Code)+1-len(n.byCode))...)
		n.byCode[route.Code] = route.Reach
		r.encoded = binary.LittleEndian.AppendUint32(r.encoded, uint32(route.Network))
		r.encoded = binary.LittleEndian.AppendUint32(r.encoded, uint32(route.Code)<<8|uint32(route.Reach))
	}
	hash := fnv.New64a()
	_, _ = hash.Write(r.encoded) // A hash never fails to write.
	r.version = hash.Sum64()
	return r
}

// DecodeRoutes reads what Encoded gave.
func DecodeRoutes(encoded []byte) (*Routes, error) {
	if len(encoded)%routeSize != 0 {
		return nil, errRoutes
	}
	var list []Route
	for entry := range slices.Chunk(encoded, routeSize) {
		packed := binary.LittleEndian.Uint32(entry[4:])
		route := Route{Network: wire.ID(binary.LittleEndian.Uint32(entry)), Code: mtp.PointCode(packed >> 8), Reach: Reach(packed)}
		if route.Code > mtp.MaxITU {
			return nil, errRoutes
		}
		list = append(list, route)
	}
	return NewRoutes(list), nil
}

// Reach returns the state of a destination.
func (r *Routes) Reach(network wire.ID, code mtp.PointCode) Reach {
	for i := range r.networks {
		if n := &r.networks[i]; n.id == network && int(code) < len(n.byCode) {
			return n.byCode[code]
		}
	}
	return Unreachable
}

// Version is the same for equal views, whoever made them.
func (r *Routes) Version() uint64 { return r.version }

// Encoded is the view as it travels with a batch.
func (r *Routes) Encoded() []byte { return r.encoded }
