//go:build cluster

package config_test

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/envtest"
	"sigs.k8s.io/yaml"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/load/loadtest"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/test/harness"
)

// apiServer is a real kube-apiserver on loopback, with the CRDs installed.
type apiServer struct {
	client  client.Client
	kubectl func(args ...string) (stdout, stderr io.Reader, err error)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func startAPIServer(t *testing.T) *apiServer {
	tools := os.Getenv("KUBEBUILDER_ASSETS")
	if tools == "" {
		tools = filepath.Join(must(os.UserCacheDir()), "siete", "kube", "bin")
	}
	testkit.Tool(t, filepath.Join(tools, "kube-apiserver"))
	environment := &envtest.Environment{BinaryAssetsDirectory: tools, ControlPlaneStartTimeout: 3 * testkit.Patience, UseExistingCluster: new(false)}
	environment.ControlPlane.GetAPIServer().Configure().Set("advertise-address", "127.0.0.1").Set("endpoint-reconciler-type", "none")
	config := must(environment.Start())
	t.Cleanup(func() {
		if err := environment.Stop(); err != nil {
			t.Error(err)
		}
	})
	admin := must(environment.AddUser(envtest.User{Name: "admin", Groups: []string{"system:masters"}}, nil))
	kubectl := must(admin.Kubectl())
	kubectl.Opts = append(kubectl.Opts, "--cache-dir", t.TempDir())
	s := &apiServer{client: must(client.New(config, client.Options{})), kubectl: kubectl.Run}
	s.run(t, "apply", "-k", filepath.Join(testkit.Root(t), "config", "crd"))
	s.run(t, "wait", "--for=condition=Established", "crd", "--all")
	testkit.Eventually(t, "the kinds to be discovered", func() bool {
		return strings.Count(s.run(t, "api-resources", "--categories=ss7", "-o", "name"), "\n") == len(v1alpha1.Kinds())
	})
	return s
}

func (s *apiServer) run(t *testing.T, args ...string) string {
	t.Helper()
	stdout, stderr, err := s.kubectl(args...)
	if err != nil {
		t.Fatalf("kubectl %s: %v\n%s", strings.Join(args, " "), err, must(io.ReadAll(stderr)))
	}
	return string(must(io.ReadAll(stdout)))
}

// agree gives one resource to the API server and to the loader. Both must take
// it, with the same defaults, or both refuse it. It returns the server's refusal.
func (s *apiServer) agree(t *testing.T, kind v1alpha1.Kind, spec string) error {
	t.Helper()
	document := loadtest.Resource(kind, "sample", spec)
	object := &unstructured.Unstructured{}
	if err := object.UnmarshalJSON(must(yaml.YAMLToJSON([]byte(document)))); err != nil {
		t.Fatal(err)
	}
	object.SetNamespace("default")
	refusal := s.client.Create(t.Context(), object, client.DryRunAll, client.FieldValidation("Strict"))
	loaded := loadtest.Input(document).Resources[0]
	if (refusal == nil) != (len(loaded.Faults) == 0) {
		t.Errorf("%s %.300s\nthe API server: %v\nthe loader: %s", kind, spec, refusal, loaded.Faults)
	} else if refusal == nil {
		stored := kind.New()
		if err := json.Unmarshal(must(object.MarshalJSON()), stored); err != nil {
			t.Fatalf("%s %.300s was stored, and the operator could not read it: %v", kind, spec, err)
		}
		specOf := func(object v1alpha1.Object) any {
			return must(runtime.DefaultUnstructuredConverter.ToUnstructured(object))["spec"]
		}
		if diff := cmp.Diff(specOf(stored), specOf(loaded.Object), cmpopts.EquateEmpty()); diff != "" {
			t.Errorf("%s %.300s (-stored +loaded):\n%s", kind, spec, diff)
		}
	}
	return refusal
}

func TestAgainstAnAPIServer(t *testing.T) {
	s := startAPIServer(t)

	t.Run("bad resources", func(t *testing.T) {
		for _, c := range badResources {
			if refusal := s.agree(t, c.kind, c.spec); refusal == nil || !strings.Contains(refusal.Error(), c.field) {
				t.Errorf("%s %s: got %v, want a refusal that names %s", c.kind, c.spec, refusal, c.field)
			}
		}
	})

	t.Run("every field at its bounds", func(t *testing.T) {
		taken, tried := 0, 0
		for _, kind := range v1alpha1.Kinds() {
			for spec := range variations(t, kind) {
				if tried++; s.agree(t, kind, spec) == nil {
					taken++
				}
			}
		}
		if t.Logf("%d of %d were taken", taken, tried); taken < tried/10 || taken > tried*9/10 {
			t.Error("the variations are too one-sided to show anything")
		}
	})

	t.Run("the manual's examples", func(t *testing.T) {
		var all strings.Builder
		for _, example := range examples(t) {
			all.WriteString(example.text + "\n---\n")
		}
		s.run(t, "create", "--dry-run=server", "-f", saved(t, t.TempDir(), "examples.yaml", all.String()))
	})

	t.Run("what is applied comes back as the same snapshot", func(t *testing.T) {
		s.run(t, "apply", "-f", stp(t))
		expect(t, harness.Command(t, s.run(t, "get", "ss7", "-o", "yaml"), "check", "-f", "-"),
			0, harness.Command(t, "", "check", "-f", stp(t)).Stdout, "")
		if table := s.run(t, "get", "ss7"); !strings.Contains(table, "0-12-4") || !strings.Contains(table, " 301 ") {
			t.Errorf("kubectl get ss7 shows no point codes:\n%s", table)
		}
	})

	t.Run("plain kubectl applies a large import", func(t *testing.T) {
		var table strings.Builder
		table.WriteString("prefix,prefix_to,point_code\n")
		for n := range 20_000 {
			fmt.Fprintf(&table, "49%09d,,msc\n33%09[1]d0,33%09[1]d5,hlr-a\n", n*37)
		}
		imported := harness.Command(t, table.String(), "import", "-")
		s.run(t, "apply", "-f", saved(t, t.TempDir(), "rules.yaml", imported.Stdout))
		exported := harness.Command(t, s.run(t, "get", "gtrules", "-l", "ss7.siete.dev/import=import", "-o", "json"), "export", "-f", "-")
		if again := harness.Command(t, exported.Stdout, "import", "-"); again.Stdout != imported.Stdout {
			t.Errorf("the table did not come back: %s%s", exported.Stderr, again.Stderr)
		}

		next := harness.Command(t, "prefix,point_code\n49,msc\n", "import", "-")
		s.run(t, "apply", "-f", saved(t, t.TempDir(), "rules.yaml", next.Stdout),
			"--prune", "-l", "ss7.siete.dev/import=import", "--prune-allowlist", "ss7.siete.dev/v1alpha1/GTRule")
		if left := s.run(t, "get", "gtrules", "-o", "name"); strings.Count(left, "/import-") != 1 || !strings.Contains(left, "/subscribers") {
			t.Errorf("pruning as the manual says left:\n%s", left)
		}
	})
}
