package metricsapi

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"syscall"
	"testing"

	corev1 "k8s.io/api/core/v1"
	rbacv1 "k8s.io/api/rbac/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/client/fake"

	"siete.dev/siete/controllers/pki"
	"siete.dev/siete/controllers/workloads"
	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/testkit"
)

func testSource(_ context.Context, namespace string) ([]Pod, error) {
	if namespace != "ss7" {
		return nil, errNoMembers
	}
	return []Pod{{"relay-a", bus.Relay, 0.25}, {"relay-b", bus.Relay, 1.5}, {"gtt-a", bus.GTT, 0.125}}, nil
}

func TestAnswers(t *testing.T) {
	mux := http.NewServeMux()
	mux.Handle("/", API(testSource))
	mux.Handle(TotalsRoute, Totals(testSource))
	const api = "/apis/custom.metrics.k8s.io/v1beta2"
	for _, test := range []struct {
		path          string
		status        int
		want, wantNot string
	}{
		{api, 200, `"pods/siete_load"`, ""},
		{api + "/namespaces/ss7/pods/*/siete_load?labelSelector=a=b," + workloads.ComponentLabel + "=relay", 200, `"value":"1500m"`, "gtt-a"},
		{api + "/namespaces/ss7/pods/gtt-a/siete_load", 200, `"value":"125m"`, "relay"},
		{api + "/namespaces/ss7/pods/*/siete_load?labelSelector=(", 400, "BadRequest", ""},
		{api + "/namespaces/ss7/pods/*/cpu", 404, "", ""},
		{api + "/namespaces/silent/pods/*/siete_load", 503, errNoMembers.Error(), ""},
		{api + "/namespaces/ss7/pods/gone/siete_load", 404, "NotFound", ""},
		{"/openapi/v2", 200, `{"swagger":"2.0"`, ""},
		{"/load/ss7/scmg", 503, errNoMembers.Error(), "total"},
		{"/load/ss7/relay", 200, `{"total":1.75,"pods":2}`, ""},
		{"/load/silent/relay", 503, errNoMembers.Error(), "total"},
	} {
		answer := httptest.NewRecorder()
		mux.ServeHTTP(answer, httptest.NewRequest(http.MethodGet, test.path, nil))
		body := answer.Body.String()
		if answer.Code != test.status || !strings.Contains(body, test.want) || test.wantNot != "" && strings.Contains(body, test.wantNot) {
			t.Errorf("%s: %d %s", test.path, answer.Code, body)
		}
	}
}

func TestAverageCountsOnlyPodsThatTakeWork(t *testing.T) {
	member := func(load float64) netstate.Member {
		return netstate.Member{Host: "a", Ready: true, Load: netstate.Load{Utilisation: load}}
	}
	now := map[string]netstate.Member{"a": member(1), "starting": {}, "leaving": {Ready: true, Draining: true}}
	pods := average(now, []map[string]netstate.Member{{}, {"a": member(0.5), "gone": member(1)}})
	if len(pods) != 1 || pods[0].Load != 0.75 {
		t.Errorf("%v, want a at 0.75", pods)
	}
}

func issue(t *testing.T, subject string) map[string][]byte {
	t.Helper()
	secret, err := pki.Issue(subject)
	if err != nil {
		t.Fatal(err)
	}
	return secret
}

// newRegistrar gives what the chart and the API server provide, in an API server in memory.
func newRegistrar(keda bool, aggregator map[string]string, objects ...client.Object) *Registrar {
	if keda {
		objects = append(objects, apiService("v1alpha1", "keda.sh"))
	}
	api := fake.NewClientBuilder().WithObjects(append(objects,
		&corev1.Secret{ObjectMeta: metav1.ObjectMeta{Namespace: "system", Name: "operator-tls"}},
		&rbacv1.ClusterRole{ObjectMeta: metav1.ObjectMeta{Name: "operator-metrics-api"}},
		&corev1.ConfigMap{ObjectMeta: metav1.ObjectMeta{Namespace: "kube-system", Name: "extension-apiserver-authentication"}, Data: aggregator},
	)...).Build()
	service := client.ObjectKey{Namespace: "system", Name: "operator"}
	return &Registrar{Client: api, Service: service, Server: &Server{Client: api, Service: service, Log: slog.New(slog.DiscardHandler)}}
}

func aggregatorOf(secret map[string][]byte, names string) map[string]string {
	return map[string]string{"requestheader-client-ca-file": string(secret[bus.AuthorityKey]), "requestheader-allowed-names": names}
}

func adapter(version string) client.Object {
	service := apiService(version, "custom.metrics.k8s.io")
	service.Object["spec"] = map[string]any{"service": map[string]any{"namespace": "monitoring", "name": "adapter"}}
	return service
}

// served names who serves v1beta2.
func served(t *testing.T, r *Registrar) string {
	service := apiService("v1beta2", "custom.metrics.k8s.io")
	if err := r.Client.Get(t.Context(), client.ObjectKeyFromObject(service), service); client.IgnoreNotFound(err) != nil {
		t.Fatal(err)
	}
	return field(service, "service", "name")
}

func TestServesOnlyWhereNobodyElseDoes(t *testing.T) {
	aggregator := aggregatorOf(issue(t, "proxy"), "")
	for name, test := range map[string]struct {
		registrar           *Registrar
		served, keda, fault string
	}{
		"bare":           {registrar: newRegistrar(false, aggregator), served: "operator"},
		"adapter":        {registrar: newRegistrar(false, aggregator, adapter("v1beta2")), served: "adapter"},
		"older adapter":  {registrar: newRegistrar(true, aggregator, adapter("v1beta1"))},
		"KEDA":           {registrar: newRegistrar(true, aggregator), keda: "http://operator.system.svc:9905/load"},
		"no aggregation": {registrar: newRegistrar(false, nil), fault: errNoAggregation.Error()},
	} {
		scaler := test.registrar.Arrange(t.Context(), true)
		if got := served(t, test.registrar); got != test.served || scaler.KEDA != test.keda || scaler.Trouble != test.fault {
			t.Errorf("%s: served by %q, %+v", name, got, scaler)
		}
		test.registrar.Arrange(t.Context(), false)
		if got := served(t, test.registrar); got != strings.TrimPrefix(test.served, "operator") {
			t.Errorf("%s: served by %q when it is no longer wanted", name, got)
		}
	}
}

func TestGivesWayToAnAdapter(t *testing.T) {
	r := newRegistrar(false, aggregatorOf(issue(t, "proxy"), ""))
	r.Arrange(t.Context(), true)
	if err := r.Client.Create(t.Context(), adapter("v1beta1")); err != nil {
		t.Fatal(err)
	}
	r.kept.forget()
	if r.Arrange(t.Context(), true); served(t, r) != "" {
		t.Error("the operator's version hides the adapter's")
	}
}

func TestAnswersOnlyTheAPIServer(t *testing.T) {
	proxy := issue(t, "proxy")
	for name, test := range map[string]struct {
		shown   map[string][]byte
		names   string
		allowed bool
	}{
		"the API server":    {proxy, `["proxy"]`, true},
		"any name":          {proxy, "", true},
		"another name":      {proxy, `["other"]`, false},
		"another authority": {issue(t, "proxy"), `["proxy"]`, false},
		"no certificate":    {nil, "", false},
	} {
		server := newRegistrar(false, aggregatorOf(proxy, test.names)).Server
		server.Address, server.Handler = fmt.Sprint("127.0.0.1:", testkit.FreePort(t)), API(testSource)
		own, err := server.certificate(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		go func() { _ = server.Start(t.Context()) }()
		config := &tls.Config{RootCAs: x509.NewCertPool(), ServerName: "operator.system.svc"}
		config.RootCAs.AppendCertsFromPEM(own[bus.AuthorityKey])
		if pair, err := tls.X509KeyPair(test.shown[bus.CertificateKey], test.shown[bus.PrivateKey]); err == nil {
			config.Certificates = []tls.Certificate{pair}
		}
		caller := http.Client{Transport: &http.Transport{TLSClientConfig: config, DisableKeepAlives: true}}
		testkit.Eventually(t, "the port to open", func() bool {
			var answer *http.Response
			if answer, err = caller.Get("https://" + server.Address + "/apis/custom.metrics.k8s.io/v1beta2"); err == nil {
				err = answer.Body.Close()
			}
			return !errors.Is(err, syscall.ECONNREFUSED)
		})
		if (err == nil) != test.allowed {
			t.Errorf("%s: %v", name, err)
		}
	}
}
