// Package controllers is the operator. It compiles the resources of each
// namespace (configuration), runs the signalling point that they describe
// (workloads), and tells autoscalers how loaded it is (metricsapi).
package controllers

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/meta"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/client-go/kubernetes/scheme"
	"k8s.io/client-go/rest"
	"sigs.k8s.io/controller-runtime/pkg/cache"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/manager"
	metricsserver "sigs.k8s.io/controller-runtime/pkg/metrics/server"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/controllers/configuration"
	"siete.dev/siete/controllers/metricsapi"
	"siete.dev/siete/controllers/workloads"
	"siete.dev/siete/internal/memory"
)

// Config describes an operator.
type Config struct {
	workloads.Settings
	Cluster *rest.Config
	// Watch lists the namespaces to serve; all if it is empty.
	Watch       []string
	LeaderElect bool
	// Service, in Namespace, leads to the operator. It may be empty.
	Service string
	// MetricsAPI is the address on which to serve custom.metrics.k8s.io, or empty.
	MetricsAPI string
	Log        *slog.Logger
	// Registry gets the metrics of the controllers and of their requests.
	Registry prometheus.Registerer
}

// Operator is the controllers and what they share.
type Operator struct {
	manager manager.Manager
	log     *slog.Logger
	loads   *metricsapi.Loads
	synced  atomic.Bool
	// stop ends what runs beside the manager, and publishes to NATS.
	stop context.CancelFunc
}

// New prepares an operator, which ends with ctx at the latest.
func New(ctx context.Context, config Config) (*Operator, error) {
	if err := adoptLibraries(config.Log, config.Registry); err != nil {
		return nil, err
	}
	m, err := newManager(config)
	if err != nil {
		return nil, err
	}
	o := &Operator{manager: m, log: config.Log, loads: &metricsapi.Loads{Secrets: m.GetClient(), Log: config.Log}}
	scalers, err := o.addMetricsAPI(config)
	if err != nil {
		return nil, err
	}
	runner, err := workloads.New(m, config.Settings, scalers)
	if err != nil {
		return nil, err
	}
	ctx, o.stop = context.WithCancel(ctx)
	return o, configuration.Add(ctx, m, runner, config.Log)
}

func newManager(config Config) (manager.Manager, error) {
	kinds := runtime.NewScheme()
	if err := errors.Join(scheme.AddToScheme(kinds), v1alpha1.AddToScheme(kinds)); err != nil {
		return nil, err
	}
	cluster := rest.CopyConfig(config.Cluster)
	// The API server shares itself out fairly; a limit here would only hold back ten thousand statuses.
	cluster.QPS = -1
	m, err := manager.New(cluster, manager.Options{
		Scheme:                        kinds,
		Cache:                         cacheOptions(config.Watch),
		Metrics:                       metricsserver.Options{BindAddress: "0"},
		LeaderElection:                config.LeaderElect,
		LeaderElectionID:              workloads.Manager,
		LeaderElectionNamespace:       config.Namespace,
		LeaderElectionReleaseOnCancel: true,
	})
	if err != nil {
		return nil, fmt.Errorf("reaching the cluster at %s: %w", cluster.Host, err)
	}
	for _, kind := range v1alpha1.Kinds() {
		if _, err := m.GetRESTMapper().RESTMapping(v1alpha1.GroupVersion.WithKind(string(kind)).GroupKind()); meta.IsNoMatchError(err) {
			return nil, fmt.Errorf("the cluster does not know the kind %s: install the chart, or run kubectl apply -k config/crd", kind)
		} else if err != nil {
			return nil, fmt.Errorf("reaching the cluster at %s: %w", cluster.Host, err)
		}
	}
	return m, nil
}

// cacheOptions keeps other people's Secrets and workloads out of the operator's memory.
func cacheOptions(namespaces []string) cache.Options {
	options := cache.Options{DefaultTransform: slim, ByObject: map[client.Object]cache.ByObject{}}
	for _, kind := range workloads.Kinds() {
		options.ByObject[kind] = cache.ByObject{Label: labels.SelectorFromSet(workloads.Owned())}
	}
	if len(namespaces) > 0 {
		options.DefaultNamespaces = map[string]cache.Config{}
	}
	for _, namespace := range namespaces {
		options.DefaultNamespaces[namespace] = cache.Config{}
	}
	return options
}

// slim drops the two copies of an object's fields that come with it.
func slim(item any) (any, error) {
	if object, ok := item.(client.Object); ok {
		object.SetManagedFields(nil)
		delete(object.GetAnnotations(), corev1.LastAppliedConfigAnnotation)
	}
	return item, nil
}

func (o *Operator) addMetricsAPI(config Config) (workloads.Scalers, error) {
	m := o.manager
	direct, err := client.New(m.GetConfig(), client.Options{Scheme: m.GetScheme(), Mapper: m.GetRESTMapper(), HTTPClient: m.GetHTTPClient()})
	if err != nil {
		return nil, err
	}
	registrar := &metricsapi.Registrar{Client: direct, Service: client.ObjectKey{Namespace: config.Namespace, Name: config.Service}}
	if config.MetricsAPI == "" {
		return registrar, nil
	}
	registrar.Server = &metricsapi.Server{
		Client: direct, Service: registrar.Service, Address: config.MetricsAPI, Handler: metricsapi.API(o.loads.Of), Log: config.Log,
	}
	return registrar, m.Add(registrar.Server)
}

// Totals answers metricsapi.TotalsRoute.
func (o *Operator) Totals() http.Handler { return metricsapi.Totals(o.loads.Of) }

// Ready says why the operator cannot work yet. One that stands by is ready.
func (o *Operator) Ready() error {
	if !o.synced.Load() {
		return errors.New("still reading the cluster's resources")
	}
	return nil
}

// Run runs the operator until ctx ends or it loses the lead.
func (o *Operator) Run(ctx context.Context) error {
	defer o.loads.Close()
	// Another operator may lead before this process has ended.
	defer o.stop()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	go func() {
		// Listing waits for the cache, and never returns without the right to list.
		resources := o.manager.GetCache()
		o.synced.Store(resources.WaitForCacheSync(ctx) && resources.List(ctx, &v1alpha1.SignallingPointList{}) == nil)
	}()
	go func() {
		select {
		case <-o.manager.Elected():
			o.log.Info("leading")
			memory.Trim()
		case <-ctx.Done():
		}
	}()
	o.log.Info("operator started", "cluster", o.manager.GetConfig().Host)
	return o.manager.Start(ctx)
}
