package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// TrunkGroup is a group of circuits to one neighbouring exchange.
//
// +kubebuilder:object:root=true
// +kubebuilder:subresource:status
// +kubebuilder:resource:shortName=tg,categories=ss7
// +kubebuilder:printcolumn:name="Signalling",type=string,JSONPath=`.spec.signalling`
// +kubebuilder:printcolumn:name="PointCode",type=string,JSONPath=`.spec.pointCode`
// +kubebuilder:printcolumn:name="Circuits",type=string,JSONPath=`.spec.circuits`
// +kubebuilder:printcolumn:name="Idle",type=integer,JSONPath=`.status.circuits.idle`
// +kubebuilder:printcolumn:name="Busy",type=integer,JSONPath=`.status.circuits.busy`
// +kubebuilder:printcolumn:name="Blocked",type=integer,JSONPath=`.status.circuits.blocked`
// +kubebuilder:printcolumn:name="Ready",type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].status`
// +kubebuilder:printcolumn:name="Status",type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].message`
// +kubebuilder:printcolumn:name="Age",type=date,JSONPath=`.metadata.creationTimestamp`
type TrunkGroup struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata,omitempty"`

	// Spec is what is asked for.
	Spec TrunkGroupSpec `json:"spec"`
	// Status is what the operator last saw.
	// +optional
	Status TrunkGroupStatus `json:"status,omitzero"`
}

// TrunkGroupSpec describes a trunk group.
// +kubebuilder:validation:XValidation:rule="self.signalling != 'ISUP' || has(self.pointCode)",message="an ISUP trunk group needs pointCode"
type TrunkGroupSpec struct {
	// Signalling is the signalling system of the circuits. No5 circuits are
	// incoming, through a media gateway on NATS. Application circuits end in a
	// program that places and answers calls over NATS.
	// +kubebuilder:default=ISUP
	// +optional
	Signalling Signalling `json:"signalling,omitempty"`
	// PointCode names the PointCode of the exchange at the far end. Only ISUP uses it.
	// +optional
	PointCode Name `json:"pointCode,omitempty"`
	// Circuits lists circuit identification codes and ranges of them, such as "1-15,17-31".
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=4096
	// +kubebuilder:validation:XValidation:rule="self.matches('^ *[0-9]{1,4}( *- *[0-9]{1,4})?( *, *[0-9]{1,4}( *- *[0-9]{1,4})?)* *$')",message="must be circuits from 0 to 4095 and ranges of them, such as \"1-15,17-31\""
	Circuits string `json:"circuits"`
	// Selection is the order in which idle circuits are seized. Controlled, the
	// default, takes in rotation those that we would win in a dual seizure, and
	// then the others.
	// +optional
	Selection Selection `json:"selection,omitempty"`
	// CountryCode is that of the country in which the far exchange lies. A number
	// of that country is terminal traffic, and leaves as a national number.
	// +kubebuilder:validation:MaxLength=3
	// +kubebuilder:validation:Pattern=`^[1-9][0-9]*$`
	// +optional
	CountryCode string `json:"countryCode,omitempty"`
	// Frontier marks circuits for traffic between neighbouring countries. Terminal
	// No5 calls on them carry no language or discriminating digit.
	// +optional
	Frontier bool `json:"frontier,omitempty"`
	// RestoreDigits go in front of each national number that comes in: the leading
	// digits that the far exchange has agreed to leave out.
	// +optional
	RestoreDigits CalledDigits `json:"restoreDigits,omitempty"`
	// Satellite says that the circuits cross a satellite link.
	// +optional
	Satellite bool `json:"satellite,omitempty"`
	// EchoControl says that calls on these circuits have an outgoing echo control device.
	// +optional
	EchoControl bool `json:"echoControl,omitempty"`
	// ContinuityCheck checks the speech path of each outgoing ISUP call. Whatever
	// switches the paths must make the check and report its result.
	// +optional
	ContinuityCheck bool `json:"continuityCheck,omitempty"`
	// HopCounter is put in an outgoing IAM that has none. Unset, none is added.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=31
	// +optional
	HopCounter int32 `json:"hopCounter,omitempty"`
	// Controlling makes us the controlling exchange of the ISUP calls that come in
	// here, so that we release one that stays suspended beyond t2 or t6.
	// +optional
	Controlling bool `json:"controlling,omitempty"`
	// ResetOnStart resets the ISUP circuits whenever nothing is known of their
	// state, and uses none until the far exchange has acknowledged.
	// +optional
	ResetOnStart bool `json:"resetOnStart,omitempty"`
}

// Selection is an order in which to seize circuits (Q.764 §2.9.1.3).
// +kubebuilder:validation:Enum=Controlled;Ascending;Descending
type Selection string

// The values of Selection.
const (
	SelectionControlled Selection = "Controlled"
	SelectionAscending  Selection = "Ascending"
	SelectionDescending Selection = "Descending"
)

// Signalling is the signalling system of a trunk group.
// +kubebuilder:validation:Enum=ISUP;No5;Application
type Signalling string

// The values of Signalling.
const (
	SignallingISUP        Signalling = "ISUP"
	SignallingNo5         Signalling = "No5"
	SignallingApplication Signalling = "Application"
)

// ISUPTimers are the timers of call control (Q.764 annex A).
type ISUPTimers struct {
	// T1 is the pause between repeats of REL. The default is 15s.
	// +optional
	T1 Duration `json:"t1,omitempty"`
	// T2 is how long a user may keep a call suspended. The default is 3m.
	// +optional
	T2 Duration `json:"t2,omitempty"`
	// T4 is the pause between tests of a far ISUP that is unavailable. The default is 5m.
	// +optional
	T4 Duration `json:"t4,omitempty"`
	// T5 is how long REL is repeated before the circuit is reset. The default is 5m.
	// +optional
	T5 Duration `json:"t5,omitempty"`
	// T6 is how long the network may keep a call suspended. The default is 90s.
	// +optional
	T6 Duration `json:"t6,omitempty"`
	// T7 is the wait for ACM or CON after the last address message. The default is 20s.
	// +optional
	T7 Duration `json:"t7,omitempty"`
	// T8 is the wait for COT after an IAM that announces a continuity check. The default is 10s.
	// +optional
	T8 Duration `json:"t8,omitempty"`
	// T9 is the wait for an answer after ACM. The default is 2m.
	// +optional
	T9 Duration `json:"t9,omitempty"`
	// T24 is the wait for the result of our own continuity check. The default is 1900ms.
	// +optional
	T24 Duration `json:"t24,omitempty"`
	// T25 is the pause before a circuit that failed its check is checked again. The default is 5s.
	// +optional
	T25 Duration `json:"t25,omitempty"`
	// T26 is the pause before each further check of that circuit. The default is 1m.
	// +optional
	T26 Duration `json:"t26,omitempty"`
	// T27 is the wait for CCR after a failed continuity check. The default is 4m.
	// +optional
	T27 Duration `json:"t27,omitempty"`
	// T28 is the wait for the answer to a circuit query. The default is 10s.
	// +optional
	T28 Duration `json:"t28,omitempty"`
	// T29 is how long further reports of congestion are ignored after one. The default is 300ms.
	// +optional
	T29 Duration `json:"t29,omitempty"`
	// T30 is how long each step of traffic reduction lasts. The default is 5s.
	// +optional
	T30 Duration `json:"t30,omitempty"`
	// T33 is the wait for INF after our INR. The default is 12s.
	// +optional
	T33 Duration `json:"t33,omitempty"`
	// T34 is the wait for the SGM of a segmented message. The default is 2s.
	// +optional
	T34 Duration `json:"t34,omitempty"`
	// T35 is the wait for more digits while those so far select no route. The default is 15s.
	// +optional
	T35 Duration `json:"t35,omitempty"`
	// T36 is the wait for COT or REL after CCR. The default is 10s.
	// +optional
	T36 Duration `json:"t36,omitempty"`
	// CircuitRepeat is the pause between repeats of a blocking, unblocking or reset
	// message: T12, T14, T16, T18, T20 and T22. The default is 15s.
	// +optional
	CircuitRepeat Duration `json:"circuitRepeat,omitempty"`
	// CircuitAlarm is when such a message raises an alarm, and the pause between its
	// repeats from then on: T13, T15, T17, T19, T21 and T23. The default is 5m.
	// +optional
	CircuitAlarm Duration `json:"circuitAlarm,omitempty"`
	// No5Register is the wait for a whole No5 number, from seizure to ST. The default is 15s.
	// +optional
	No5Register Duration `json:"no5Register,omitempty"`
	// No5ClearForward is the wait for clear-forward after a No5 call has failed
	// or ended, before an alarm. The default is 2m.
	// +optional
	No5ClearForward Duration `json:"no5ClearForward,omitempty"`
}

// ISUPLimits are the limits of call control.
type ISUPLimits struct {
	// TrunkGroupClients is how many applications or No5 gateways may be attached
	// to one trunk group. The default is 256.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=4096
	// +optional
	TrunkGroupClients int32 `json:"trunkGroupClients,omitempty"`
}

// TrunkGroupStatus is the observed state of a TrunkGroup.
type TrunkGroupStatus struct {
	Status `json:",inline"`
	// Circuits counts the circuits by state, while call control serves the group.
	// +optional
	Circuits *CircuitCounts `json:"circuits,omitempty"`
}

// CircuitCounts puts each circuit of a trunk group in one of three states.
type CircuitCounts struct {
	// Idle circuits are free for a call.
	Idle int32 `json:"idle"`
	// Busy circuits carry a call, or are being released.
	Busy int32 `json:"busy"`
	// Blocked circuits carry no call and can take none: either end has blocked
	// them, or they wait for a reset or a continuity check.
	Blocked int32 `json:"blocked"`
}

// TrunkGroupList is a list of TrunkGroup resources.
// +kubebuilder:object:root=true
type TrunkGroupList struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata,omitempty"`
	Items           []TrunkGroup `json:"items"`
}

// ResourceKind implements Object.
func (*TrunkGroup) ResourceKind() Kind { return KindTrunkGroup }

// CommonStatus implements Object.
func (r *TrunkGroup) CommonStatus() *Status { return &r.Status.Status }
