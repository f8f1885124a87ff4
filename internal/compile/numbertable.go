package compile

import (
	"crypto/x509"
	"path/filepath"
	"strings"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/snapshot"
)

// tableVolumes is where the operator mounts the volumes of gtt.
const tableVolumes = "/tables/"

func compileNumberTables(c *compiler) {
	c.snap.NumberTables = nil
	for r, resource := range each[*v1alpha1.NumberTable](c) {
		spec := &resource.Spec
		table := &snapshot.NumberTable{Ref: r.ref, Source: r.numberSource("spec.source", spec.Source), CABundle: spec.CABundle}
		for i, source := range spec.Changes {
			table.Changes = append(table.Changes, r.numberSource(item("spec.changes", i), source))
		}
		if spec.CABundle != "" && !x509.NewCertPool().AppendCertsFromPEM([]byte(spec.CABundle)) {
			r.fault("spec.caBundle", "holds no certificate: paste the text from -----BEGIN CERTIFICATE----- on")
		}
		if r.ok() {
			c.snap.NumberTables = append(c.snap.NumberTables, table)
		}
	}
}

func (r *report) numberSource(field string, spec v1alpha1.NumberSource) snapshot.NumberSource {
	source := snapshot.NumberSource{URL: spec.URL, SHA256: strings.ToLower(spec.SHA256)}
	if spec.File == "" {
		return source
	}
	source.File = r.path(spec.File)
	// Who may write a resource in a cluster may not therefore read the pod's other files.
	if r.resource.Source.File == "" && !filepath.IsLocal(strings.TrimPrefix(source.File, tableVolumes)) {
		r.fault(field+".file", "must be VOLUME/PATH, in one of the volumes of the SignallingPoint's gtt")
	}
	return source
}
