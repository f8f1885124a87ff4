package workloads

import (
	"cmp"
	"path"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/util/intstr"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/bus"
)

const (
	credentialsDir = "/etc/siete/nats"
	tablesDir      = "/tables"
)

// service is one of Siete's services, with the SignallingPoint's wishes for it.
type service struct {
	v1alpha1.Workload
	name            string
	defaultReplicas int32
	// shape, if set, adds what only this service needs.
	shape func(*appsv1.DeploymentSpec)
}

func (p *plan) services() []service {
	spec := &p.Point.Spec
	return []service{
		{orZero(spec.Ingress).Workload, bus.Ingress, 1, p.shapeIngress},
		{orZero(spec.Relay), bus.Relay, 2, nil},
		{orZero(spec.GTT).Workload, bus.GTT, 1, p.shapeGTT},
		{orZero(spec.SCMG), bus.SCMG, 1, nil},
		{orZero(spec.ISUPCC), bus.ISUP, 1, nil},
	}
}

// replicas is the number of pods to start with.
func (s service) replicas() int32 {
	switch {
	case s.Autoscaling != nil:
		return max(s.Autoscaling.MinReplicas, 1)
	case s.Replicas != nil:
		return *s.Replicas
	}
	return s.defaultReplicas
}

// deployment holds nothing of rules, peers or listeners, so that no change of those restarts a pod.
func (p *plan) deployment(s service) *appsv1.Deployment {
	pod := p.pod(s.name, s.PodSettings, "--nats="+cmp.Or(p.userURL, p.ownURL()), "--nats-prefix="+string(p.Prefix))
	if secret := p.secretOf(s.name); secret != "" {
		mount(&pod.Spec, "nats", credentialsDir, secretVolume(secret))
		pod.Spec.Containers[0].Args = append(pod.Spec.Containers[0].Args, "--nats-credentials="+credentialsDir)
		pod.Annotations[credentialsAnnotation] = p.fingerprint()
	}
	deployment := &appsv1.Deployment{
		ObjectMeta: p.meta(p.name(s.name), s.name),
		Spec: appsv1.DeploymentSpec{
			Replicas:             new(s.replicas()),
			Selector:             p.selector(s.name),
			Template:             pod,
			Strategy:             rollingUpdate(1, 0),
			RevisionHistoryLimit: new(int32(2)),
		},
	}
	if s.shape != nil {
		s.shape(&deployment.Spec)
	}
	return deployment
}

func rollingUpdate(surge, unavailable int32) appsv1.DeploymentStrategy {
	return appsv1.DeploymentStrategy{
		Type: appsv1.RollingUpdateDeploymentStrategyType,
		RollingUpdate: &appsv1.RollingUpdateDeployment{
			MaxSurge:       new(intstr.FromInt32(surge)),
			MaxUnavailable: new(intstr.FromInt32(unavailable)),
		},
	}
}

func (p *plan) shapeGTT(spec *appsv1.DeploymentSpec) {
	pod := &spec.Template.Spec
	mount(pod, "tmp", "/tmp", scratchVolume())
	for _, volume := range orZero(p.Point.Spec.GTT).Volumes {
		var source corev1.VolumeSource
		if volume.ClaimName != "" {
			source.PersistentVolumeClaim = &corev1.PersistentVolumeClaimVolumeSource{ClaimName: volume.ClaimName, ReadOnly: true}
		} else {
			// A missing file is then the fault of its NumberTable, and the other tables are served.
			source.ConfigMap = &corev1.ConfigMapVolumeSource{LocalObjectReference: corev1.LocalObjectReference{Name: volume.ConfigMap}, Optional: new(true)}
		}
		mount(pod, "table-"+volume.Name, path.Join(tablesDir, volume.Name), source)
		pod.Containers[0].WorkingDir = tablesDir
	}
}
