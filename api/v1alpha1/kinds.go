package v1alpha1

import (
	"slices"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
)

// Kind names one kind of resource.
type Kind string

// The kinds of this API.
const (
	KindSignallingPoint Kind = "SignallingPoint"
	KindPeer            Kind = "Peer"
	KindPointCode       Kind = "PointCode"
	KindSubsystem       Kind = "Subsystem"
	KindNumberTable     Kind = "NumberTable"
	KindGTRule          Kind = "GTRule"
	KindScreeningPolicy Kind = "ScreeningPolicy"
	KindTrunkGroup      Kind = "TrunkGroup"
	KindCallRoute       Kind = "CallRoute"
)

var kinds = []Kind{
	KindSignallingPoint,
	KindPeer,
	KindPointCode,
	KindSubsystem,
	KindNumberTable,
	KindGTRule,
	KindScreeningPolicy,
	KindTrunkGroup,
	KindCallRoute,
}

// Kinds lists every kind, each after the kinds that it refers to.
func Kinds() []Kind { return slices.Clone(kinds) }

// Object is a resource of any kind.
// +kubebuilder:object:generate=false
type Object interface {
	metav1.Object
	runtime.Object
	// ResourceKind returns the kind, whether or not TypeMeta is filled in.
	ResourceKind() Kind
	// CommonStatus returns the part of the status that every kind has.
	CommonStatus() *Status
}

// ObjectList is a list of resources of any one kind.
// +kubebuilder:object:generate=false
type ObjectList interface {
	metav1.ListInterface
	runtime.Object
}

// New returns an empty resource of the kind, or nil if the kind is unknown.
func (k Kind) New() Object {
	switch k {
	case KindSignallingPoint:
		return &SignallingPoint{}
	case KindPeer:
		return &Peer{}
	case KindPointCode:
		return &PointCode{}
	case KindSubsystem:
		return &Subsystem{}
	case KindNumberTable:
		return &NumberTable{}
	case KindGTRule:
		return &GTRule{}
	case KindScreeningPolicy:
		return &ScreeningPolicy{}
	case KindTrunkGroup:
		return &TrunkGroup{}
	case KindCallRoute:
		return &CallRoute{}
	}
	return nil
}

// NewList returns an empty list of the kind, or nil if the kind is unknown.
func (k Kind) NewList() ObjectList {
	switch k {
	case KindSignallingPoint:
		return &SignallingPointList{}
	case KindPeer:
		return &PeerList{}
	case KindPointCode:
		return &PointCodeList{}
	case KindSubsystem:
		return &SubsystemList{}
	case KindNumberTable:
		return &NumberTableList{}
	case KindGTRule:
		return &GTRuleList{}
	case KindScreeningPolicy:
		return &ScreeningPolicyList{}
	case KindTrunkGroup:
		return &TrunkGroupList{}
	case KindCallRoute:
		return &CallRouteList{}
	}
	return nil
}
