//go:build cluster

package cluster

import (
	"bytes"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/go-logr/logr"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/client-go/kubernetes/scheme"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/client/config"
	"sigs.k8s.io/controller-runtime/pkg/log"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/testkit"
)

const (
	release           = "siete"
	operatorNamespace = "siete-system"
	// patience is for anything that waits on pods.
	patience = 3 * time.Minute
	poll     = 200 * time.Millisecond
)

// cluster is one test's namespace, and the ways to act on it.
type cluster struct {
	testing.TB
	api       client.Client
	namespace string
	// repository and tag name the image under test. It also has the tag with "-next".
	repository, tag string
}

// newCluster makes a namespace at the restricted Pod Security level. When the
// test ends, it removes all of Siete from the cluster.
func newCluster(t testing.TB, namespace string) *cluster {
	image := os.Getenv("SIETE_IMAGE")
	cut := strings.LastIndexByte(image, ':')
	if cut < 0 {
		t.Fatal("SIETE_IMAGE is not set: run make test-cluster")
	}
	c := &cluster{TB: t, namespace: namespace, repository: image[:cut], tag: image[cut+1:]}
	log.SetLogger(logr.Discard())
	t.Setenv("KUBECACHEDIR", t.TempDir())
	kinds := runtime.NewScheme()
	c.must(errors.Join(scheme.AddToScheme(kinds), v1alpha1.AddToScheme(kinds)))
	rest, err := config.GetConfig()
	c.must(err)
	c.api, err = client.New(rest, client.Options{Scheme: kinds})
	c.must(err)
	if found := c.kubectl("get", "crd", "--output=name"); strings.Contains(found, v1alpha1.GroupVersion.Group) {
		t.Fatal("this cluster has Siete already, which these tests would remove")
	}
	for _, name := range []string{operatorNamespace, namespace} {
		c.apply(fmt.Sprintf("{apiVersion: v1, kind: Namespace, metadata: {name: %s, labels: {pod-security.kubernetes.io/enforce: restricted}}}", name), "--namespace=")
	}
	t.Cleanup(c.remove)
	return c
}

// in returns the cluster for a subtest, or for another namespace.
func (c *cluster) in(t testing.TB, namespace string) *cluster {
	other := *c
	other.TB, other.namespace = t, namespace
	return &other
}

func (c *cluster) remove() {
	if c.Failed() {
		c.diagnose()
	}
	c.helm("uninstall", release, "--ignore-not-found")
	c.kubectl("delete", "namespace", c.namespace, "--wait=false")
	// An operator that loses its rights cannot give up the lead, and the next test's would wait for it.
	c.operator().awaitPods("operator", 0)
	c.operator().kubectl("delete", "lease", "siete-operator", "--ignore-not-found")
	c.kubectl("delete", "--kustomize", c.path("config/crd"), "--ignore-not-found")
}

func (c *cluster) diagnose() {
	show := func(args ...string) {
		out, _ := run("", "kubectl", args...) // Its complaint is as telling.
		c.Logf("kubectl %s\n%s", strings.Join(args, " "), out)
	}
	show("get", "ss7,pods,hpa", "--all-namespaces")
	show("get", "events", "--all-namespaces", "--field-selector=type=Warning")
	for _, namespace := range []string{operatorNamespace, c.namespace} {
		show("logs", "--namespace", namespace, "--selector=app.kubernetes.io/name=siete", "--prefix", "--tail=12")
	}
}

func (c *cluster) must(err error) {
	c.Helper()
	if err != nil {
		c.Fatal(err)
	}
}

func (c *cluster) path(name string) string { return filepath.Join(testkit.Root(c), name) }

func run(stdin, program string, args ...string) (string, error) {
	var stdout, stderr bytes.Buffer
	command := exec.Command(program, args...)
	command.Stdin, command.Stdout, command.Stderr = strings.NewReader(stdin), &stdout, &stderr
	if err := command.Run(); err != nil {
		all := stdout.String() + stderr.String()
		return all, fmt.Errorf("%s %s: %w\n%s", program, strings.Join(args, " "), err, all)
	}
	if strings.Contains(stderr.String(), "would violate PodSecurity") {
		return stdout.String(), errors.New(stderr.String())
	}
	return stdout.String(), nil
}

func (c *cluster) run(stdin, program string, args ...string) string {
	c.Helper()
	out, err := run(stdin, program, args...)
	c.must(err)
	return out
}

func (c *cluster) kubectl(args ...string) string {
	c.Helper()
	return c.run("", "kubectl", append([]string{"--namespace", c.namespace}, args...)...)
}

func (c *cluster) apply(manifests string, args ...string) {
	c.Helper()
	// kubectl takes a text that begins with a brace for JSON.
	c.run("---\n"+manifests, "kubectl", append([]string{"--namespace", c.namespace, "apply", "--filename=-"}, args...)...)
}

// reshape merges fields into the spec of the SignallingPoint.
func (c *cluster) reshape(spec string) {
	c.Helper()
	c.kubectl("patch", "signallingpoint", "stp", "--type=merge", "--patch", "spec: "+spec)
}

func (c *cluster) helm(args ...string) string {
	c.Helper()
	return c.run("", "helm", append(args, "--namespace", operatorNamespace)...)
}

// chart installs or upgrades the release.
func (c *cluster) chart(verb string, values ...string) {
	c.Helper()
	args := []string{verb, release, c.path("charts/siete"), "--set=image.repository=" + c.repository, "--set=image.tag=" + c.tag}
	for _, value := range values {
		args = append(args, "--set="+value)
	}
	if c.helm(args...); verb == "install" {
		c.awaitCRDs()
	}
}

// awaitCRDs also has kubectl learn the category ss7, which it would not look for by itself.
func (c *cluster) awaitCRDs() {
	c.Helper()
	c.await("every kind to be served", func() string {
		kinds, _ := run("", "kubectl", "api-resources", "--categories=ss7", "--output=name") // Other groups may fail.
		return unless(strings.Count(kinds, v1alpha1.GroupVersion.Group) == len(v1alpha1.Kinds()), kinds)
	})
}

// example returns the sample, with this machine alone as every peer's address.
// Traffic then flows only if the Service keeps the source.
func (c *cluster) example() string {
	c.Helper()
	return c.admitting(c.path("config/samples/stp.yaml"), c.ownAddress())
}

// admitting reads a sample, and has its peers come from one address.
func (c *cluster) admitting(sample, address string) string {
	c.Helper()
	text, err := os.ReadFile(sample)
	c.must(err)
	return strings.ReplaceAll(string(text), "192.0.2.0/24", address)
}

// ownAddress is that from which this machine reaches Services.
func (c *cluster) ownAddress() string {
	c.Helper()
	// Connecting a UDP socket chooses a route and sends nothing.
	conn, err := net.Dial("udp", net.JoinHostPort(c.in(c.TB, metav1.NamespaceDefault).address("kubernetes"), "443"))
	c.must(err)
	defer conn.Close()
	return conn.LocalAddr().(*net.UDPAddr).IP.String()
}

// await waits until check, which says what is still wrong, has nothing to say.
func (c *cluster) await(what string, check func() string) {
	c.Helper()
	for deadline := time.Now().Add(patience); ; time.Sleep(poll) {
		wrong := check()
		if wrong == "" {
			return
		}
		if time.Now().After(deadline) {
			c.Fatalf("gave up waiting for %s: %s", what, wrong)
		}
	}
}

func (c *cluster) get(name string, object client.Object) error {
	return c.api.Get(c.Context(), client.ObjectKey{Namespace: c.namespace, Name: name}, object)
}

// awaitCondition waits for a condition of the resource's present generation that
// begins so, when written as "Type=Status Reason: message".
func (c *cluster) awaitCondition(kind v1alpha1.Kind, name, want string) string {
	c.Helper()
	conditionType, _, _ := strings.Cut(want, "=")
	var got string
	c.await(fmt.Sprintf("%s %s to have %s", kind, name, want), func() string {
		object := kind.New()
		if err := c.get(name, object); err != nil {
			return err.Error()
		}
		condition := meta.FindStatusCondition(object.CommonStatus().Conditions, conditionType)
		if condition == nil || condition.ObservedGeneration != object.GetGeneration() {
			return "its status is not written yet"
		}
		got = fmt.Sprintf("%s=%s %s: %s", condition.Type, condition.Status, condition.Reason, condition.Message)
		return unless(strings.HasPrefix(got, want), got)
	})
	return got
}

func (c *cluster) awaitReady(kind v1alpha1.Kind, name string) {
	c.Helper()
	c.awaitCondition(kind, name, "Ready=True")
}

// awaitOutput waits for kubectl to print a text.
func (c *cluster) awaitOutput(want string, args ...string) {
	c.Helper()
	c.await(fmt.Sprintf("%q from kubectl %s", want, strings.Join(args, " ")), func() string {
		out, _ := exec.Command("kubectl", append([]string{"--namespace", c.namespace}, args...)...).CombinedOutput() // An error is output too.
		return unless(strings.Contains(string(out), want), string(out))
	})
}

func unless(ok bool, wrong string) string {
	if ok {
		return ""
	}
	return "it is " + wrong
}
