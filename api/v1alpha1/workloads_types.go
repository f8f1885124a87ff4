package v1alpha1

import (
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
)

// Workloads says how the operator runs a signalling point. `siete run` ignores it.
type Workloads struct {
	// The pods that hold the associations with peers.
	// +optional
	Ingress *IngressWorkload `json:"ingress,omitempty"`

	// The pods that translate and route SCCP.
	// +optional
	Relay *Workload `json:"relay,omitempty"`

	// The pods that hold the number tables.
	// +optional
	GTT *GTTWorkload `json:"gtt,omitempty"`

	// The pods that run SCCP management.
	// +optional
	SCMG *Workload `json:"scmg,omitempty"`

	// The pods that control calls.
	// +optional
	ISUPCC *Workload `json:"isupCC,omitempty"`

	// The NATS that joins the services. Left out, the operator runs one server.
	// +optional
	NATS *NATS `json:"nats,omitempty"`
}

// PodSettings shapes and places the pods of one service.
type PodSettings struct {
	// CPU and memory of each pod. Left out, a pod requests 50m and 64Mi and has no limit.
	// +optional
	Resources *corev1.ResourceRequirements `json:"resources,omitempty"`

	// Labels that a node must have to run these pods.
	// +optional
	NodeSelector map[string]string `json:"nodeSelector,omitempty"`

	// Taints that these pods tolerate.
	// +optional
	// +listType=atomic
	// +kubebuilder:validation:MaxItems=32
	Tolerations []corev1.Toleration `json:"tolerations,omitempty"`

	// The PriorityClass of these pods.
	// +optional
	// +kubebuilder:validation:MaxLength=253
	PriorityClassName string `json:"priorityClassName,omitempty"`

	// Annotations of each pod, such as k8s.v1.cni.cncf.io/networks for Multus.
	// +optional
	PodAnnotations map[string]string `json:"podAnnotations,omitempty"`
}

// Workload is the pods of one service.
// +kubebuilder:validation:XValidation:rule="!(has(self.replicas) && has(self.autoscaling))",message="set replicas or autoscaling, not both"
type Workload struct {
	// How many pods to run. Left out: two relays, and one of every other service.
	// +optional
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=256
	Replicas *int32 `json:"replicas,omitempty"`

	// Lets a HorizontalPodAutoscaler choose the number of pods from their load.
	// +optional
	Autoscaling *Autoscaling `json:"autoscaling,omitempty"`

	PodSettings `json:",inline"`
}

// Autoscaling bounds and steers the number of a service's pods.
// +kubebuilder:validation:XValidation:rule="!has(self.minReplicas) || self.minReplicas <= self.maxReplicas",message="minReplicas must not be above maxReplicas"
type Autoscaling struct {
	// The fewest pods. 1 unless set.
	// +optional
	// +kubebuilder:validation:Minimum=1
	MinReplicas int32 `json:"minReplicas,omitempty"`

	// The most pods.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=256
	MaxReplicas int32 `json:"maxReplicas"`

	// The mean load to keep, in percent of what a pod can carry. 60 unless set.
	// +optional
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=95
	TargetLoad int32 `json:"targetLoad,omitempty"`

	// How long the load must stay low before pods are removed. 5m unless set, and at most 1h.
	// +optional
	// +kubebuilder:validation:Type=string
	// +kubebuilder:validation:MaxLength=32
	// +kubebuilder:validation:XValidation:rule="self.matches('^([0-9]+(s|m|h))+$') && duration(self) <= duration('1h')",message="must be a duration of at most 1h, such as 90s or 5m"
	ScaleDownAfter *metav1.Duration `json:"scaleDownAfter,omitempty"`
}

// IngressWorkload is the ingress pods and the way that peers reach them.
type IngressWorkload struct {
	Workload `json:",inline"`

	// Puts the pods on their nodes' own addresses, one pod to a node, with no NAT between
	// them and their peers. The namespace must allow privileged pods.
	// +optional
	HostNetwork bool `json:"hostNetwork,omitempty"`

	// The Service in front of the listeners.
	// +optional
	Service *IngressService `json:"service,omitempty"`
}

// IngressService shapes the Service that has a port for each listener.
type IngressService struct {
	// ClusterIP unless set. NodePort and LoadBalancer get externalTrafficPolicy Local,
	// which keeps the peer's source address.
	// +optional
	// +kubebuilder:validation:Enum=ClusterIP;NodePort;LoadBalancer
	Type corev1.ServiceType `json:"type,omitempty"`

	// Annotations of the Service, such as the address that a load balancer should give it.
	// +optional
	Annotations map[string]string `json:"annotations,omitempty"`
}

// GTTWorkload is the gtt pods and the files that they can read.
type GTTWorkload struct {
	Workload `json:",inline"`

	// Volumes that hold number tables. A NumberTable names a file of one as
	// source.file: VOLUME/FILE.
	// +optional
	// +listType=map
	// +listMapKey=name
	// +kubebuilder:validation:MaxItems=16
	Volumes []TableVolume `json:"volumes,omitempty"`
}

// TableVolume is a volume that gtt pods mount read-only.
// +kubebuilder:validation:XValidation:rule="has(self.claimName) != has(self.configMap)",message="set either claimName or configMap"
type TableVolume struct {
	// The folder under which its files appear.
	// +kubebuilder:validation:MaxLength=50
	// +kubebuilder:validation:Pattern=`^[a-z0-9]([-a-z0-9]*[a-z0-9])?$`
	Name string `json:"name"`

	// A PersistentVolumeClaim in this namespace.
	// +optional
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=253
	ClaimName string `json:"claimName,omitempty"`

	// A ConfigMap in this namespace, for a table of under 1 MiB.
	// +optional
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=253
	ConfigMap string `json:"configMap,omitempty"`
}

// NATS is either the servers that the operator runs, or the address of the user's own.
// +kubebuilder:validation:XValidation:rule="!has(self.url) || !has(self.replicas)",message="url names a NATS of your own, so leave out replicas"
// +kubebuilder:validation:XValidation:rule="has(self.url) || !has(self.secretName)",message="secretName needs url; the operator makes the credentials of its own servers"
type NATS struct {
	// How many servers to run: 1 unless set, or 3 to carry on when one fails.
	// +optional
	// +kubebuilder:validation:Enum=1;3
	Replicas int32 `json:"replicas,omitempty"`

	PodSettings `json:",inline"`

	// A NATS of your own, with JetStream, such as tls://nats.messaging:4222. Commas separate
	// several servers. Credentials belong in secretName.
	// +optional
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=1024
	// +kubebuilder:validation:XValidation:rule="!self.contains('@')",message="put credentials in the Secret that secretName names, not in the URL"
	URL string `json:"url,omitempty"`

	// A Secret in this namespace with what url needs, under the keys username and password,
	// token, or nats.creds, and for TLS ca.crt, tls.crt and tls.key.
	// +optional
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=253
	SecretName string `json:"secretName,omitempty"`

	// What every subject and bucket begins with: siete unless set, or siete-NAMESPACE
	// when another signalling point on the same NATS has that.
	// +optional
	// +kubebuilder:validation:MaxLength=32
	// +kubebuilder:validation:Pattern=`^[a-z][-a-z0-9]*$`
	Prefix string `json:"prefix,omitempty"`
}

// WorkloadsStatus is what the operator reports of the pods that it runs.
type WorkloadsStatus struct {
	// The ready instances of each service, such as "ingress 1/1, relay 2/2".
	// +optional
	Instances string `json:"instances,omitempty"`

	// What its NATS subjects and buckets begin with.
	// +optional
	NATSPrefix string `json:"natsPrefix,omitempty"`
}
