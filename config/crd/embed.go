// Package crd embeds the generated CustomResourceDefinitions, so that files are
// held to the very rules that the API server applies.
package crd

import (
	"embed"
	"fmt"
	"strings"

	apiextensionsv1 "k8s.io/apiextensions-apiserver/pkg/apis/apiextensions/v1"
	"sigs.k8s.io/yaml"

	"siete.dev/siete/api/v1alpha1"
)

//go:embed ss7.siete.dev_*.yaml
var manifests embed.FS

// Definition parses the CustomResourceDefinition of a kind.
func Definition(kind v1alpha1.Kind) (*apiextensionsv1.CustomResourceDefinition, error) {
	plural := strings.ToLower(string(kind)) + "s"
	if stem, found := strings.CutSuffix(plural, "ys"); found {
		plural = stem + "ies"
	}
	definition := &apiextensionsv1.CustomResourceDefinition{}
	manifest, err := manifests.ReadFile(v1alpha1.GroupVersion.Group + "_" + plural + ".yaml")
	if err == nil {
		err = yaml.Unmarshal(manifest, definition)
	}
	if err != nil {
		return nil, fmt.Errorf("reading the definition of %s: %w", kind, err)
	}
	return definition, nil
}
