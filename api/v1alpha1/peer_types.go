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
// +kubebuilder:validation:XValidation:rule="!has(self.exchange) || self.exchange == 'Single' || has(self.role) && self.role == 'IPSP'",message="exchange: Double is only for role: IPSP"
// +kubebuilder:validation:XValidation:rule="!has(self.aspIdentifier) || !has(self.connect) || !has(self.connect.associations) || self.connect.associations == 1",message="an aspIdentifier names one association: leave it out, or give each association a Peer of its own"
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
	// AllowedOrigins says which originating point codes the peer may use: Routed, the default, for those that have a route through it, or Any.
	// +optional
	AllowedOrigins AllowedOrigins `json:"allowedOrigins,omitempty"`
	// NetworkAppearance is put in the messages to the peer, and is the only one accepted from it (RFC 4666 §3.3.1).
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=4294967295
	// +optional
	NetworkAppearance *int64 `json:"networkAppearance,omitempty"`
	// ASPIdentifier is what the node calls itself in ASP Up, for a gateway that asks for it.
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=4294967295
	// +optional
	ASPIdentifier *int64 `json:"aspIdentifier,omitempty"`
	// Exchange says how IPSPs come up (RFC 4666 §5.6): Single, the default, where the side that dials asks for both, or Double, where each asks for itself.
	// +optional
	Exchange Exchange `json:"exchange,omitempty"`
	// Limits bounds what the peer may ask of the node.
	// +optional
	Limits PeerLimits `json:"limits,omitzero"`
}

// AllowedOrigins says which originating point codes a peer may use.
// +kubebuilder:validation:Enum=Routed;Any
type AllowedOrigins string

// The values of AllowedOrigins.
const (
	OriginsRouted AllowedOrigins = "Routed"
	OriginsAny    AllowedOrigins = "Any"
)

// Exchange is the way in which two IPSPs bring their ASPs up.
// +kubebuilder:validation:Enum=Single;Double
type Exchange string

// The values of Exchange.
const (
	ExchangeSingle Exchange = "Single"
	ExchangeDouble Exchange = "Double"
)

// PeerLimits bounds what one peer may ask of the node.
type PeerLimits struct {
	// Associations is the most associations that the peer may open. The default is 1024.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=65536
	// +optional
	Associations int32 `json:"associations,omitempty"`
	// MessagesPerSecond is the most DATA that one ingress pod takes from the peer, which may save up one second's worth. The rest is discarded. The default is no limit.
	// +kubebuilder:validation:Minimum=1
	// +optional
	MessagesPerSecond int32 `json:"messagesPerSecond,omitempty"`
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
	// +kubebuilder:validation:items:XValidation:rule="isIP(self) || self.matches('^([A-Za-z0-9_-]+[.])*[A-Za-z0-9_-]*[A-Za-z][A-Za-z0-9_-]*[.]?$')",message="must be an IP address or a host name, with no port or mask"
	Addresses []string `json:"addresses"`
	// Port is the peer's port.
	// +kubebuilder:default=2905
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=65535
	// +optional
	Port int32 `json:"port,omitempty"`
	// Associations is how many to keep, spread over the ingress pods. The default is 1.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=16
	// +optional
	Associations int32 `json:"associations,omitempty"`
	// LocalAddresses are the IP addresses to dial from. TCP uses the first. By default the kernel chooses, and SCTP offers all.
	// +kubebuilder:validation:MaxItems=8
	// +kubebuilder:validation:items:MaxLength=64
	// +kubebuilder:validation:items:XValidation:rule="isIP(self)",message="must be an IP address, such as 192.0.2.7"
	// +optional
	LocalAddresses []string `json:"localAddresses,omitempty"`
	// LocalPort is the port to dial from, for a peer that knows us by it.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=65535
	// +optional
	LocalPort int32 `json:"localPort,omitempty"`
}

// Listener is an address on which peers may connect.
// +kubebuilder:validation:XValidation:rule="!has(self.extraAddresses) || has(self.address) && (!has(self.transport) || self.transport == 'SCTP')",message="extraAddresses needs address, and transport SCTP"
type Listener struct {
	// Name is what a Peer calls this listener.
	Name Name `json:"name"`
	// Transport is the protocol to listen with.
	// +kubebuilder:default=SCTP
	// +optional
	Transport Transport `json:"transport,omitempty"`
	// Address is the IP address to listen on. Left out, it is 127.0.0.1 under siete run, and every address in a cluster.
	// +kubebuilder:validation:MaxLength=64
	// +kubebuilder:validation:XValidation:rule="isIP(self)",message="must be an IP address, such as 127.0.0.1"
	// +optional
	Address string `json:"address,omitempty"`
	// ExtraAddresses are the further addresses of a multihomed SCTP listener.
	// +kubebuilder:validation:MaxItems=7
	// +kubebuilder:validation:items:MaxLength=64
	// +kubebuilder:validation:items:XValidation:rule="isIP(self)",message="must be an IP address, such as 192.0.2.7"
	// +optional
	ExtraAddresses []string `json:"extraAddresses,omitempty"`
	// Port is the port to listen on.
	// +kubebuilder:default=2905
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=65535
	// +optional
	Port int32 `json:"port,omitempty"`
}

// IngressTimers are the timers of M3UA.
// +kubebuilder:validation:XValidation:rule="!has(self.sctpFailure) || duration(self.sctpFailure) >= duration('3s')",message="must be 3s or more, or SCTP would repeat messages that the peer is about to acknowledge",fieldPath=".sctpFailure"
type IngressTimers struct {
	// Recovery is T(r): how long traffic is held for a peer whose last ASP went away. The default is 2s.
	// +optional
	Recovery Duration `json:"recovery,omitempty"`
	// Ack is T(ack): how long the node waits before it repeats ASP Up or ASP Active. The default is 2s.
	// +optional
	Ack Duration `json:"ack,omitempty"`
	// Heartbeat is T(beat): a TCP peer that is silent for this long gets BEAT, and for twice as long is dropped. The default is 2s.
	// +optional
	Heartbeat Duration `json:"heartbeat,omitempty"`
	// SCTPFailure is the time within which SCTP gives up on a silent peer, 3s at the least. Keep it above 20 round trips. It applies to new associations. The default is 5s.
	// +optional
	SCTPFailure Duration `json:"sctpFailure,omitempty"`
	// Handshake is how long an association may stay open before an ASP has come up on it. The default is 10s.
	// +optional
	Handshake Duration `json:"handshake,omitempty"`
	// Redial is the longest pause between two attempts to dial a peer. The default is 1s.
	// +optional
	Redial Duration `json:"redial,omitempty"`
	// Audit is how often a gateway gets DAUD for the destinations that it called unavailable or restricted. The default is 10s.
	// +optional
	Audit Duration `json:"audit,omitempty"`
}

// IngressLimits are the limits on associations.
type IngressLimits struct {
	// Associations is the most that one ingress pod accepts. The default is 4096.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=65536
	// +optional
	Associations int32 `json:"associations,omitempty"`
}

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
