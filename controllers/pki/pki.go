// Package pki makes the certificates of the servers that the operator runs.
package pki

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"fmt"
	"net"
	"time"

	"siete.dev/siete/internal/bus"
)

const (
	lifetimeYears = 10
	clockSkew     = 24 * time.Hour
)

// Issue returns the data of a Secret with a certificate for names and addresses,
// and an authority made for it alone. The authority's key is not kept, so no
// second certificate can ever pass for this one.
func Issue(subject string, hosts ...string) (map[string][]byte, error) {
	authority := template(subject + " CA")
	authority.IsCA, authority.KeyUsage = true, x509.KeyUsageCertSign

	leaf := template(subject)
	leaf.KeyUsage = x509.KeyUsageDigitalSignature
	// The servers of a NATS cluster are each other's clients.
	leaf.ExtKeyUsage = []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth, x509.ExtKeyUsageClientAuth}
	for _, host := range hosts {
		if ip := net.ParseIP(host); ip != nil {
			leaf.IPAddresses = append(leaf.IPAddresses, ip)
		} else {
			leaf.DNSNames = append(leaf.DNSNames, host)
		}
	}

	authorityPEM, authorityKey, err := sign(authority, authority, nil)
	if err != nil {
		return nil, err
	}
	leafPEM, leafKey, err := sign(leaf, authority, authorityKey)
	if err != nil {
		return nil, err
	}
	key, err := x509.MarshalPKCS8PrivateKey(leafKey)
	if err != nil {
		return nil, fmt.Errorf("encoding the key of %s: %w", subject, err)
	}
	return map[string][]byte{
		bus.AuthorityKey:   authorityPEM,
		bus.CertificateKey: leafPEM,
		bus.PrivateKey:     pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}),
	}, nil
}

func template(subject string) *x509.Certificate {
	now := time.Now()
	return &x509.Certificate{
		Subject:               pkix.Name{CommonName: subject},
		NotBefore:             now.Add(-clockSkew),
		NotAfter:              now.AddDate(lifetimeYears, 0, 0),
		BasicConstraintsValid: true,
	}
}

// sign gives a certificate a new key. With no signer it signs itself.
func sign(certificate, parent *x509.Certificate, signer *ecdsa.PrivateKey) ([]byte, *ecdsa.PrivateKey, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, nil, fmt.Errorf("making a key for %s: %w", certificate.Subject.CommonName, err)
	}
	if signer == nil {
		signer = key
	}
	der, err := x509.CreateCertificate(rand.Reader, certificate, parent, &key.PublicKey, signer)
	if err != nil {
		return nil, nil, fmt.Errorf("signing the certificate of %s: %w", certificate.Subject.CommonName, err)
	}
	return pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der}), key, nil
}
