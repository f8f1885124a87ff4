package bus

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
)

func readFiles(t *testing.T, files map[string]string) (Credentials, error) {
	t.Helper()
	dir := t.TempDir()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return ReadCredentials(dir)
}

func TestCredentialsAsEditorsSaveThem(t *testing.T) {
	credentials, err := readFiles(t, map[string]string{UsernameKey: "\ufeffrelay\r\n", PasswordKey: " two words\n", "url": "ignored"})
	if err != nil {
		t.Fatal(err)
	}
	var options nats.Options
	for _, option := range credentials.Options() {
		if err := option(&options); err != nil {
			t.Fatal(err)
		}
	}
	if options.User != "relay" || options.Password != " two words" || options.Secure {
		t.Errorf("user %q, password %q, TLS %t", options.User, options.Password, options.Secure)
	}
}

func TestFaultyCredentialsNameTheFile(t *testing.T) {
	for want, files := range map[string]map[string]string{
		"found none of username":  {"user": "misnamed"},
		"password needs username": {PasswordKey: "x"},
		"ca.crt holds no PEM":     {AuthorityKey: "x"},
		"tls.crt and tls.key":     {CertificateKey: "x"},
		"nats.creds":              {CredsKey: "x"},
	} {
		if _, err := readFiles(t, files); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: error %v, want %q", files, err, want)
		}
	}
}
