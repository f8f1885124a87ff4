package metricsapi

import (
	"context"
	"encoding/base64"
	"errors"
	"fmt"

	rbacv1 "k8s.io/api/rbac/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/metrics/pkg/apis/custom_metrics/v1beta2"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"siete.dev/siete/controllers/workloads"
	"siete.dev/siete/internal/bus"
)

var errNobodyServes = errors.New("nothing serves custom.metrics.k8s.io; install an adapter or KEDA, or set the chart's metricsAPI.enabled")

// Registrar chooses how the load reaches autoscalers. It registers the
// operator's API only while that is wanted and nobody else offers one.
type Registrar struct {
	// Client must read from the API server, not from a cache.
	Client client.Client
	// Service leads to the operator. Its name is empty if there is none.
	Service client.ObjectKey
	// Server is nil if the operator does not serve the API.
	Server *Server

	wanted bool
	kept   memo[workloads.Scaler]
}

// Arrange implements workloads.Scalers, for one goroutine.
func (r *Registrar) Arrange(ctx context.Context, wanted bool) workloads.Scaler {
	if wanted != r.wanted {
		r.wanted = wanted
		r.kept.forget()
	}
	last := r.kept.value
	scaler, err := r.kept.get(func() (workloads.Scaler, error) {
		scaler, err := r.arrange(ctx)
		if err != nil && !errors.Is(err, errNobodyServes) {
			// A failed request must not exchange one kind of autoscaler for the other.
			scaler.KEDA = last.KEDA
		}
		return scaler, err
	})
	if err != nil {
		scaler.Trouble = err.Error()
	}
	return scaler
}

func (r *Registrar) arrange(ctx context.Context) (scaler workloads.Scaler, err error) {
	// Every CRD has an APIService, which unlike cached discovery goes when it does.
	keda := apiService(workloads.ScaledObject.Version, workloads.ScaledObject.Group)
	err = r.Client.Get(ctx, client.ObjectKeyFromObject(keda), keda)
	if scaler.HasKEDA = err == nil; client.IgnoreNotFound(err) != nil {
		return scaler, fmt.Errorf("looking for KEDA: %w", err)
	}
	ours, adapter, err := r.registered(ctx)
	switch {
	case err != nil:
		return scaler, err
	case !r.wanted, adapter:
	case scaler.HasKEDA && r.Service.Name != "":
		scaler.KEDA = fmt.Sprintf("http://%s.%s.svc:%d%s", r.Service.Name, r.Service.Namespace, workloads.AdminPort, totalsPath)
	case r.Server != nil:
		return scaler, r.register(ctx, ours)
	default:
		err = errNobodyServes
	}
	if ours != nil {
		err = errors.Join(err, client.IgnoreNotFound(r.Client.Delete(ctx, ours, client.Preconditions{ResourceVersion: new(ours.GetResourceVersion())})))
	}
	return scaler, err
}

// registered returns the operator's APIService, if there is one, and whether
// somebody else serves any version of the API.
func (r *Registrar) registered(ctx context.Context) (ours *unstructured.Unstructured, adapter bool, err error) {
	for _, version := range []string{"v1beta1", v1beta2.SchemeGroupVersion.Version} {
		service := apiService(version, v1beta2.GroupName)
		switch err := r.Client.Get(ctx, client.ObjectKeyFromObject(service), service); {
		case apierrors.IsNotFound(err):
		case err != nil:
			return nil, false, fmt.Errorf("looking for a metrics adapter: %w", err)
		case field(service, "service", "name") == r.Service.Name && field(service, "service", "namespace") == r.Service.Namespace && r.Service.Name != "":
			ours = service
		default:
			adapter = true
		}
	}
	return ours, adapter, nil
}

func (r *Registrar) register(ctx context.Context, live *unstructured.Unstructured) error {
	if _, _, err := r.Server.aggregator(ctx); err != nil {
		return err
	}
	certificate, err := r.Server.certificate(ctx)
	if err != nil {
		return err
	}
	authority := base64.StdEncoding.EncodeToString(certificate[bus.AuthorityKey])
	if live != nil && field(live, "caBundle") == authority {
		return nil
	}
	// An APIService with nothing behind it stops namespaces from being deleted,
	// so it is given an owner that goes when the operator does.
	var role rbacv1.ClusterRole
	if err := r.Client.Get(ctx, client.ObjectKey{Name: r.Service.Name + "-metrics-api"}, &role); err != nil {
		return fmt.Errorf("registering the metrics API: %w", err)
	}
	service := apiService(v1beta2.SchemeGroupVersion.Version, v1beta2.GroupName)
	service.SetLabels(workloads.Owned())
	service.SetOwnerReferences([]metav1.OwnerReference{{APIVersion: rbacv1.SchemeGroupVersion.String(), Kind: "ClusterRole", Name: role.Name, UID: role.UID}})
	service.Object["spec"] = map[string]any{
		"group": v1beta2.GroupName, "version": v1beta2.SchemeGroupVersion.Version,
		"groupPriorityMinimum": int64(100), "versionPriority": int64(100), "caBundle": authority,
		"service": map[string]any{"namespace": r.Service.Namespace, "name": r.Service.Name},
	}
	// Without force, so that an adapter that came this very moment keeps its API.
	if err := r.Client.Apply(ctx, client.ApplyConfigurationFromUnstructured(service), client.FieldOwner(workloads.Manager)); err != nil {
		return fmt.Errorf("registering the metrics API: %w", err)
	}
	return nil
}

func apiService(version, group string) *unstructured.Unstructured {
	service := &unstructured.Unstructured{}
	service.SetAPIVersion("apiregistration.k8s.io/v1")
	service.SetKind("APIService")
	service.SetName(version + "." + group)
	return service
}

func field(service *unstructured.Unstructured, path ...string) string {
	value, _, _ := unstructured.NestedString(service.Object, append([]string{"spec"}, path...)...) // Absent is empty.
	return value
}
