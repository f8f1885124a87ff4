package bus

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"
)

// The keys of Credentials.
const (
	UsernameKey    = "username"
	PasswordKey    = "password"
	TokenKey       = "token"
	CredsKey       = "nats.creds"
	AuthorityKey   = "ca.crt"
	CertificateKey = "tls.crt"
	PrivateKey     = "tls.key"
)

var credentialKeys = []string{UsernameKey, PasswordKey, TokenKey, CredsKey, AuthorityKey, CertificateKey, PrivateKey}

// Credentials is what a client shows to NATS and trusts in it, in the form of a
// Kubernetes Secret's data. Keys that it does not know are ignored.
type Credentials map[string][]byte

// ReadCredentials reads a directory with one file for each key, such as a mounted Secret.
func ReadCredentials(dir string) (Credentials, error) {
	credentials := Credentials{}
	for _, key := range credentialKeys {
		data, err := os.ReadFile(filepath.Join(dir, key))
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err != nil {
			return nil, fmt.Errorf("reading the NATS credentials: %w", err)
		}
		credentials[key] = data
	}
	if err := credentials.Validate(); err != nil {
		return nil, fmt.Errorf("the NATS credentials in %s: %w", dir, err)
	}
	return credentials, nil
}

// Validate reports whether the credentials are there and well formed.
func (c Credentials) Validate() error {
	for _, key := range credentialKeys {
		if len(c[key]) > 0 {
			return errors.Join(c.login(&nats.Options{}), c.secure(&nats.Options{}))
		}
	}
	return fmt.Errorf("found none of %s", strings.Join(credentialKeys, ", "))
}

// Options makes a connection use the credentials.
func (c Credentials) Options() []nats.Option { return []nats.Option{c.login, c.secure} }

func (c Credentials) login(options *nats.Options) error {
	if c.text(PasswordKey) != "" && c.text(UsernameKey) == "" {
		return fmt.Errorf("%s needs %s", PasswordKey, UsernameKey)
	}
	if user := c.text(UsernameKey); user != "" {
		options.User, options.Password = user, c.text(PasswordKey)
	}
	if token := c.text(TokenKey); token != "" {
		options.Token = token
	}
	if len(c[CredsKey]) == 0 {
		return nil
	}
	// The parsers wipe what they have read.
	jwt, err := nkeys.ParseDecoratedJWT(bytes.Clone(c[CredsKey]))
	if err != nil {
		return fmt.Errorf("%s: %w", CredsKey, err)
	}
	key, err := nkeys.ParseDecoratedUserNKey(bytes.Clone(c[CredsKey]))
	if err != nil {
		return fmt.Errorf("%s: %w", CredsKey, err)
	}
	return nats.UserJWT(func() (string, error) { return jwt, nil }, key.Sign)(options)
}

func (c Credentials) secure(options *nats.Options) error {
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if authority := c[AuthorityKey]; len(authority) > 0 {
		config.RootCAs = x509.NewCertPool()
		if !config.RootCAs.AppendCertsFromPEM(authority) {
			return fmt.Errorf("%s holds no PEM certificate", AuthorityKey)
		}
	}
	if len(c[CertificateKey])+len(c[PrivateKey]) > 0 {
		pair, err := tls.X509KeyPair(c[CertificateKey], c[PrivateKey])
		if err != nil {
			return fmt.Errorf("%s and %s: %w", CertificateKey, PrivateKey, err)
		}
		config.Certificates = []tls.Certificate{pair}
	}
	if config.RootCAs == nil && config.Certificates == nil {
		return nil
	}
	return nats.Secure(config)(options)
}

// text leaves out the byte order mark and the line end that editors add.
func (c Credentials) text(key string) string {
	return strings.TrimRight(strings.TrimPrefix(string(c[key]), "\ufeff"), "\r\n")
}
