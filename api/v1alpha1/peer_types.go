package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// Peer is an M3UA neighbour: an application server, a signalling gateway or an IPSP.
//
// +kubebuilder:object:root=true
// +kubebuilder:subresource:status
// +kubebuilder:resource:shortName=m3ua,categories=ss7
// +kubebuilder:printcolumn:name="Role",type=string,JSONPath=`.spec.role`
// +kubebuilder:printcolumn:name="Context",type=integer,JSONPath=`.spec.routingContext`
// +kubebuilder:printcolumn:name="State",type=string,JSONPath=`.status.state`
// +kubebuilder:printcolumn:name="Ready",type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].status`
// +kubebuilder:printcolumn:name="Status",type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].message`
// +kubebuilder:printcolumn:name="Age",type=date,JSONPath=`.metadata.creationTimestamp`
type Peer struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata,omitempty"`

	// Spec is what is asked for.
	Spec PeerSpec `json:"spec"`
	// Status is what the operator last saw.
	// +optional
	Status PeerStatus `json:"status,omitzero"`
}

// PeerSpec describes an M3UA neighbour.
// +kubebuilder:validation:XValidation:rule="has(self.accept) || has(self.connect)",message="give accept (the peer connects to us) or connect (we dial the peer)"
type PeerSpec struct {
	// Network names a network of the SignallingPoint. It may be left out when there is only one.
	// +optional
	Network Name `json:"network,omitempty"`
	// Role is what the far end is.
	// +kubebuilder:default=ASP
	// +optional
	Role PeerRole `json:"role,omitempty"`
	// RoutingContext identifies the application server (RFC 4666 §1.4.2). It tells apart peers that share a source address.
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=4294967295
	// +optional
	RoutingContext *int64 `json:"routingContext,omitempty"`
	// TrafficMode says how traffic is spread over the peer's associations.
	// +kubebuilder:default=Loadshare
	// +optional
	TrafficMode TrafficMode `json:"trafficMode,omitempty"`
	// Accept lets the peer connect to a listener.
	// +optional
	Accept *Accept `json:"accept,omitempty"`
	// Connect makes the node dial the peer, and dial again whenever the association is lost.
	// +optional
	Connect *Connect `json:"connect,omitempty"`
}

// PeerRole is what the far end of an association is.
// +kubebuilder:validation:Enum=ASP;SG;IPSP
type PeerRole string

// The values of PeerRole.
const (
	RoleASP  PeerRole = "ASP"
	RoleSG   PeerRole = "SG"
	RoleIPSP PeerRole = "IPSP"
)

// TrafficMode is the traffic mode of an application server (RFC 4666 §3.7.1).
// +kubebuilder:validation:Enum=Loadshare;Override;Broadcast
type TrafficMode string

// The values of TrafficMode.
const (
	Loadshare TrafficMode = "Loadshare"
	Override  TrafficMode = "Override"
	Broadcast TrafficMode = "Broadcast"
)

// Transport is the protocol that carries M3UA.
// +kubebuilder:validation:Enum=SCTP;TCP
type Transport string

// The values of Transport.
const (
	SCTP Transport = "SCTP"
	TCP  Transport = "TCP"
)

// Accept says who may connect as a peer.
type Accept struct {
	// Listener names a listener of the SignallingPoint.
	Listener Name `json:"listener"`
	// From lists the addresses or CIDRs that may connect. Nobody else gets in.
	// +kubebuilder:validation:MinItems=1
	// +kubebuilder:validation:MaxItems=64
	// +kubebuilder:validation:items:MaxLength=64
	// +kubebuilder:validation:items:XValidation:rule="isIP(self) || isCIDR(self)",message="must be an IP address or a CIDR, such as 192.0.2.7 or 192.0.2.0/24"
	From []string `json:"from"`
}

// Connect says where to dial a peer.
type Connect struct {
	// Transport is the protocol to dial with.
	// +kubebuilder:default=SCTP
	// +optional
	Transport Transport `json:"transport,omitempty"`
	// Addresses are the peer's IP addresses or host names. Over SCTP they are the paths of one association.
	// +kubebuilder:validation:MinItems=1
	// +kubebuilder:validation:MaxItems=8
	// +kubebuilder:validation:items:MinLength=1
	// +kubebuilder:validation:items:MaxLength=253
	Addresses []string `json:"addresses"`
	// Port is the peer's port.
	// +kubebuilder:default=2905
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=65535
	// +optional
	Port int32 `json:"port,omitempty"`
}

// Listener is an address on which peers may connect.
type Listener struct {
	// Name is what a Peer calls this listener.
	Name Name `json:"name"`
	// Transport is the protocol to listen with.
	// +kubebuilder:default=SCTP
	// +optional
	Transport Transport `json:"transport,omitempty"`
	// Address is the IP address to listen on. Leave it out in a cluster.
	// +kubebuilder:validation:MaxLength=64
	// +kubebuilder:validation:XValidation:rule="isIP(self)",message="must be an IP address, such as 127.0.0.1"
	// +optional
	Address string `json:"address,omitempty"`
	// Port is the port to listen on.
	// +kubebuilder:default=2905
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=65535
	// +optional
	Port int32 `json:"port,omitempty"`
}

// IngressTimers are the timers of M3UA.
type IngressTimers struct {
	// Recovery is T(r): how long traffic is held for a peer whose last ASP went away. The default is 2s.
	// +optional
	Recovery Duration `json:"recovery,omitempty"`
}

// IngressLimits are the limits on associations.
type IngressLimits struct{}

// PeerStatus is the observed state of a Peer.
type PeerStatus struct {
	Status `json:",inline"`
	// State is the state of the application server (RFC 4666 §4.3.2).
	// +optional
	State string `json:"state,omitempty"`
}

// PeerList is a list of Peer resources.
// +kubebuilder:object:root=true
type PeerList struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata,omitempty"`
	Items           []Peer `json:"items"`
}

// ResourceKind implements Object.
func (*Peer) ResourceKind() Kind { return KindPeer }

// CommonStatus implements Object.
func (r *Peer) CommonStatus() *Status { return &r.Status.Status }
