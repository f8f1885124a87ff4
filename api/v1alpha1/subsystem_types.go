package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// Subsystem is an SCCP subsystem: a remote one whose state is followed, or a
// local one that an application serves over NATS.
//
// +kubebuilder:object:root=true
// +kubebuilder:subresource:status
// +kubebuilder:resource:shortName=ssn,categories=ss7
// +kubebuilder:printcolumn:name="PointCode",type=string,JSONPath=`.spec.pointCode`
// +kubebuilder:printcolumn:name="SSN",type=integer,JSONPath=`.spec.ssn`
// +kubebuilder:printcolumn:name="State",type=string,JSONPath=`.status.state`
// +kubebuilder:printcolumn:name="Ready",type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].status`
// +kubebuilder:printcolumn:name="Status",type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].message`
// +kubebuilder:printcolumn:name="Age",type=date,JSONPath=`.metadata.creationTimestamp`
type Subsystem struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata,omitempty"`

	// Spec is what is asked for.
	Spec SubsystemSpec `json:"spec"`
	// Status is what the operator last saw.
	// +optional
	Status SubsystemStatus `json:"status,omitzero"`
}

// SubsystemSpec describes a subsystem.
// +kubebuilder:validation:XValidation:rule="!has(self.mate) || !has(self.pointCode)",message="only a local subsystem, which has no pointCode, can have a mate"
type SubsystemSpec struct {
	// PointCode names the PointCode that holds the subsystem. Without it the subsystem is local.
	// +optional
	PointCode Name `json:"pointCode,omitempty"`
	// SSN is the subsystem number (Q.713 §3.4.2.2). 0 means unknown and 1 is SCCP management, so neither can be declared.
	// +kubebuilder:validation:Minimum=2
	// +kubebuilder:validation:Maximum=255
	SSN int32 `json:"ssn"`
	// Concerned names the PointCodes to tell when the subsystem's state changes.
	// +listType=set
	// +kubebuilder:validation:MaxItems=256
	// +optional
	Concerned []Name `json:"concerned,omitempty"`
	// Mate names the PointCode that holds the replicate of a local subsystem, under the same SSN. Either of
	// the two asks the other before it goes out of service (Q.714 §5.3.5).
	// +optional
	Mate Name `json:"mate,omitempty"`
}

// SCCPTimers are the timers of SCCP (Q.714 annex C).
// +kubebuilder:validation:XValidation:rule="!has(self.statInfoMax) || duration(self.statInfoMax) >= duration(has(self.statInfo) ? self.statInfo : '5s')",message="statInfoMax must not be less than statInfo"
// +kubebuilder:validation:XValidation:rule="!has(self.applicationTimeout) || duration(self.applicationTimeout) >= duration('2s')",message="applicationTimeout must be 2s or more, since replicas say hello once a second"
type SCCPTimers struct {
	// StatInfo is T(stat.info): the time between two status tests of a prohibited subsystem. The default is 5s.
	// +optional
	StatInfo Duration `json:"statInfo,omitempty"`
	// StatInfoMax is where T(stat.info) stops doubling from one test to the next. The default is statInfo, so that it does not grow.
	// +optional
	StatInfoMax Duration `json:"statInfoMax,omitempty"`
	// CoordChange is T(coord chg): how long a local subsystem waits for its mate to grant a withdrawal. The default is 1m.
	// +optional
	CoordChange Duration `json:"coordChange,omitempty"`
	// ApplicationTimeout is how long a silent replica of an application is still counted on, 2s at the least. The default is 4s.
	// +optional
	ApplicationTimeout Duration `json:"applicationTimeout,omitempty"`
	// CongestionAttack is Ta: how long after one report of MTP congestion the next ones are ignored. The default is 300ms.
	// +optional
	CongestionAttack Duration `json:"congestionAttack,omitempty"`
	// CongestionDecay is Td: the time without MTP congestion that lowers a restriction by one sublevel. The default is 2s.
	// +optional
	CongestionDecay Duration `json:"congestionDecay,omitempty"`
	// CongestionReport is Tcon: the time without SSC that lowers a remote SCCP's congestion by one level. The default is 5s.
	// +optional
	CongestionReport Duration `json:"congestionReport,omitempty"`
	// Reassembly is T(reassembly): how long the segments of one message may take. The default is 10s.
	// +optional
	Reassembly Duration `json:"reassembly,omitempty"`
	// ConnEst is T(conn est): how long a connection request waits for its answer. The default is 1m.
	// +optional
	ConnEst Duration `json:"connEst,omitempty"`
	// InactivitySend is T(ias): the silence on a connection section after which IT is sent. The default is 5m.
	// +optional
	InactivitySend Duration `json:"inactivitySend,omitempty"`
	// InactivityReceive is T(iar): the silence of the far end after which a connection is released. The default is 15m.
	// +optional
	InactivityReceive Duration `json:"inactivityReceive,omitempty"`
	// Release is T(rel) and T(repeat rel): how long RLSD waits for RLC before it is repeated. The default is 10s.
	// +optional
	Release Duration `json:"release,omitempty"`
	// ReleaseInterval is T(int): for how long RLSD is repeated. The default is 1m.
	// +optional
	ReleaseInterval Duration `json:"releaseInterval,omitempty"`
	// Reset is T(reset): how long RSR waits for RSC before the connection is released. The default is 10s.
	// +optional
	Reset Duration `json:"reset,omitempty"`
	// Freeze is the least time for which a released local reference is not used again. The default is 1m.
	// +optional
	Freeze Duration `json:"freeze,omitempty"`
}

// SCCPLimits are the limits on the state that SCCP holds.
type SCCPLimits struct {
	// Sections is the most connection sections in one relay; a coupled connection takes two. The default is 1000000.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=8000000
	// +optional
	Sections int32 `json:"sections,omitempty"`
	// SectionsPerPeer is the most of them that one peer, or all applications together, may cause. The default is 500000.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=8000000
	// +optional
	SectionsPerPeer int32 `json:"sectionsPerPeer,omitempty"`
	// Reassemblies is the most messages that one relay holds in reassembly for applications. The default is 10000.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=1000000
	// +optional
	Reassemblies int32 `json:"reassemblies,omitempty"`
	// ReassembliesPerPeer is the most of them that may come from one peer. The default is 2000.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=1000000
	// +optional
	ReassembliesPerPeer int32 `json:"reassembliesPerPeer,omitempty"`
	// StatusTests is the most prohibited subsystems that are followed without being declared as a Subsystem. The default is 4000.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=5000
	// +optional
	StatusTests int32 `json:"statusTests,omitempty"`
	// StatusTestsPerPeer is the most of them that one peer may report. The default is 1000.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=5000
	// +optional
	StatusTestsPerPeer int32 `json:"statusTestsPerPeer,omitempty"`
}

// SubsystemStatus is the observed state of a Subsystem.
type SubsystemStatus struct {
	Status `json:",inline"`
	// State says whether the subsystem is allowed or prohibited.
	// +optional
	State string `json:"state,omitempty"`
}

// SubsystemList is a list of Subsystem resources.
// +kubebuilder:object:root=true
type SubsystemList struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata,omitempty"`
	Items           []Subsystem `json:"items"`
}

// ResourceKind implements Object.
func (*Subsystem) ResourceKind() Kind { return KindSubsystem }

// CommonStatus implements Object.
func (r *Subsystem) CommonStatus() *Status { return &r.Status.Status }
