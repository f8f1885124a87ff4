package workloads

import (
	"cmp"
	"context"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"slices"
	"strings"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/util/validation"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"siete.dev/siete/controllers/pki"
	"siete.dev/siete/internal/bus"
)

// CLISecret names the Secret, in a signalling point's namespace, by which
// commands reach its NATS.
const CLISecret = "siete-cli"

// The keys of a client's Secret, beside those of bus.Credentials.
const (
	URLKey    = "url"
	PrefixKey = "prefix"
	// selectorKey selects the NATS pods, for a port-forward.
	selectorKey = "selector"
)

const (
	// seedKey holds what all passwords are derived from, so that adding a user changes no other.
	seedKey = "seed"
	// credentialsAnnotation restarts pods, which read their credentials once, when those change.
	credentialsAnnotation = "ss7.siete.dev/credentials"
)

// loadSecret sets p.secret, and makes the identity of the operator's NATS when there is none.
func (c *Controller) loadSecret(ctx context.Context, p *plan) error {
	name := p.nats.SecretName
	if p.runsNATS() {
		name = p.identityName()
	}
	if name == "" {
		return nil
	}
	var secret corev1.Secret
	found, err := c.get(ctx, client.ObjectKey{Namespace: p.Point.Namespace, Name: name}, &secret)
	p.secret = secret.Data
	switch {
	case err != nil:
	case found:
		err = bus.Credentials(p.secret).Validate()
	case p.runsNATS():
		p.secret, err = p.newIdentity()
	default:
		return fmt.Errorf("spec.nats.secretName: there is no Secret %q", name)
	}
	if err != nil {
		return fmt.Errorf("the Secret %s: %w", name, err)
	}
	return nil
}

func (p *plan) identityName() string { return p.name("nats-identity") }

func (p *plan) newIdentity() (map[string][]byte, error) {
	// Loopback is where a port-forward puts the server.
	identity, err := pki.Issue("Siete NATS", p.natsHost(), p.natsHost()+".cluster.local", p.name(natsComponent),
		p.name(natsComponent)+"."+p.Point.Namespace, "*."+p.routesHost(), "localhost", "127.0.0.1", "::1")
	if err != nil {
		return nil, err
	}
	identity[seedKey] = []byte(rand.Text())
	return identity, nil
}

// credentials returns the Secrets of NATS's clients, and the identity that they derive from.
func (p *plan) credentials() []client.Object {
	if !p.runsNATS() {
		return []client.Object{p.newSecret(CLISecret, p.access(bus.CLI))}
	}
	identity := p.newSecret(p.identityName(), p.secret)
	identity.Immutable = new(true)
	secrets := []client.Object{identity}
	for _, u := range p.users() {
		// The operator derives its own password when it needs it.
		if u.name != bus.Operator {
			secrets = append(secrets, p.newSecret(p.secretOf(u.name), p.access(u.name)))
		}
	}
	return secrets
}

// access returns all that a user needs to connect.
func (p *plan) access(user string) map[string][]byte {
	access := map[string][]byte{}
	if p.runsNATS() {
		access[bus.UsernameKey], access[bus.PasswordKey] = []byte(user), []byte(p.password(user))
		access[bus.AuthorityKey] = p.secret[bus.AuthorityKey]
		access[selectorKey] = []byte(labels.FormatLabels(p.labels(natsComponent)))
	} else {
		maps.Copy(access, p.secret)
	}
	access[URLKey], access[PrefixKey] = []byte(cmp.Or(p.userURL, p.ownURL())), []byte(p.Prefix)
	return access
}

// secretOf names the Secret that a user connects with, if it has one.
func (p *plan) secretOf(user string) string {
	switch {
	case !p.runsNATS():
		return p.nats.SecretName
	case user == bus.CLI:
		return CLISecret
	}
	name := p.name("nats-" + user)
	if len(name) > validation.DNS1123SubdomainMaxLength {
		name = strings.TrimRight(name[:validation.DNS1123SubdomainMaxLength/2], ".") + "-" + shortHash([]byte(name))
	}
	return name
}

func (p *plan) password(user string) string {
	mac := hmac.New(sha256.New, p.secret[seedKey])
	mac.Write([]byte(user))
	return hex.EncodeToString(mac.Sum(nil))
}

// fingerprint changes when the secret does. The UID keeps a weak password from being looked up by it.
func (p *plan) fingerprint() string {
	text := []byte(p.Point.UID)
	for _, key := range slices.Sorted(maps.Keys(p.secret)) {
		text = fmt.Appendf(text, "%s=%x,", key, p.secret[key])
	}
	return shortHash(text)
}

func (p *plan) newSecret(name string, data map[string][]byte) *corev1.Secret {
	return &corev1.Secret{ObjectMeta: p.meta(name, natsComponent), Data: data}
}
