package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// NumberTable maps ported numbers to routing numbers (Q.715 §10).
//
// +kubebuilder:object:root=true
// +kubebuilder:subresource:status
// +kubebuilder:resource:shortName=nt,categories=ss7
// +kubebuilder:printcolumn:name="Ready",type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].status`
// +kubebuilder:printcolumn:name="Status",type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].message`
// +kubebuilder:printcolumn:name="Age",type=date,JSONPath=`.metadata.creationTimestamp`
type NumberTable struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata,omitempty"`

	// Spec is what is asked for.
	Spec NumberTableSpec `json:"spec"`
	// Status is what the operator last saw.
	// +optional
	Status NumberTableStatus `json:"status,omitzero"`
}

// NumberTableSpec describes a number table.
type NumberTableSpec struct {
	// Source says where the table is read from.
	Source NumberSource `json:"source"`
}

// NumberSource is where a number table is read from.
type NumberSource struct {
	// File is a CSV file of number,routing_number. Under `siete run` it is relative to the YAML file.
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=4096
	File string `json:"file"`
}

// NumberTableStatus is the observed state of a NumberTable.
type NumberTableStatus struct {
	Status `json:",inline"`
}

// NumberTableList is a list of NumberTable resources.
// +kubebuilder:object:root=true
type NumberTableList struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata,omitempty"`
	Items           []NumberTable `json:"items"`
}

// ResourceKind implements Object.
func (*NumberTable) ResourceKind() Kind { return KindNumberTable }

// CommonStatus implements Object.
func (r *NumberTable) CommonStatus() *Status { return &r.Status.Status }
