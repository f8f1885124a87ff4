package status

import (
	"context"
	"embed"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"sync"
	"time"

	"siete.dev/siete/internal/admin"
	"siete.dev/siete/internal/explain"
	"siete.dev/siete/internal/service"
)

// Path is where the admin port gives the Report as JSON.
const Path = "/status"

// freshFor keeps any number of viewers from costing more than one.
const freshFor = 200 * time.Millisecond

//go:embed page
var page embed.FS

// Mount adds the status page to an admin port. The board is followed only from
// the first visit on, until ctx ends.
func Mount(ctx context.Context, port *admin.Server, env *service.Env) {
	for route, file := range map[string]string{"{$}": "index.html", "status.css": "status.css", "status.js": "status.js", "network.js": "network.js"} {
		port.Handle("GET /"+route, guarded(func(w http.ResponseWriter, r *http.Request) { http.ServeFileFS(w, r, page, "page/"+file) }))
	}
	cache := &reportCache{start: func() (*Monitor, error) { return watch(ctx, env.Bus, env.Config) }}
	port.Handle("GET "+Path, guarded(cache.serve))
	// An explanation tells whether a number is ported, and where to.
	port.HandlePrivate("POST /explain", guarded(func(w http.ResponseWriter, r *http.Request) { serveExplanation(w, r, env) }))
}

func guarded(serve http.HandlerFunc) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", "default-src 'self'; img-src data:; frame-ancestors 'none'; form-action 'none'")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-store")
		serve(w, r)
	})
}

type reportCache struct {
	start func() (*Monitor, error)

	mu      sync.Mutex
	monitor *Monitor
	made    time.Time
	encoded []byte
}

func (c *reportCache) serve(w http.ResponseWriter, _ *http.Request) {
	encoded, err := c.get()
	if err != nil {
		http.Error(w, err.Error(), http.StatusServiceUnavailable)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	_, _ = w.Write(encoded) // The viewer has left.
}

func (c *reportCache) get() (encoded []byte, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.monitor == nil {
		if c.monitor, err = c.start(); err != nil {
			return nil, err
		}
	}
	if time.Since(c.made) > freshFor {
		c.encoded, err = json.Marshal(c.monitor.Report())
		c.made = time.Now()
	}
	return c.encoded, err
}

func serveExplanation(w http.ResponseWriter, r *http.Request, env *service.Env) {
	const maxRequest = 4 << 10
	var request explain.Request
	if err := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxRequest)).Decode(&request); err != nil {
		http.Error(w, "the request cannot be read: "+err.Error(), http.StatusBadRequest)
		return
	}
	explanation, err := explain.Ask(r.Context(), env.Bus, request)
	if _, refused := errors.AsType[explain.RequestError](err); refused {
		http.Error(w, err.Error(), http.StatusBadRequest)
	} else if err != nil {
		http.Error(w, err.Error(), http.StatusServiceUnavailable)
	} else {
		w.Header().Set("Content-Type", "text/plain; charset=utf-8")
		_, _ = io.WriteString(w, explanation.String()) // The viewer has left.
	}
}
