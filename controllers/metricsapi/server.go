package metricsapi

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"slices"
	"time"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"siete.dev/siete/controllers/pki"
	"siete.dev/siete/internal/bus"
)

var errNoAggregation = errors.New("the API server has no aggregation layer (--requestheader-client-ca-file)")

// Server serves the API to the Kubernetes API server and to nobody else. That
// has authorised each request before it passes it on.
type Server struct {
	// Client must read from the API server, not from a cache.
	Client client.Client
	// Service leads to Address on port 443. The Secret of its name and "-tls" holds the certificate.
	Service client.ObjectKey
	Address string
	Handler http.Handler
	Log     *slog.Logger
}

// NeedLeaderElection is false, as the Service leads to every replica.
func (*Server) NeedLeaderElection() bool { return false }

// Start serves until ctx ends.
func (s *Server) Start(ctx context.Context) error {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", s.Address)
	if err != nil {
		return fmt.Errorf("opening the metrics API: %w", err)
	}
	server := &http.Server{
		Handler: s.Handler, ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 5 * time.Minute,
		ErrorLog: slog.NewLogLogger(s.Log.Handler(), slog.LevelDebug),
	}
	defer context.AfterFunc(ctx, func() { _ = server.Close() })()
	err = server.Serve(tls.NewListener(listener, &tls.Config{MinVersion: tls.VersionTLS12, GetConfigForClient: s.handshakes(ctx)}))
	if errors.Is(err, http.ErrServerClosed) {
		return nil
	}
	return err
}

// handshakes follows changes of either certificate, and reads them no more
// often however many connections are tried.
func (s *Server) handshakes(ctx context.Context) func(*tls.ClientHelloInfo) (*tls.Config, error) {
	var kept memo[*tls.Config]
	return func(*tls.ClientHelloInfo) (*tls.Config, error) {
		return kept.get(func() (*tls.Config, error) { return s.tlsConfig(ctx) })
	}
}

func (s *Server) tlsConfig(ctx context.Context) (*tls.Config, error) {
	secret, err := s.certificate(ctx)
	if err != nil {
		return nil, err
	}
	pair, err := tls.X509KeyPair(secret[bus.CertificateKey], secret[bus.PrivateKey])
	if err != nil {
		return nil, fmt.Errorf("the certificate of the metrics API: %w", err)
	}
	authorities, names, err := s.aggregator(ctx)
	if err != nil {
		return nil, err
	}
	return &tls.Config{
		MinVersion: tls.VersionTLS12, Certificates: []tls.Certificate{pair},
		ClientAuth: tls.RequireAndVerifyClientCert, ClientCAs: authorities,
		VerifyConnection: func(state tls.ConnectionState) error {
			if name := state.PeerCertificates[0].Subject.CommonName; len(names) > 0 && !slices.Contains(names, name) {
				return fmt.Errorf("%q is not the API server", name)
			}
			return nil
		},
	}, nil
}

// certificate returns the one that all replicas share. The first to ask makes it.
func (s *Server) certificate(ctx context.Context) (map[string][]byte, error) {
	var secret corev1.Secret
	err := s.Client.Get(ctx, client.ObjectKey{Namespace: s.Service.Namespace, Name: s.Service.Name + "-tls"}, &secret)
	if err == nil && len(secret.Data[bus.CertificateKey]) == 0 {
		if secret.Data, err = pki.Issue("Siete metrics API", s.Service.Name+"."+s.Service.Namespace+".svc"); err == nil {
			err = s.Client.Update(ctx, &secret)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("the certificate of the metrics API: %w", err)
	}
	return secret.Data, nil
}

// aggregator returns how the API server is known when it passes a request on.
func (s *Server) aggregator(ctx context.Context) (authorities *x509.CertPool, names []string, err error) {
	var published corev1.ConfigMap
	if err := s.Client.Get(ctx, client.ObjectKey{Namespace: metav1.NamespaceSystem, Name: "extension-apiserver-authentication"}, &published); err != nil {
		return nil, nil, fmt.Errorf("learning the API server's certificate: %w", err)
	}
	authorities = x509.NewCertPool()
	if !authorities.AppendCertsFromPEM([]byte(published.Data["requestheader-client-ca-file"])) {
		return nil, nil, errNoAggregation
	}
	if allowed := published.Data["requestheader-allowed-names"]; allowed != "" {
		if err := json.Unmarshal([]byte(allowed), &names); err != nil {
			return nil, nil, fmt.Errorf("learning the API server's names: %w", err)
		}
	}
	return authorities, names, nil
}
