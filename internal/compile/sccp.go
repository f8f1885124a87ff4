package compile

import (
	"cmp"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/snapshot"
)

const broadbandMessageSize = 4091

var editions = map[v1alpha1.Edition]snapshot.Edition{
	v1alpha1.WhiteBook1996: snapshot.WhiteBook1996,
	v1alpha1.WhiteBook1993: snapshot.WhiteBook1993,
	v1alpha1.BlueBook:      snapshot.BlueBook,
	v1alpha1.RedBook:       snapshot.RedBook,
}

func compileNetworkSCCP(_ *report, _ string, _ v1alpha1.NetworkSCCP) snapshot.NetworkSCCP {
	return snapshot.NetworkSCCP{}
}

func compilePointCodeSCCP(_ *report, spec v1alpha1.PointCodeSCCP) snapshot.PointCodeSCCP {
	return snapshot.PointCodeSCCP{
		Edition:        editions[spec.Edition],
		MaxMessageSize: int(cmp.Or(spec.MaxMessageSize, broadbandMessageSize)),
	}
}
