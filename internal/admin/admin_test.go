package admin

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"testing"
)

func TestWhoMayUseWhichRoute(t *testing.T) {
	const local, remote = "127.0.0.1:1", "192.0.2.1:1"
	ok := http.HandlerFunc(func(http.ResponseWriter, *http.Request) {})
	for _, c := range []struct {
		token, from, url, authorization string
		want                            int
	}{
		{"", remote, "http://node/healthz", "", 200},
		{"s3", remote, "http://node/metrics", "", 200},
		{"", remote, "http://node/readyz", "", 503},
		{"", local, "http://localhost:9905/private", "", 200},
		{"", local, "http://[::1]/private", "", 200},
		{"", local, "http://rebound.example/private", "", 403},
		{"", remote, "http://localhost/private", "", 403},
		{"", remote, "http://node/debug/pprof/heap", "Bearer ", 403},
		{"s3", local, "http://localhost/private", "", 401},
		{"s3", remote, "http://node/private", "Bearer s4", 401},
		{"s3", remote, "http://node/private", "Bearer s3", 200},
		{"s3", remote, "http://node/private", "Basic eDpzMw==", 200},
	} {
		s, err := Listen(t.Context(), Config{Address: "127.0.0.1:0", Token: c.token, Metrics: ok, Ready: func() error { return errors.New("no") }})
		if err != nil {
			t.Fatal(err)
		}
		s.HandlePrivate("GET /private", ok)
		request, response := httptest.NewRequest(http.MethodGet, c.url, nil), httptest.NewRecorder()
		request.RemoteAddr = c.from
		request.Header.Set("Authorization", c.authorization)
		if s.mux.ServeHTTP(response, request); response.Code != c.want {
			t.Errorf("%+v: got %d", c, response.Code)
		}
		s.Close()
	}
}
