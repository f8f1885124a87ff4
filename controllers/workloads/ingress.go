package workloads

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/util/intstr"

	"siete.dev/siete/internal/bus"
)

const (
	multusAnnotation = "k8s.v1.cni.cncf.io/networks"
	// rejoinSeconds is the time that peers get to come back before a rollout takes the next pod.
	rejoinSeconds = 5
)

func (p *plan) shapeIngress(spec *appsv1.DeploymentSpec) {
	ingress, pod := orZero(p.Point.Spec.Ingress), &spec.Template.Spec
	pod.Containers[0].Args = append(pod.Containers[0].Args, "--listen-address=0.0.0.0")
	unlistFirst(pod)
	spec.MinReadySeconds = rejoinSeconds
	if ingress.HostNetwork {
		// The admin port becomes a host port, which keeps two pods off one node.
		pod.HostNetwork, pod.DNSPolicy = true, corev1.DNSClusterFirstWithHostNet
	}
	if ingress.HostNetwork || ingress.PodAnnotations[multusAnnotation] != "" {
		// The new pod may need the very address that the old one holds.
		spec.Strategy = rollingUpdate(0, 1)
	}
}

// listenerPorts has one port for all the listeners that differ only in address.
func (p *plan) listenerPorts() []corev1.ServicePort {
	var ports []corev1.ServicePort
	for _, listener := range p.Point.Spec.Listeners {
		port := corev1.ServicePort{
			Name:       fmt.Sprintf("%s-%d", strings.ToLower(string(listener.Transport)), listener.Port),
			Protocol:   corev1.Protocol(listener.Transport),
			Port:       listener.Port,
			TargetPort: intstr.FromInt32(listener.Port),
		}
		if !slices.Contains(ports, port) {
			ports = append(ports, port)
		}
	}
	return ports
}

func (p *plan) ingressService() *corev1.Service {
	wishes := orZero(orZero(p.Point.Spec.Ingress).Service)
	service := &corev1.Service{
		ObjectMeta: p.meta(p.name(bus.Ingress), bus.Ingress),
		Spec: corev1.ServiceSpec{
			Type:     cmp.Or(wishes.Type, corev1.ServiceTypeClusterIP),
			Selector: p.labels(bus.Ingress),
			Ports:    p.listenerPorts(),
		},
	}
	service.Annotations = wishes.Annotations
	if service.Spec.Type != corev1.ServiceTypeClusterIP {
		// Otherwise every peer would seem to come from a node, and accept.from could not tell them apart.
		service.Spec.ExternalTrafficPolicy = corev1.ServiceExternalTrafficPolicyLocal
	}
	return service
}

// listenerWarnings points out listeners that the Service cannot reach. Their
// address is honoured all the same: nothing listens more widely than was asked.
func (p *plan) listenerWarnings() []string {
	var warnings []string
	for _, listener := range p.Point.Spec.Listeners {
		if address, err := netip.ParseAddr(listener.Address); err == nil && address.IsLoopback() {
			warnings = append(warnings, fmt.Sprintf(
				"listener %s is on %s, which only kubectl port-forward reaches; leave out its address to let peers in", listener.Name, address))
		}
	}
	return warnings
}
