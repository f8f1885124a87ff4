package compile

import (
	"cmp"
	"reflect"
	"slices"

	"k8s.io/apimachinery/pkg/api/equality"

	"siete.dev/siete/api/v1alpha1"
)

// Key names a resource.
type Key struct {
	Kind v1alpha1.Kind `json:"kind,omitempty"`
	Name string        `json:"name,omitempty"`
}

// KeyOf returns the key of an object.
func KeyOf(object v1alpha1.Object) Key { return Key{object.ResourceKind(), object.GetName()} }

func (k Key) String() string { return string(k.Kind) + "/" + k.Name }

var kindOrder = v1alpha1.Kinds()

func (k Key) compare(other Key) int {
	if k.Kind != other.Kind {
		return cmp.Compare(slices.Index(kindOrder, k.Kind), slices.Index(kindOrder, other.Kind))
	}
	return cmp.Compare(k.Name, other.Name)
}

// Resource is one version of a resource.
type Resource struct {
	// Object has had the schema's defaults applied. Compile never changes it, and
	// neither may the caller while it is among the last good versions.
	Object v1alpha1.Object
	// Source is empty for a resource that comes from the API server.
	Source Source
	// Faults are what reading the resource found. Object then holds the rest.
	Faults Faults
}

// LocatedFaults returns Faults with the resource's key, file and lines filled in.
func (r Resource) LocatedFaults() Faults { return r.Faults.locate(r) }

// Source says where a resource was written.
type Source struct {
	File string
	Line int
	// Dir is the absolute directory of File, which paths in the resource are relative to.
	Dir string
	// Locate, if set, gives the line of each field, or of its nearest parent.
	Locate func(fields []string) []int
}

// Input is a whole configuration.
type Input struct {
	Resources []Resource
	// Faults belong to no resource: a file or document that could not be read.
	// While there is one, a resource that is absent is not taken for deleted.
	Faults Faults
	// Warnings are passed on to the result.
	Warnings Faults
	// FromFiles says that the resources were changed together, so that one may be
	// absent by mistake. It then stays in service for as long as another names it,
	// or a new one of its kind has faults, or there is no SignallingPoint.
	FromFiles bool
	// EmptyFiles have nothing in them, as a file has while it is being written or
	// after the command that was to fill it failed. What they held stays in service.
	EmptyFiles []string
}

// Add appends a resource that the API server has validated.
func (in *Input) Add(object v1alpha1.Object) {
	in.Resources = append(in.Resources, Resource{Object: object})
}

func (in *Input) hasSignallingPoint() bool {
	return slices.ContainsFunc(in.Resources, func(resource Resource) bool {
		return resource.Object.ResourceKind() == v1alpha1.KindSignallingPoint
	})
}

// specOf returns a pointer to the spec of an object of any kind.
func specOf(object v1alpha1.Object) any {
	return reflect.ValueOf(object).Elem().FieldByName("Spec").Addr().Interface()
}

func sameSpec(a, b v1alpha1.Object) bool {
	if a == b {
		return true
	}
	x, isRule := a.(*v1alpha1.GTRule)
	if y, _ := b.(*v1alpha1.GTRule); isRule && y != nil {
		return sameRule(x.Spec, y.Spec)
	}
	return equality.Semantic.DeepEqual(specOf(a), specOf(b))
}

// sameRule keeps the prefixes from reflection, which would take as long as to compile them.
func sameRule(a, b v1alpha1.GTRuleSpec) bool {
	samePrefixes := slices.Equal(a.Match.Prefixes, b.Match.Prefixes)
	a.Match.Prefixes, b.Match.Prefixes = nil, nil
	return samePrefixes && equality.Semantic.DeepEqual(a, b)
}
