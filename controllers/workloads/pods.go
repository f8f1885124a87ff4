package workloads

import (
	"slices"
	"strconv"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	policyv1 "k8s.io/api/policy/v1"
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/intstr"

	"siete.dev/siete/api/v1alpha1"
)

// AdminPort serves health and metrics in every pod.
const AdminPort = 9905

const (
	adminPortName = "admin"
	// nonRoot is the image's user and group.
	nonRoot = 65532
	// graceSeconds is how long a pod has from the start of its end until it is killed.
	graceSeconds = 45
	// unlistSeconds lets every node drop a pod from its Service before the pod sends its clients away.
	unlistSeconds = 2
)

// pod returns the template of a pod that runs `siete COMPONENT ARGS…`, at the
// restricted Pod Security level.
func (p *plan) pod(component string, settings v1alpha1.PodSettings, args ...string) corev1.PodTemplateSpec {
	pod := corev1.PodTemplateSpec{
		ObjectMeta: metav1.ObjectMeta{
			Labels:      p.labels(component),
			Annotations: merged(settings.PodAnnotations, map[string]string{editionAnnotation: p.edition()}),
		},
		Spec: corev1.PodSpec{
			Containers:                    []corev1.Container{p.container(component, settings, args)},
			Affinity:                      p.apart(component),
			NodeSelector:                  settings.NodeSelector,
			Tolerations:                   settings.Tolerations,
			PriorityClassName:             settings.PriorityClassName,
			AutomountServiceAccountToken:  new(false),
			EnableServiceLinks:            new(false),
			TerminationGracePeriodSeconds: new(int64(graceSeconds)),
			SecurityContext: &corev1.PodSecurityContext{
				RunAsNonRoot:   new(true),
				RunAsUser:      new(int64(nonRoot)),
				RunAsGroup:     new(int64(nonRoot)),
				SeccompProfile: &corev1.SeccompProfile{Type: corev1.SeccompProfileTypeRuntimeDefault},
			},
		},
	}
	for _, name := range p.PullSecrets {
		pod.Spec.ImagePullSecrets = append(pod.Spec.ImagePullSecrets, corev1.LocalObjectReference{Name: name})
	}
	return pod
}

// apart keeps a component's pods on different nodes and in different zones, where
// it can. Topology spread constraints would do neither on nodes that have no zone.
func (p *plan) apart(component string) *corev1.Affinity {
	avoid := func(topology string, weight int32) corev1.WeightedPodAffinityTerm {
		return corev1.WeightedPodAffinityTerm{Weight: weight, PodAffinityTerm: corev1.PodAffinityTerm{
			TopologyKey:   topology,
			LabelSelector: p.selector(component),
			// The pods that a rollout is about to remove do not count.
			MatchLabelKeys: []string{appsv1.DefaultDeploymentUniqueLabelKey},
		}}
	}
	return &corev1.Affinity{PodAntiAffinity: &corev1.PodAntiAffinity{
		PreferredDuringSchedulingIgnoredDuringExecution: []corev1.WeightedPodAffinityTerm{
			avoid(corev1.LabelHostname, 100), avoid(corev1.LabelTopologyZone, 50),
		},
	}}
}

func (p *plan) container(component string, settings v1alpha1.PodSettings, args []string) corev1.Container {
	resources := corev1.ResourceRequirements{Requests: corev1.ResourceList{
		corev1.ResourceCPU:    resource.MustParse("50m"),
		corev1.ResourceMemory: resource.MustParse("64Mi"),
	}}
	if settings.Resources != nil {
		resources = *settings.Resources
	}
	env := append([]corev1.EnvVar{{
		Name:      "POD_NAME",
		ValueFrom: &corev1.EnvVarSource{FieldRef: &corev1.ObjectFieldSelector{FieldPath: "metadata.name"}},
	}}, p.Env...)
	if limit := resources.Limits.Memory().Value(); limit > 0 {
		// The collector works harder near the limit, where the kernel would kill.
		env = append(env, corev1.EnvVar{Name: "GOMEMLIMIT", Value: strconv.FormatInt(limit/10*9, 10)})
	}
	return corev1.Container{
		Name:                     component,
		Image:                    p.Image,
		ImagePullPolicy:          p.PullPolicy,
		Args:                     slices.Concat([]string{component, "--admin=:" + strconv.Itoa(AdminPort)}, args),
		Env:                      env,
		Ports:                    []corev1.ContainerPort{{Name: adminPortName, ContainerPort: AdminPort, Protocol: corev1.ProtocolTCP}},
		Resources:                resources,
		ReadinessProbe:           probe("/readyz", 1, 5),
		LivenessProbe:            probe("/healthz", 10, 6),
		TerminationMessagePolicy: corev1.TerminationMessageFallbackToLogsOnError,
		SecurityContext: &corev1.SecurityContext{
			AllowPrivilegeEscalation: new(false),
			ReadOnlyRootFilesystem:   new(true),
			Capabilities:             &corev1.Capabilities{Drop: []corev1.Capability{"ALL"}},
		},
	}
}

// probe is patient, since a pod at its CPU limit answers late, and ending it would add to the overload.
func probe(path string, periodSeconds, failures int32) *corev1.Probe {
	return &corev1.Probe{
		ProbeHandler:     corev1.ProbeHandler{HTTPGet: &corev1.HTTPGetAction{Path: path, Port: intstr.FromString(adminPortName)}},
		PeriodSeconds:    periodSeconds,
		TimeoutSeconds:   5,
		FailureThreshold: failures,
	}
}

// mount adds a volume to a pod's one container. Only scratch space is writable.
func mount(pod *corev1.PodSpec, name, path string, source corev1.VolumeSource) {
	pod.Volumes = append(pod.Volumes, corev1.Volume{Name: name, VolumeSource: source})
	container := &pod.Containers[0]
	container.VolumeMounts = append(container.VolumeMounts, corev1.VolumeMount{Name: name, MountPath: path, ReadOnly: source.EmptyDir == nil})
}

func secretVolume(name string) corev1.VolumeSource {
	return corev1.VolumeSource{Secret: &corev1.SecretVolumeSource{SecretName: name}}
}

func scratchVolume() corev1.VolumeSource {
	return corev1.VolumeSource{EmptyDir: &corev1.EmptyDirVolumeSource{}}
}

// unlistFirst delays SIGTERM, which Kubernetes otherwise sends while the Service still leads to the pod.
func unlistFirst(pod *corev1.PodSpec) {
	pod.Containers[0].Lifecycle = &corev1.Lifecycle{PreStop: &corev1.LifecycleHandler{Sleep: &corev1.SleepAction{Seconds: unlistSeconds}}}
}

// disruptionBudget lets one pod go at a time. It never blocks the draining of a
// node for good, as a budget that kept a lone pod would.
func (p *plan) disruptionBudget(component string) *policyv1.PodDisruptionBudget {
	return &policyv1.PodDisruptionBudget{
		ObjectMeta: p.meta(p.name(component), component),
		Spec: policyv1.PodDisruptionBudgetSpec{
			Selector:                   p.selector(component),
			MaxUnavailable:             new(intstr.FromInt32(1)),
			UnhealthyPodEvictionPolicy: new(policyv1.AlwaysAllow),
		},
	}
}
