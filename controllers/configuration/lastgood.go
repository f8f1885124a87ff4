package configuration

import (
	"log/slog"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/compile"
)

// maxLastGood keeps a resource and its status within the 1.5 MiB that etcd takes.
// The last good version of a larger one lasts only as long as the operator runs.
const maxLastGood = 384 << 10

// keepLastGood returns what a resource's status should hold of its version in
// service. Kept there, it outlasts both the operator and NATS.
func keepLastGood(kept *v1alpha1.LastGood, key compile.Key, inService compile.Versions) *v1alpha1.LastGood {
	resource, ok := inService[key]
	if !ok {
		return nil
	}
	generation := resource.Object.GetGeneration()
	if kept != nil && kept.Generation == generation {
		return kept
	}
	spec, err := compile.Versions{key: resource}.Encode()
	if err != nil || len(spec) > maxLastGood {
		return nil
	}
	return &v1alpha1.LastGood{Generation: generation, Spec: spec}
}

// recallLastGood returns the versions that an earlier operator had in service.
func recallLastGood(in compile.Input, log *slog.Logger) compile.Versions {
	versions := compile.Versions{}
	for _, resource := range in.Resources {
		key, kept := compile.KeyOf(resource.Object), resource.Object.CommonStatus().LastGood
		switch {
		case kept == nil:
		case kept.Generation == resource.Object.GetGeneration():
			versions[key] = resource
		default:
			stored, err := compile.DecodeVersions(kept.Spec)
			if version, ok := stored[key]; ok {
				versions[key] = version
			} else {
				log.Warn("the last good version cannot be read", "resource", key, "error", err)
			}
		}
	}
	return versions
}
