package compile

import (
	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/snapshot"
)

func compileNumberTables(c *compiler) {
	c.snap.NumberTables = nil
	for r, resource := range each[*v1alpha1.NumberTable](c) {
		if r.ok() {
			c.snap.NumberTables = append(c.snap.NumberTables,
				&snapshot.NumberTable{Ref: r.ref, File: r.path(resource.Spec.Source.File)})
		}
	}
}
