package explain

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"siete.dev/siete/internal/sheet"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/table"
	"siete.dev/siete/internal/wire"
)

const maxDown = 256

// failure is a point that is taken as failed, or with an SSN one of its subsystems.
type failure struct {
	table.Origin
	ssn uint8
}

// supposition is a network with more failures than it has.
type supposition struct {
	table.Network
	here     table.Origin
	failures []failure
}

func (s supposition) Check(target *table.Target, ssn uint8) wire.Reason {
	point := table.Origin{Network: target.Network, Code: target.Code}
	if target.Local {
		point = s.here
	}
	switch {
	case slices.Contains(s.failures, failure{point, 0}):
		return wire.Unreachable
	case slices.Contains(s.failures, failure{point, ssn}):
		return wire.SubsystemProhibited
	}
	return s.Network.Check(target, ssn)
}

func (r *Request) suppose(snap *snapshot.Snapshot, network wire.ID, state table.Network) (table.Network, error) {
	if len(r.Down) > maxDown {
		return nil, fmt.Errorf("down has %d items, and at most %d are allowed", len(r.Down), maxDown)
	}
	s := supposition{Network: state, here: table.Origin{Network: network, Code: snap.Network(network).LocalCode}}
	for _, text := range r.Down {
		name, subsystem, hasSubsystem := strings.Cut(text, ":")
		point, err := findPoint(snap, snap.Network(network), name)
		if err != nil {
			return nil, err
		}
		if point != s.here && snap.PointCodeAt(point.Network, point.Code) == nil {
			return nil, fmt.Errorf("no PointCode has the code %s, so nothing would change if it failed", name)
		}
		ssn, err := strconv.ParseUint(subsystem, 10, 8)
		if hasSubsystem && (err != nil || ssn == 0) {
			return nil, fmt.Errorf("%s: the subsystem number must be from 1 to 255", sheet.Quote(text))
		}
		s.failures = append(s.failures, failure{point, uint8(ssn)})
	}
	return s, nil
}
