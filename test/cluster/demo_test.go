//go:build cluster

package cluster

import (
	"strings"
	"testing"
)

func TestDemo(t *testing.T) {
	c := newCluster(t, "watched")
	c.chart("install", "demo.enabled=true", "watchNamespaces={watched}")
	demo := c.in(t, release+"-demo")
	if out := c.helm("test", release, "--logs"); !strings.Contains(out, "34600111222") {
		t.Errorf("helm test shows no message:\n%s", out)
	}
	before := demo.resources()
	c.chart("upgrade", "demo.enabled=true", "watchNamespaces={watched}")
	if after := demo.resources(); after != before {
		t.Errorf("the upgrade changed the demo:\n%s\n%s", before, after)
	}
	if out, _ := run("", "kubectl", "auth", "can-i", "list", "secrets", "--namespace=default",
		"--as=system:serviceaccount:"+operatorNamespace+":siete-operator"); !strings.HasPrefix(out, "no") {
		t.Errorf("the operator may read Secrets where it does not watch: %s", out)
	}
	c.helm("uninstall", release)
	demo.awaitOutput("No resources", "get", "ss7")
}
