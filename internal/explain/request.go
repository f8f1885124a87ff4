package explain

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"siete.dev/siete/internal/sheet"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/suggest"
	"siete.dev/siete/internal/table"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

const (
	// Version is that of Request and of Reply.
	Version = 1
	// maxDigits is what an address of 255 octets has room for.
	maxDigits = 500
)

// Request describes a message. Only Digits is required: by default the title is
// an international E.164 number of translation type 0, from no point in particular.
type Request struct {
	Digits string `json:"digits"`
	GTI    *uint8 `json:"gti,omitempty"`
	TT     *uint8 `json:"tt,omitempty"`
	NP     *uint8 `json:"np,omitempty"`
	NAI    *uint8 `json:"nai,omitempty"`
	// SSN is that of the called address.
	SSN uint8 `json:"ssn,omitempty"`
	SLS uint8 `json:"sls,omitempty"`
	// Calling is the digits of the calling title.
	Calling string `json:"calling,omitempty"`
	// Origin is the name of a PointCode, or a point code.
	Origin string `json:"origin,omitempty"`
	// Network defaults to that of Origin, or else to the first.
	Network string `json:"network,omitempty"`
	// Down lists what to take as failed: POINTCODE, or POINTCODE:SSN for a subsystem.
	Down []string `json:"down,omitempty"`
}

func (r *Request) query(snap *snapshot.Snapshot) (*table.Query, error) {
	value := func(given *uint8, otherwise uint8) uint8 { return *cmp.Or(given, &otherwise) }
	q := &table.Query{SSN: r.SSN, SLS: r.SLS, Called: table.Title{
		GTI: value(r.GTI, 4), TT: value(r.TT, 0), NP: value(r.NP, sccp.PlanE164), NAI: value(r.NAI, sccp.NatureInternational), ES: 1,
	}}
	switch t := q.Called; {
	case t.GTI < 1 || t.GTI > 4:
		return nil, fmt.Errorf("gti is %d, and must be from 1 to 4", t.GTI)
	case t.NP > 15:
		return nil, fmt.Errorf("np is %d, and must be from 0 to 15", t.NP)
	case t.NAI > 127:
		return nil, fmt.Errorf("nai is %d, and must be from 0 to 127", t.NAI)
	case strings.TrimSpace(r.Digits) == "":
		return nil, errors.New("the title has no digits")
	}
	var err error
	if q.Called.Digits, err = readDigits(r.Digits); err != nil {
		return nil, fmt.Errorf("the title: %w", err)
	}
	if r.Calling != "" {
		if q.Calling, err = readDigits(r.Calling); err != nil {
			return nil, fmt.Errorf("the calling title: %w", err)
		}
	}
	q.Network, q.OPC, err = r.source(snap)
	return q, err
}

// readDigits takes a number as people write it.
func readDigits(text string) (table.Digits, error) {
	plain, err := sheet.AppendDigits(nil, []byte(strings.TrimSpace(text)))
	if err != nil {
		return table.Digits{}, err
	}
	if len(plain) > maxDigits {
		return table.Digits{}, fmt.Errorf("%d digits, and an address holds at most %d", len(plain), maxDigits)
	}
	return table.ParseDigits(string(plain))
}

// anyOrigin is no rule's origin.
const anyOrigin = ^mtp.PointCode(0)

func (r *Request) source(snap *snapshot.Snapshot) (wire.ID, mtp.PointCode, error) {
	network, err := FindNetwork(snap, r.Network)
	if err != nil {
		return 0, 0, err
	}
	if r.Origin == "" {
		return network.ID, anyOrigin, nil
	}
	origin, err := findPoint(snap, network, r.Origin)
	if err == nil && r.Network != "" && origin.Network != network.ID {
		err = fmt.Errorf("the origin %s is not in the network %s", r.Origin, network.Name)
	}
	return origin.Network, origin.Code, err
}

// FindNetwork returns the network with a name, or without one the first.
func FindNetwork(snap *snapshot.Snapshot, name string) (*snapshot.Network, error) {
	if len(snap.Networks) == 0 {
		return nil, errors.New("no SignallingPoint is in service")
	}
	var names []string
	for _, network := range snap.Networks {
		if name == "" || network.Name == name {
			return network, nil
		}
		names = append(names, network.Name)
	}
	return nil, fmt.Errorf("there is no network named %s: the SignallingPoint has %s", sheet.Quote(name), strings.Join(names, ", "))
}

// findPoint reads the name of a PointCode, or a code in network.
func findPoint(snap *snapshot.Snapshot, network *snapshot.Network, text string) (table.Origin, error) {
	var names []string
	for _, point := range snap.PointCodes {
		if point.Name == text {
			return table.Origin{Network: point.Network, Code: point.Code}, nil
		}
		names = append(names, point.Name)
	}
	code, err := mtp.ParsePointCode(text)
	if err != nil && strings.Trim(text, "0123456789-") != "" {
		err = fmt.Errorf("there is no PointCode named %s%s", sheet.Quote(text), suggest.Hint(text, slices.Values(names)))
	}
	return table.Origin{Network: network.ID, Code: code}, err
}
