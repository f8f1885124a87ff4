package live

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"

	"github.com/nats-io/nats.go"
	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	core "k8s.io/client-go/kubernetes/typed/core/v1"
	"k8s.io/client-go/rest"
	"k8s.io/client-go/tools/clientcmd"
	"k8s.io/client-go/tools/portforward"
	"k8s.io/client-go/transport/spdy"
	"k8s.io/streaming/pkg/httpstream"

	"siete.dev/siete/internal/bus"
)

const (
	// secretName is the Secret in which the operator tells commands how to reach
	// NATS. The right to read it is the right to use them.
	secretName = "siete-cli"
	natsPort   = "4222"
)

// ErrNoCluster reports that there is no kubeconfig.
var ErrNoCluster = errors.New("there is no kubeconfig")

// Cluster is a signalling point in Kubernetes. Empty fields mean what they do to kubectl.
type Cluster struct{ Kubeconfig, Context, Namespace string }

// Config returns what makes a bus connect to the signalling point's NATS, for as
// long as ctx lasts.
func (c Cluster) Config(ctx context.Context) (bus.Config, error) {
	api, namespace, err := c.load()
	if err != nil {
		return bus.Config{}, err
	}
	client, err := core.NewForConfig(api)
	if err != nil {
		return bus.Config{}, err
	}
	asking, stop := context.WithTimeout(ctx, patience)
	defer stop()
	secret, err := client.Secrets(namespace).Get(asking, secretName, metav1.GetOptions{})
	if apierrors.IsNotFound(err) {
		return bus.Config{}, fmt.Errorf("no signalling point runs in the namespace %q: name another with -n", namespace)
	} else if err != nil {
		return bus.Config{}, fmt.Errorf("reading the Secret %s: %w", secretName, err)
	}
	config := bus.Config{URL: string(secret.Data["url"]), Prefix: bus.Subjects(secret.Data["prefix"]), Credentials: secret.Data}
	selector := string(secret.Data["selector"])
	if selector == "" {
		return config, nil
	}
	pods, err := client.Pods(namespace).List(asking, metav1.ListOptions{LabelSelector: selector})
	if err != nil {
		return bus.Config{}, fmt.Errorf("finding the NATS pods: %w", err)
	}
	ready := slices.IndexFunc(pods.Items, isReady)
	if ready < 0 {
		return bus.Config{}, fmt.Errorf("no NATS pod is ready in the namespace %q", namespace)
	}
	pod := pods.Items[ready].Name
	port, err := forward(ctx, api, client.RESTClient().Post().Namespace(namespace).Resource("pods").Name(pod).SubResource("portforward"))
	if err != nil {
		return bus.Config{}, fmt.Errorf("forwarding a port to the pod %s: %w", pod, err)
	}
	config.URL, config.Options = fmt.Sprintf("nats://127.0.0.1:%d", port), []nats.Option{nats.IgnoreDiscoveredServers()}
	return config, nil
}

func (c Cluster) load() (api *rest.Config, namespace string, err error) {
	rules := clientcmd.NewDefaultClientConfigLoadingRules()
	rules.ExplicitPath = c.Kubeconfig
	overrides := &clientcmd.ConfigOverrides{CurrentContext: c.Context}
	overrides.Context.Namespace = c.Namespace
	kubeconfig := clientcmd.NewNonInteractiveDeferredLoadingClientConfig(rules, overrides)
	if api, err = kubeconfig.ClientConfig(); clientcmd.IsEmptyConfig(err) {
		return nil, "", ErrNoCluster
	} else if err != nil {
		return nil, "", fmt.Errorf("reading the kubeconfig: %w", err)
	}
	namespace, _, err = kubeconfig.Namespace()
	return api, namespace, err
}

func isReady(pod corev1.Pod) bool {
	return pod.DeletionTimestamp == nil && slices.ContainsFunc(pod.Status.Conditions, func(c corev1.PodCondition) bool {
		return c.Type == corev1.PodReady && c.Status == corev1.ConditionTrue
	})
}

// forward opens a loopback port that leads to a pod's NATS, as kubectl port-forward does.
func forward(ctx context.Context, api *rest.Config, request *rest.Request) (uint16, error) {
	dialer, err := tunnel(api, request.URL())
	if err != nil {
		return 0, err
	}
	ready, failed := make(chan struct{}), make(chan error, 1)
	forwarder, err := portforward.NewOnAddressesForStreamingWithContext(ctx, dialer, []string{"127.0.0.1"}, []string{"0:" + natsPort}, ready, io.Discard, io.Discard)
	if err != nil {
		return 0, err
	}
	go func() { failed <- forwarder.ForwardPorts() }()
	select {
	case <-ready:
	case err := <-failed:
		return 0, errors.Join(err, ctx.Err())
	}
	ports, err := forwarder.GetPorts()
	if err != nil {
		return 0, err
	}
	return ports[0].Local, nil
}

// tunnel tries a WebSocket first, since many proxies in front of an API server pass no SPDY.
func tunnel(api *rest.Config, target *url.URL) (httpstream.Dialer, error) {
	websocket, err := portforward.NewSPDYOverWebsocketDialerForStreaming(target, api)
	if err != nil {
		return nil, err
	}
	transport, upgrader, err := spdy.RoundTripperFor(api)
	if err != nil {
		return nil, err
	}
	plain := spdy.NewDialerForStreaming(upgrader, &http.Client{Transport: transport}, http.MethodPost, target)
	return portforward.NewFallbackDialerForStreaming(websocket, plain, func(err error) bool {
		return httpstream.IsUpgradeFailure(err) || httpstream.IsHTTPSProxyError(err)
	}), nil
}
