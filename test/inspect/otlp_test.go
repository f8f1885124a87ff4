package inspect

import (
	"context"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	collector "go.opentelemetry.io/proto/otlp/collector/trace/v1"
	common "go.opentelemetry.io/proto/otlp/common/v1"
	otlp "go.opentelemetry.io/proto/otlp/trace/v1"
	"google.golang.org/grpc"
	"google.golang.org/grpc/metadata"
	"google.golang.org/protobuf/proto"

	"siete.dev/siete/internal/testkit"
)

// receiver takes OTLP traces on loopback, by gRPC and by HTTP.
type receiver struct {
	collector.UnimplementedTraceServiceServer
	grpcURL, httpURL string

	mu    sync.Mutex
	spans []span
}

// span is one span, with where it came from and how.
type span struct {
	*otlp.Span
	resource         map[string]string
	protocol, tenant string
}

func newReceiver(t *testing.T) *receiver {
	t.Helper()
	r := new(receiver)
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	byGRPC, byHTTP := grpc.NewServer(), httptest.NewServer(r)
	collector.RegisterTraceServiceServer(byGRPC, r)
	go func() { _ = byGRPC.Serve(listener) }()
	t.Cleanup(byGRPC.Stop)
	t.Cleanup(byHTTP.Close)
	r.grpcURL, r.httpURL = "http://"+listener.Addr().String(), byHTTP.URL
	return r
}

func (r *receiver) Export(ctx context.Context, request *collector.ExportTraceServiceRequest) (*collector.ExportTraceServiceResponse, error) {
	r.keep(request, "grpc", strings.Join(metadata.ValueFromIncomingContext(ctx, "tenant"), ""))
	return new(collector.ExportTraceServiceResponse), nil
}

func (r *receiver) ServeHTTP(w http.ResponseWriter, post *http.Request) {
	request := new(collector.ExportTraceServiceRequest)
	if body, err := io.ReadAll(post.Body); err != nil || post.URL.Path != "/v1/traces" || proto.Unmarshal(body, request) != nil {
		w.WriteHeader(http.StatusBadRequest)
		return
	}
	r.keep(request, "http", post.Header.Get("Tenant"))
}

func (r *receiver) keep(request *collector.ExportTraceServiceRequest, protocol, tenant string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, origin := range request.GetResourceSpans() {
		for _, scope := range origin.GetScopeSpans() {
			for _, s := range scope.GetSpans() {
				r.spans = append(r.spans, span{s, texts(origin.GetResource().GetAttributes()), protocol, tenant})
			}
		}
	}
}

func (r *receiver) all() []span {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.spans)
}

// await returns the first span with a name, in one trace or with nil in any.
func (r *receiver) await(t *testing.T, name string, trace []byte) (found span) {
	t.Helper()
	testkit.Eventually(t, "the span "+name, func() bool {
		return slices.ContainsFunc(r.all(), func(s span) bool {
			found = s
			return s.GetName() == name && (trace == nil || slices.Equal(s.GetTraceId(), trace))
		})
	})
	return found
}

func texts(attributes []*common.KeyValue) map[string]string {
	values := map[string]string{}
	for _, attribute := range attributes {
		values[attribute.GetKey()] = attribute.GetValue().GetStringValue()
	}
	return values
}
