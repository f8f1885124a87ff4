package workloads

import (
	"fmt"
	"net"
	"strconv"
	"strings"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/util/intstr"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"siete.dev/siete/internal/bus"
)

const (
	natsComponent = "nats"
	clientPort    = 4222
	routePort     = 6222
	serverDir     = "/etc/nats"
	dataDir       = "/data"
	configKey     = "nats.conf"
	// shapeAnnotation sums up what a running NATS cannot change.
	shapeAnnotation = "ss7.siete.dev/shape"
)

func (p *plan) natsServers() int32 { return max(p.nats.Replicas, 1) }

// natsHost is the name of the Service for clients; routesHost, of the headless one that names each server.
func (p *plan) natsHost() string   { return p.name(natsComponent) + "." + p.Point.Namespace + ".svc" }
func (p *plan) routesHost() string { return p.name("nats-routes") + "." + p.Point.Namespace + ".svc" }

func (p *plan) ownURL() string { return natsURL(p.natsHost()) }

func natsURL(host string) string { return "tls://" + net.JoinHostPort(host, strconv.Itoa(clientPort)) }

func (p *plan) natsObjects() []client.Object {
	routes := p.natsService("nats-routes", "routes", routePort)
	// Servers become ready by finding each other.
	routes.Spec.ClusterIP, routes.Spec.PublishNotReadyAddresses = corev1.ClusterIPNone, true
	config := p.newSecret(p.name("nats-server"), map[string][]byte{
		configKey:          []byte(p.serverConfig(serverDir, dataDir)),
		bus.AuthorityKey:   p.secret[bus.AuthorityKey],
		bus.CertificateKey: p.secret[bus.CertificateKey],
		bus.PrivateKey:     p.secret[bus.PrivateKey],
	})
	return []client.Object{config, p.natsService(natsComponent, "clients", clientPort), routes, p.statefulSet(), p.disruptionBudget(natsComponent)}
}

func (p *plan) natsService(suffix, portName string, port int32) *corev1.Service {
	return &corev1.Service{
		ObjectMeta: p.meta(p.name(suffix), natsComponent),
		Spec: corev1.ServiceSpec{
			Selector: p.labels(natsComponent),
			Ports:    []corev1.ServicePort{{Name: portName, Protocol: corev1.ProtocolTCP, Port: port, TargetPort: intstr.FromInt32(port)}},
		},
	}
}

func (p *plan) statefulSet() *appsv1.StatefulSet {
	set := &appsv1.StatefulSet{
		ObjectMeta: p.meta(p.name(natsComponent), natsComponent),
		Spec: appsv1.StatefulSetSpec{
			Replicas:             new(p.natsServers()),
			Selector:             p.selector(natsComponent),
			ServiceName:          p.name("nats-routes"),
			PodManagementPolicy:  appsv1.ParallelPodManagement,
			RevisionHistoryLimit: new(int32(2)),
			Template:             p.pod(natsComponent, p.nats.PodSettings, "--config="+serverDir+"/"+configKey),
		},
	}
	pod := &set.Spec.Template.Spec
	mount(pod, "config", serverDir, secretVolume(p.name("nats-server")))
	// All that NATS holds can be rebuilt.
	mount(pod, "data", dataDir, scratchVolume())
	if p.natsServers() > 1 {
		unlistFirst(pod)
	}
	set.Annotations = map[string]string{shapeAnnotation: fmt.Sprintf("servers=%d,identity=%s", p.natsServers(), p.fingerprint())}
	return set
}

// serverConfig returns the nats-server configuration that all the servers share.
func (p *plan) serverConfig(secretDir, storeDir string) string {
	var config strings.Builder
	tls := fmt.Sprintf("cert_file: %q, key_file: %q, timeout: 10", secretDir+"/"+bus.CertificateKey, secretDir+"/"+bus.PrivateKey)
	fmt.Fprintf(&config, "server_name: $POD_NAME\nport: %d\ntls: {%s}\n", clientPort, tls)
	// A client on a lost node takes its share of a queue group's requests until it is given up.
	config.WriteString("ping_interval: 5s\nping_max: 2\n")
	fmt.Fprintf(&config, "max_payload: %d\njetstream: {store_dir: %q}\n", bus.MaxPayload, storeDir)
	if p.natsServers() > 1 {
		var routes []string
		for i := range p.natsServers() {
			routes = append(routes, fmt.Sprintf("nats://%s-%d.%s:%d", p.name(natsComponent), i, p.routesHost(), routePort))
		}
		fmt.Fprintf(&config, "cluster: {\n  name: siete\n  port: %d\n  routes: %s\n  compression: off\n", routePort, configList(routes))
		// A server that is cut off notices in about a second.
		config.WriteString("  ping_interval: \"300ms\"\n  ping_max: 3\n")
		// Servers know each other by the one certificate that the authority ever signed.
		fmt.Fprintf(&config, "  tls: {%s, ca_file: %q, verify: true}\n}\n", tls, secretDir+"/"+bus.AuthorityKey)
	}
	config.WriteString("authorization: {\n  timeout: 10\n  users: [\n")
	for _, u := range p.users() {
		fmt.Fprintf(&config, "    {user: %q, password: %q, permissions: {\n      publish: %s\n      subscribe: %s\n      allow_responses: %t\n    }}\n",
			u.name, p.password(u.name), configList(u.publish), configList(u.subscribe), u.responds)
	}
	config.WriteString("  ]\n}\n")
	return config.String()
}

func configList(items []string) string {
	quoted := make([]string, len(items))
	for i, item := range items {
		quoted[i] = strconv.Quote(item)
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}
