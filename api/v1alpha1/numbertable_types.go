package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// NumberTable maps ported numbers to routing numbers (Q.715 §10).
//
// +kubebuilder:object:root=true
// +kubebuilder:subresource:status
// +kubebuilder:resource:shortName=nt,categories=ss7
// +kubebuilder:printcolumn:name="Entries",type=integer,JSONPath=`.status.entries`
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
	// Source is a CSV of number,routing_number. A column named "to" makes a row a range of numbers.
	Source NumberSource `json:"source"`
	// Changes are further files of the same form, applied in order without reading the source again.
	// In them, a row with no routing number takes its numbers out of the table.
	// +kubebuilder:validation:MaxItems=64
	// +optional
	Changes []NumberSource `json:"changes,omitempty"`
	// RoutingPrefixes begin the titles that already carry a routing number. The relay translates
	// those without asking the table.
	// +kubebuilder:validation:MaxItems=64
	// +kubebuilder:validation:items:MinLength=1
	// +optional
	RoutingPrefixes []Digits `json:"routingPrefixes,omitempty"`
	// CABundle holds PEM certificates to trust, in place of the system's, for the table's URLs.
	// +kubebuilder:validation:MaxLength=65536
	// +optional
	CABundle string `json:"caBundle,omitempty"`
}

// NumberSource is where one file of a number table is read from. It may be compressed with gzip.
// +kubebuilder:validation:XValidation:rule="has(self.file) != has(self.url)",message="give exactly one of file and url"
// +kubebuilder:validation:XValidation:rule="!has(self.url) || has(self.sha256)",message="a url needs the file's checksum, as sha256sum prints it",fieldPath=".sha256"
type NumberSource struct {
	// File is a path, which is read again when the file changes. Under `siete run` it is relative to
	// the YAML file. In a cluster it is VOLUME/PATH, in one of the volumes of the SignallingPoint's gtt.
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=4096
	// +optional
	File string `json:"file,omitempty"`
	// URL is an HTTPS address, which is fetched again when it or the checksum changes.
	// +kubebuilder:validation:MaxLength=4096
	// +kubebuilder:validation:XValidation:rule="self.startsWith('https://') && isURL(self) && url(self).getHostname() != ''",message="must be an HTTPS address, such as https://example.com/ported.csv"
	// +optional
	URL string `json:"url,omitempty"`
	// SHA256 is the checksum of the file as it is stored. A file that differs is refused.
	// +kubebuilder:validation:MaxLength=64
	// +kubebuilder:validation:XValidation:rule="self.matches('^[0-9a-fA-F]{64}$')",message="must be 64 hexadecimal characters, as sha256sum prints them"
	// +optional
	SHA256 string `json:"sha256,omitempty"`
}

// NumberTableStatus is the observed state of a NumberTable.
type NumberTableStatus struct {
	Status `json:",inline"`
	// Entries is how many numbers and ranges are in service, those of the changes included.
	// +optional
	Entries int64 `json:"entries,omitempty"`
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
