// Package metricsapi brings the load of pods to Kubernetes's autoscalers: through
// an adapter or KEDA where the cluster has one, and otherwise by serving
// custom.metrics.k8s.io itself.
package metricsapi

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"time"

	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/metrics/pkg/apis/custom_metrics/v1beta2"

	"siete.dev/siete/controllers/workloads"
)

// TotalsRoute is the pattern of Totals on the admin port.
const TotalsRoute = "GET " + totalsPath + "/{namespace}/{service}"

const totalsPath = "/load"

// noSchema keeps the API server, which asks each aggregated API for its schema,
// from logging an error every minute.
const noSchema = `{"swagger":"2.0","info":{"title":"Siete","version":"v1beta2"},"paths":{}}`

// Source gives the load of the pods in a namespace.
type Source func(ctx context.Context, namespace string) ([]Pod, error)

// API answers the part of custom.metrics.k8s.io that an autoscaler uses: one metric of pods.
func API(source Source) http.Handler {
	root := "GET /apis/" + v1beta2.SchemeGroupVersion.String()
	mux := http.NewServeMux()
	mux.HandleFunc(root, func(w http.ResponseWriter, _ *http.Request) {
		reply(w, http.StatusOK, &metav1.APIResourceList{
			TypeMeta:     metav1.TypeMeta{APIVersion: "v1", Kind: "APIResourceList"},
			GroupVersion: v1beta2.SchemeGroupVersion.String(),
			APIResources: []metav1.APIResource{{Name: "pods/" + workloads.LoadMetric, Namespaced: true, Kind: "MetricValueList", Verbs: []string{"get"}}},
		})
	})
	mux.HandleFunc(root+"/namespaces/{namespace}/pods/{pod}/"+workloads.LoadMetric, source.servePods)
	mux.HandleFunc("GET /openapi/v2", func(w http.ResponseWriter, _ *http.Request) {
		reply(w, http.StatusOK, new(json.RawMessage(noSchema)))
	})
	return mux
}

func (source Source) servePods(w http.ResponseWriter, r *http.Request) {
	selector, err := labels.Parse(r.URL.Query().Get("labelSelector"))
	if err != nil {
		fail(w, http.StatusBadRequest, metav1.StatusReasonBadRequest, err)
		return
	}
	namespace, name := r.PathValue("namespace"), r.PathValue("pod")
	pods, err := source(r.Context(), namespace)
	if err != nil {
		fail(w, http.StatusServiceUnavailable, metav1.StatusReasonServiceUnavailable, err)
		return
	}
	// A namespace has one signalling point, so only this label tells its pods apart.
	service, _ := selector.RequiresExactMatch(workloads.ComponentLabel)
	list := &v1beta2.MetricValueList{
		TypeMeta: metav1.TypeMeta{APIVersion: v1beta2.SchemeGroupVersion.String(), Kind: "MetricValueList"},
		Items:    []v1beta2.MetricValue{},
	}
	for _, pod := range pods {
		if (name == v1beta2.AllObjects || name == pod.Name) && (service == "" || service == pod.Service) {
			list.Items = append(list.Items, metricValue(namespace, pod))
		}
	}
	if name != v1beta2.AllObjects && len(list.Items) == 0 {
		fail(w, http.StatusNotFound, metav1.StatusReasonNotFound, fmt.Errorf("the pod %s reports no load", name))
		return
	}
	reply(w, http.StatusOK, list)
}

func metricValue(namespace string, pod Pod) v1beta2.MetricValue {
	value := v1beta2.MetricValue{
		Metric:        v1beta2.MetricIdentifier{Name: workloads.LoadMetric},
		Timestamp:     metav1.Now(),
		WindowSeconds: new(int64(window / time.Second)),
		Value:         *resource.NewMilliQuantity(int64(math.Round(pod.Load*1000)), resource.DecimalSI),
	}
	described := &value.DescribedObject
	described.APIVersion, described.Kind, described.Namespace, described.Name = "v1", "Pod", namespace, pod.Name
	return value
}

// total is the load of one service, as KEDA's metrics-api scaler reads it.
type total struct {
	Total float64 `json:"total"`
	Pods  int     `json:"pods"`
}

// Totals answers TotalsRoute with the sum of a service's loads.
func Totals(source Source) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		pods, err := source(r.Context(), r.PathValue("namespace"))
		if err != nil {
			fail(w, http.StatusServiceUnavailable, metav1.StatusReasonServiceUnavailable, err)
			return
		}
		var sum total
		for _, pod := range pods {
			if pod.Service == r.PathValue("service") {
				sum.Total, sum.Pods = sum.Total+pod.Load, sum.Pods+1
			}
		}
		if sum.Pods == 0 {
			// KEDA would take a total of 0 for no load, and remove pods.
			fail(w, http.StatusServiceUnavailable, metav1.StatusReasonServiceUnavailable, errNoMembers)
			return
		}
		reply(w, http.StatusOK, &sum)
	})
}

func fail(w http.ResponseWriter, code int32, reason metav1.StatusReason, err error) {
	reply(w, int(code), &metav1.Status{
		TypeMeta: metav1.TypeMeta{APIVersion: "v1", Kind: "Status"},
		Status:   metav1.StatusFailure, Code: code, Reason: reason, Message: err.Error(),
	})
}

func reply[T any](w http.ResponseWriter, code int, body *T) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(code)
	_ = json.NewEncoder(w).Encode(body) // The client has gone.
}
