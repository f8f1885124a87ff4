package workloads

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	autoscalingv2 "k8s.io/api/autoscaling/v2"
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/schema"
	"sigs.k8s.io/controller-runtime/pkg/client"
)

// LoadMetric is a pod's load, in the metrics API as in Prometheus. At 1 the pod can carry no more.
const LoadMetric = "siete_load"

const (
	defaultTargetLoad     = 60
	defaultScaleDownAfter = 5 * time.Minute
	scaleStepSeconds      = 15
)

// ScaledObject is the kind by which KEDA is asked to scale.
var ScaledObject = schema.GroupVersionKind{Group: "keda.sh", Version: "v1alpha1", Kind: "ScaledObject"}

// Scaler says how the load reaches an autoscaler in this cluster.
type Scaler struct {
	// HasKEDA says that KEDA is installed, whether or not it is used.
	HasKEDA bool
	// KEDA, if set, is the URL under which KEDA finds the load at NAMESPACE/SERVICE.
	KEDA string
	// Trouble, if set, says why an autoscaler will find no load.
	Trouble string
}

// Scalers arranges the Scaler. It is told whether any signalling point wants one.
type Scalers interface {
	Arrange(ctx context.Context, wanted bool) Scaler
}

func (p *plan) autoscales() bool {
	return slices.ContainsFunc(p.services(), func(s service) bool { return s.Autoscaling != nil })
}

func (p *plan) autoscaler(s service) client.Object {
	target := resource.NewMilliQuantity(10*int64(cmp.Or(s.Autoscaling.TargetLoad, defaultTargetLoad)), resource.DecimalSI)
	if p.scaler.KEDA != "" {
		return p.scaledObject(s, target)
	}
	return &autoscalingv2.HorizontalPodAutoscaler{
		ObjectMeta: p.meta(p.name(s.name), s.name),
		Spec: autoscalingv2.HorizontalPodAutoscalerSpec{
			ScaleTargetRef: autoscalingv2.CrossVersionObjectReference{APIVersion: "apps/v1", Kind: "Deployment", Name: p.name(s.name)},
			MinReplicas:    new(s.replicas()),
			MaxReplicas:    s.Autoscaling.MaxReplicas,
			Behavior:       s.behavior(),
			Metrics: []autoscalingv2.MetricSpec{{
				Type: autoscalingv2.PodsMetricSourceType,
				Pods: &autoscalingv2.PodsMetricSource{
					Metric: autoscalingv2.MetricIdentifier{Name: LoadMetric},
					Target: autoscalingv2.MetricTarget{Type: autoscalingv2.AverageValueMetricType, AverageValue: target},
				},
			}},
		},
	}
}

// behavior leaves scaling up as quick as Kubernetes has it, and removes pods one
// by one, so that each hands its work to pods that stay.
func (s service) behavior() *autoscalingv2.HorizontalPodAutoscalerBehavior {
	after := defaultScaleDownAfter
	if s.Autoscaling.ScaleDownAfter != nil {
		after = s.Autoscaling.ScaleDownAfter.Duration
	}
	return &autoscalingv2.HorizontalPodAutoscalerBehavior{ScaleDown: &autoscalingv2.HPAScalingRules{
		StabilizationWindowSeconds: new(int32(after.Seconds())),
		Policies:                   []autoscalingv2.HPAScalingPolicy{{Type: autoscalingv2.PodsScalingPolicy, Value: 1, PeriodSeconds: scaleStepSeconds}},
	}}
}

// scaledObject has KEDA make the HorizontalPodAutoscaler. KEDA divides by the
// target, so it reads the total load.
func (p *plan) scaledObject(s service, target *resource.Quantity) client.Object {
	object := &unstructured.Unstructured{Object: map[string]any{
		"metadata": fieldsOf[metav1.ObjectMeta](new(p.meta(p.name(s.name), s.name))),
		"spec": map[string]any{
			"scaleTargetRef":  map[string]any{"name": p.name(s.name)},
			"minReplicaCount": int64(s.replicas()),
			"maxReplicaCount": int64(s.Autoscaling.MaxReplicas),
			"advanced":        map[string]any{"horizontalPodAutoscalerConfig": map[string]any{"behavior": fieldsOf(s.behavior())}},
			"triggers": []any{map[string]any{
				"type":       "metrics-api",
				"metricType": "AverageValue",
				"metadata": map[string]any{
					"url":           fmt.Sprintf("%s/%s/%s", p.scaler.KEDA, p.Point.Namespace, s.name),
					"valueLocation": "total",
					"targetValue":   fmt.Sprintf("%.2f", target.AsApproximateFloat64()),
				},
			}},
		},
	}}
	object.SetGroupVersionKind(ScaledObject)
	return object
}

func fieldsOf[T metav1.ObjectMeta | autoscalingv2.HorizontalPodAutoscalerBehavior](value *T) map[string]any {
	fields, _ := runtime.DefaultUnstructuredConverter.ToUnstructured(value) // These types always convert.
	return fields
}
