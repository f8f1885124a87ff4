package snapshot

import (
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
)

// PointCode is a remote signalling point.
type PointCode struct {
	Ref
	Network wire.ID       `json:"network"`
	Code    mtp.PointCode `json:"code"`
	// Routes are sorted by priority, then by the peer's name. There are none
	// when no peer that the resource names is in service.
	Routes []Route       `json:"routes,omitempty"`
	SCCP   PointCodeSCCP `json:"sccp"`
}

// Route is one way to a signalling point.
type Route struct {
	Peer     wire.ID `json:"peer"`
	Priority int     `json:"priority,omitempty"`
}

type pointCodeIndex struct {
	pointCodes map[wire.ID]*PointCode
}

func (s *Snapshot) indexPointCodes() {
	s.pointCodes = sortAndIndex(s.PointCodes)
	for _, network := range s.Networks {
		network.byCode = nil
	}
	for _, point := range s.PointCodes {
		network := s.Network(point.Network)
		if network == nil || point.Code > mtp.MaxITU {
			continue
		}
		if missing := int(point.Code) + 1 - len(network.byCode); missing > 0 {
			network.byCode = append(network.byCode, make([]*PointCode, missing)...)
		}
		network.byCode[point.Code] = point
	}
}

// PointCode returns the remote signalling point whose resource has an ID.
func (s *Snapshot) PointCode(id wire.ID) *PointCode { return s.pointCodes[id] }

// PointCodeAt returns the remote signalling point with a code in a network.
func (s *Snapshot) PointCodeAt(network wire.ID, code mtp.PointCode) *PointCode {
	return s.Network(network).PointCode(code)
}

// PointCode returns the remote signalling point with a code, by one index into
// an array. A nil network has none.
func (n *Network) PointCode(code mtp.PointCode) *PointCode {
	if n == nil || uint(code) >= uint(len(n.byCode)) {
		return nil
	}
	return n.byCode[code]
}
