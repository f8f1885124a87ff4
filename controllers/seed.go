package controllers

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/util/wait"
	"k8s.io/apimachinery/pkg/util/yaml"
	"k8s.io/client-go/rest"
	"sigs.k8s.io/controller-runtime/pkg/client"
)

// seedPatience covers the time that a new CRD and new rights take to be served.
const seedPatience = time.Minute

// Seed applies the resources of a YAML text to a namespace. The chart needs it
// for its demo, since Helm cannot install a resource together with its CRD.
func Seed(ctx context.Context, cluster *rest.Config, namespace string, manifests io.Reader) error {
	api, err := client.New(cluster, client.Options{})
	if err != nil {
		return fmt.Errorf("reaching the cluster at %s: %w", cluster.Host, err)
	}
	for decoder := yaml.NewYAMLToJSONDecoder(manifests); ; {
		var resource unstructured.Unstructured
		if err := decoder.Decode(&resource); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return fmt.Errorf("reading the resources: %w", err)
		}
		resource.SetNamespace(namespace)
		var refusal error
		if wait.PollUntilContextTimeout(ctx, time.Second, seedPatience, true, func(context.Context) (bool, error) {
			refusal = api.Apply(ctx, client.ApplyConfigurationFromUnstructured(&resource), client.FieldOwner("siete-seed"), client.ForceOwnership)
			return refusal == nil, nil
		}) != nil {
			return fmt.Errorf("applying %s %s: %w", resource.GetKind(), resource.GetName(), refusal)
		}
	}
}
