// Package v1alpha1 holds the resources that configure Siete. The markers on the
// types are the one source of their defaults and validation: they become the
// CRDs, which the API server and `siete check` both enforce.
//
// +kubebuilder:object:generate=true
// +groupName=ss7.siete.dev
package v1alpha1

import (
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/schema"
)

// GroupVersion is the API group and version of every kind in this package.
var GroupVersion = schema.GroupVersion{Group: "ss7.siete.dev", Version: "v1alpha1"}

// AddToScheme registers every kind, and its list, with a scheme.
func AddToScheme(scheme *runtime.Scheme) error {
	for _, kind := range kinds {
		scheme.AddKnownTypes(GroupVersion, kind.New(), kind.NewList())
	}
	metav1.AddToGroupVersion(scheme, GroupVersion)
	return nil
}
