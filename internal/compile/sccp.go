package compile

import (
	"cmp"
	"slices"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/table"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/sccp"
)

const broadbandMessageSize = 4091

var editions = map[v1alpha1.Edition]snapshot.Edition{
	v1alpha1.WhiteBook1996: snapshot.WhiteBook1996,
	v1alpha1.WhiteBook1993: snapshot.WhiteBook1993,
	v1alpha1.BlueBook:      snapshot.BlueBook,
	v1alpha1.RedBook:       snapshot.RedBook,
}

var unitdataTypes = map[v1alpha1.UnitdataType]sccp.Type{v1alpha1.UnitdataXUDT: sccp.XUDT, v1alpha1.UnitdataLUDT: sccp.LUDT}

func compileNetworkSCCP(r *report, field string, spec v1alpha1.NetworkSCCP) snapshot.NetworkSCCP {
	border := snapshot.NetworkSCCP{
		GenericAnswers: spec.GenericAnswers,
		CalledTitles:   compileConversions(r, field+".calledTitles", spec.CalledTitles),
		CallingTitles:  compileConversions(r, field+".callingTitles", spec.CallingTitles),
	}
	if spec.AddressFormats != v1alpha1.FormatsAny {
		border.AddressFormats = spec.AddressFormats
	}
	return border
}

func compileConversions(r *report, field string, specs []v1alpha1.TitleConversion) []snapshot.TitleConversion {
	var conversions []snapshot.TitleConversion
	for i := range specs {
		match := &specs[i].Match
		prefix, err := table.ParseDigits(string(match.Prefix))
		if err != nil {
			r.fault(item(field, i, "match", "prefix"), "%v", err)
		}
		conversions = append(conversions, snapshot.TitleConversion{
			From: siblingNetwork(r, item(field, i, "match", "network"), match.Network), Prefix: prefix,
			GTI: match.GTI, TT: match.TT, NP: match.NP, NAI: match.NAI,
			Modify: r.modify(item(field, i, "modify"), &specs[i].Modify),
		})
	}
	return conversions
}

// siblingNetwork resolves a name within the SignallingPoint that is being compiled.
func siblingNetwork(r *report, field string, name v1alpha1.Name) wire.ID {
	point, ok := r.resource.Object.(*v1alpha1.SignallingPoint)
	if !ok || name == "" {
		return 0
	}
	if !slices.ContainsFunc(point.Spec.Networks, func(n v1alpha1.Network) bool { return n.Name == name }) {
		r.fault(field, "there is no network named %q", name)
	}
	return wire.NameID(string(name))
}

func compilePointCodeSCCP(spec v1alpha1.PointCodeSCCP) snapshot.PointCodeSCCP {
	return snapshot.PointCodeSCCP{
		Edition:        editions[spec.Edition],
		MaxMessageSize: int(cmp.Or(spec.MaxMessageSize, broadbandMessageSize)),
		MessageType:    unitdataTypes[spec.MessageType],
	}
}
