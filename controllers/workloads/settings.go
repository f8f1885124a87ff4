package workloads

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	corev1 "k8s.io/api/core/v1"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/version"
)

// Settings are the operator's choices for every signalling point.
type Settings struct {
	Image       string
	PullPolicy  corev1.PullPolicy
	PullSecrets []string
	// Env is given to every pod.
	Env []corev1.EnvVar
	// NATS is the URL for signalling points that name no NATS. If empty, each gets its own servers.
	NATS            string
	NetworkPolicies bool
	// Namespace is the operator's own.
	Namespace string
}

// UserNATS returns the URL of the NATS that a signalling point is told to use.
// It is empty when the operator is to run the servers.
func (s *Settings) UserNATS(point *v1alpha1.SignallingPoint) string {
	nats := orZero(point.Spec.NATS)
	if nats.Replicas > 0 {
		return ""
	}
	return cmp.Or(nats.URL, s.NATS)
}

// editionAnnotation holds the edition of a pod.
const editionAnnotation = "ss7.siete.dev/edition"

// edition sums up the settings that every pod has, so that changing one replaces them all.
func (s *Settings) edition() string {
	text := fmt.Appendf(nil, "%q %q %q", s.Image, s.PullPolicy, s.PullSecrets)
	for _, variable := range s.Env {
		text = fmt.Appendf(text, " %q=%q", variable.Name, variable.Value)
	}
	return shortHash(text)
}

// DefaultImage is what `make image` calls the image of this build.
func DefaultImage() string { return "siete.dev/siete:" + version.Release() }

// TelemetryEnv picks the OTEL_* variables that pods inherit from the operator's
// environment. Each service keeps its own name.
func TelemetryEnv(environment []string) []corev1.EnvVar {
	var env []corev1.EnvVar
	for _, variable := range slices.Sorted(slices.Values(environment)) {
		name, value, _ := strings.Cut(variable, "=")
		if strings.HasPrefix(name, "OTEL_") && name != "OTEL_SERVICE_NAME" {
			// Kubernetes would expand $(NAME) a second time.
			env = append(env, corev1.EnvVar{Name: name, Value: strings.ReplaceAll(value, "$", "$$")})
		}
	}
	return env
}
