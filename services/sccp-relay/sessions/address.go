package sessions

import (
	"cmp"
	"errors"
	"fmt"

	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/app"
	"siete.dev/siete/pkg/mtp"
	"siete.dev/siete/pkg/sccp"
)

// maxDigits keeps the longest CR within a narrowband message.
const maxDigits = 64

// parties gives an application the addresses of a message. The calling one is
// completed so that it can be answered (Q.714 §2.7.5).
func (m *machine) parties(r *wire.Record, msg *sccp.Message) app.Parties {
	parties := app.Parties{Called: exportAddress(&msg.Called), Calling: exportAddress(&msg.Calling)}
	if network := m.config.Network(r.Network); network != nil {
		parties.Network = network.Name
	}
	if calling := &parties.Calling; calling.PointCode == nil && (calling.RouteOnSSN || calling.Title == nil) {
		calling.RouteOnSSN, calling.PointCode = true, new(r.OPC)
	}
	return parties
}

func exportAddress(a *sccp.Address) app.Address {
	address := app.Address{RouteOnSSN: a.RouteOnSSN, SSN: a.SSN}
	if a.HasPointCode {
		address.PointCode = new(a.PointCode)
	}
	if t := &a.Title; t.Indicator != 0 {
		address.Title = &app.Title{GTI: t.Indicator, TT: t.TT, NP: t.NP, NAI: t.NAI, Digits: t.Digits.String()}
		if t.NotBCD {
			address.Title.ES = new(t.Scheme)
		}
	}
	return address
}

// address puts an application's parties in a message, and returns their network.
// An application can speak only for its own subsystem, at our own point code.
func (m *machine) address(ssn uint8, parties *app.Parties, msg *sccp.Message) (network *snapshot.Network, err error) {
	if network, err = m.network(parties.Network); err != nil {
		return nil, err
	}
	if msg.Called, err = importAddress(&parties.Called); err != nil {
		return nil, fmt.Errorf("called address: %w", err)
	}
	if called := &msg.Called; called.RouteOnSSN && (!called.HasPointCode || called.SSN <= sccp.SSNManagement) {
		return nil, errors.New("called address: routing on SSN needs a point code and an SSN of 2 or more")
	}
	calling := parties.Calling
	calling.SSN, calling.RouteOnSSN = ssn, calling.RouteOnSSN || calling.Title == nil
	if code := calling.PointCode; code == nil && calling.RouteOnSSN || code != nil && !network.IsLocal(*code) {
		calling.PointCode = &network.LocalCode
	}
	if msg.Calling, err = importAddress(&calling); err != nil {
		return nil, fmt.Errorf("calling address: %w", err)
	}
	return network, nil
}

func (m *machine) network(name string) (*snapshot.Network, error) {
	if name == "" && len(m.config.Networks) == 1 {
		return m.config.Networks[0], nil
	}
	if network := m.config.Network(wire.NameID(name)); network != nil {
		return network, nil
	}
	return nil, fmt.Errorf("network %q is none of the node's %d networks", name, len(m.config.Networks))
}

func importAddress(a *app.Address) (sccp.Address, error) {
	// An SSN of zero is sent too: it leaves translation a place to write (Q.713 §3.4.2).
	address := sccp.Address{RouteOnSSN: a.RouteOnSSN, HasSSN: true, SSN: a.SSN}
	if a.PointCode != nil {
		if *a.PointCode > mtp.MaxITU {
			return address, fmt.Errorf("point code %d is above %d", *a.PointCode, mtp.MaxITU)
		}
		address.HasPointCode, address.PointCode = true, *a.PointCode
	}
	t := a.Title
	switch {
	case t == nil && !a.RouteOnSSN:
		return address, errors.New("it needs a title, or routeOnSSN")
	case t == nil:
		return address, nil
	case t.GTI > 4 || t.NP > 15 || t.NAI > 127:
		return address, errors.New("gti is at most 4, np 15 and nai 127")
	case t.ES != nil && (*t.ES > 15 || *t.ES == 1 || *t.ES == 2):
		return address, errors.New("es is 0, or 3 to 15: leave it out for BCD")
	case len(t.Digits) > maxDigits:
		return address, fmt.Errorf("a title has at most %d digits", maxDigits)
	}
	digits, err := sccp.ParseDigits(t.Digits)
	address.Title = sccp.GlobalTitle{Indicator: cmp.Or(t.GTI, 4), TT: t.TT, NP: t.NP, NAI: t.NAI, Digits: digits}
	if t.ES != nil {
		address.Title.NotBCD, address.Title.Scheme = true, *t.ES
	}
	return address, err
}

// ownLabel is that of a message which the relay has yet to route.
func ownLabel(network *snapshot.Network, sls uint8) mtp.Label {
	return mtp.Label{OPC: network.LocalCode, DPC: network.LocalCode, SI: mtp.SCCP, NI: network.Indicator, SLS: sls & 0x0f}
}
