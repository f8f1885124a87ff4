package workloads

import (
	corev1 "k8s.io/api/core/v1"
	networkingv1 "k8s.io/api/networking/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/intstr"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"siete.dev/siete/internal/bus"
)

// applicationLabel marks the pods, in any namespace, that may reach the operator's NATS.
const applicationLabel = "ss7.siete.dev/application"

// networkPolicies close every port of the signalling point's pods but those
// that someone needs. What a pod dials is not limited.
func (p *plan) networkPolicies() []client.Object {
	admin := p.networkPolicy("admin", allow(corev1.ProtocolTCP, AdminPort))
	admin.Spec.PodSelector.MatchLabels = p.everyPod()

	// Ingress itself refuses a source that no Peer lists, and says so.
	listeners := p.networkPolicy(bus.Ingress)
	for _, port := range p.listenerPorts() {
		listeners.Spec.Ingress = append(listeners.Spec.Ingress, allow(port.Protocol, port.Port))
	}

	if !p.runsNATS() {
		return []client.Object{admin, listeners}
	}
	servers := networkingv1.NetworkPolicyPeer{PodSelector: p.selector(natsComponent)}
	return []client.Object{admin, listeners, p.networkPolicy(natsComponent,
		allow(corev1.ProtocolTCP, clientPort, p.natsClients()...),
		allow(corev1.ProtocolTCP, routePort, servers),
	)}
}

// natsClients is empty, which admits all, when ingress is on its node's address,
// since no selector matches that. TLS and passwords still guard the port.
func (p *plan) natsClients() []networkingv1.NetworkPolicyPeer {
	if orZero(p.Point.Spec.Ingress).HostNetwork {
		return nil
	}
	matching := func(labels map[string]string) *metav1.LabelSelector {
		return &metav1.LabelSelector{MatchLabels: labels}
	}
	return []networkingv1.NetworkPolicyPeer{
		{PodSelector: matching(p.everyPod())},
		{PodSelector: matching(map[string]string{applicationLabel: "true"}), NamespaceSelector: matching(nil)},
		{
			PodSelector:       matching(map[string]string{labelName: "siete", ComponentLabel: "operator"}),
			NamespaceSelector: matching(map[string]string{corev1.LabelMetadataName: p.Namespace}),
		},
	}
}

func (p *plan) networkPolicy(component string, rules ...networkingv1.NetworkPolicyIngressRule) *networkingv1.NetworkPolicy {
	return &networkingv1.NetworkPolicy{
		ObjectMeta: p.meta(p.name(component), component),
		Spec: networkingv1.NetworkPolicySpec{
			PodSelector: *p.selector(component),
			PolicyTypes: []networkingv1.PolicyType{networkingv1.PolicyTypeIngress},
			Ingress:     rules,
		},
	}
}

func allow(protocol corev1.Protocol, port int32, from ...networkingv1.NetworkPolicyPeer) networkingv1.NetworkPolicyIngressRule {
	return networkingv1.NetworkPolicyIngressRule{
		From:  from,
		Ports: []networkingv1.NetworkPolicyPort{{Protocol: &protocol, Port: new(intstr.FromInt32(port))}},
	}
}
