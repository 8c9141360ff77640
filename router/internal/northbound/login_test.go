package northbound

import (
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/base64"
	"encoding/pem"
	"fmt"
	"net/netip"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/openconfig/gnmi/proto/gnmi"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
)

// issue signs a certificate. With no signer it makes an authority.
func issue(signer *tls.Certificate, template x509.Certificate) tls.Certificate {
	public, private, err := ed25519.GenerateKey(nil)
	if template.NotAfter.IsZero() {
		template.NotAfter = time.Now().Add(time.Hour)
	}
	if signer == nil {
		template.IsCA = true
		template.BasicConstraintsValid = true
		signer = &tls.Certificate{Leaf: &template, PrivateKey: private}
	}
	der := must(x509.CreateCertificate(rand.Reader, &template, signer.Leaf, must(public, err), signer.PrivateKey))
	return tls.Certificate{Certificate: [][]byte{der}, PrivateKey: private, Leaf: must(x509.ParseCertificate(der))}
}

func named(name string) x509.Certificate {
	return x509.Certificate{Subject: pkix.Name{CommonName: name}}
}

func certificateFileOf(t *testing.T, c tls.Certificate) string {
	block := &pem.Block{Type: "CERTIFICATE", Bytes: c.Certificate[0]}
	return writeFile(t, "certificate.pem", string(pem.EncodeToMemory(block)))
}

func keyPEM(c tls.Certificate) []byte {
	return pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(c.PrivateKey))})
}

func (r *rig) sending(pairs ...string) context.Context {
	return metadata.NewOutgoingContext(r.ctx, metadata.Pairs(pairs...))
}

func TestWhoMayDoWhat(t *testing.T) {
	const (
		ok, denied, unknown = codes.OK, codes.PermissionDenied, codes.Unauthenticated
		noHandshake         = codes.Unavailable
	)
	ca, otherCA := issue(nil, named("ca")), issue(nil, named("ca"))
	signed := func(template x509.Certificate) []tls.Certificate { return []tls.Certificate{issue(&ca, template)} }
	expired, forServers := named("alice"), named("alice")
	expired.NotAfter = time.Now().Add(-time.Hour)
	forServers.ExtKeyUsage = []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth}
	login := func(username, password string) []string { return []string{"username", username, "password", password} }
	basic := func(pair string) []string {
		return []string{"authorization", "Basic " + base64.StdEncoding.EncodeToString([]byte(pair))}
	}

	passwords := CredentialOptions{ReadOnlyPassword: "just-looking"}
	mutual := passwords
	mutual.ClientCAFile = certificateFileOf(t, ca)
	mutual.Writers = []string{"alice", "spiffe://lab/deploy"}
	optional := mutual
	optional.ClientCertOptional = true

	for _, c := range []struct {
		name         string
		server       CredentialOptions
		certificates []tls.Certificate
		metadata     []string
		read, write  codes.Code
	}{
		{"password", passwords, nil, login("admin", testPassword), ok, ok},
		{"read-only password", passwords, nil, login("monitor", "just-looking"), ok, denied},
		{"no read-only user", CredentialOptions{}, nil, login("monitor", "just-looking"), unknown, unknown},
		{"the other user's password", passwords, nil, login("admin", "just-looking"), unknown, unknown},
		{"unknown user", passwords, nil, login("root", testPassword), unknown, unknown},
		{"no password", passwords, nil, []string{"username", "admin"}, unknown, unknown},
		{"two passwords", passwords, nil, append(login("admin", testPassword), "password", "x"), unknown, unknown},
		{"nothing", passwords, nil, nil, unknown, unknown},
		{"basic scheme", passwords, nil, basic("admin:" + testPassword), ok, ok},
		{"basic scheme, wrong", passwords, nil, basic("admin:x"), unknown, unknown},
		{"token", passwords, nil, []string{"authorization", "Bearer " + testPassword}, unknown, unknown},
		{"certificate that was not asked for", passwords, signed(named("admin")), nil, unknown, unknown},

		{"writer's certificate", mutual, signed(named("alice")), nil, ok, ok},
		{"admin's certificate", mutual, signed(named("admin")), nil, ok, ok},
		{"another's certificate", mutual, signed(named("bob")), nil, ok, denied},
		{"a name without its password", mutual, signed(named("bob")), []string{"username", "admin"}, ok, denied},
		{"pygnmi's empty login", mutual, signed(named("alice")), login("", ""), ok, ok},
		{
			"URI for a name",
			mutual,
			signed(x509.Certificate{URIs: []*url.URL{must(url.Parse("spiffe://lab/deploy"))}}),
			nil,
			ok,
			ok,
		},
		{"DNS name", mutual, signed(x509.Certificate{DNSNames: []string{"collector.example"}}), nil, ok, denied},
		{"no name", mutual, signed(x509.Certificate{}), nil, unknown, unknown},
		{"the password decides", mutual, signed(named("bob")), login("admin", testPassword), ok, ok},
		{
			"the read-only password decides",
			mutual,
			signed(named("alice")),
			login("monitor", "just-looking"),
			ok,
			denied,
		},
		{"wrong password beside a certificate", mutual, signed(named("alice")), login("admin", "x"), unknown, unknown},
		{"no certificate", mutual, nil, login("admin", testPassword), noHandshake, noHandshake},
		{"another signer", mutual, []tls.Certificate{issue(&otherCA, named("alice"))}, nil, noHandshake, noHandshake},
		{"expired", mutual, signed(expired), nil, noHandshake, noHandshake},
		{"a server's certificate", mutual, signed(forServers), nil, noHandshake, noHandshake},

		{"optional, with a password", optional, nil, login("admin", testPassword), ok, ok},
		{"optional, with a certificate", optional, signed(named("alice")), nil, ok, ok},
		{"optional, with neither", optional, nil, nil, unknown, unknown},
		{
			"optional, another signer",
			optional,
			[]tls.Certificate{issue(&otherCA, named("alice"))},
			nil,
			noHandshake,
			noHandshake,
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := newRigWith(t, "", t.TempDir(), c.server)
			client := r.dial(c.certificates...)
			ctx := r.sending(c.metadata...)
			_, capabilities := client.Capabilities(ctx, new(gnmi.CapabilityRequest))
			_, get := client.Get(ctx, getOf("/system"))
			stream, subscribe := client.Subscribe(ctx)
			if subscribe == nil {
				_ = stream.Send(subscribeRequest("/system", "")) // its error is Recv's
				_, subscribe = stream.Recv()
			}
			_, set := client.Set(ctx, update(hostname, `"x"`))
			got := []codes.Code{status.Code(capabilities), status.Code(get), status.Code(subscribe), status.Code(set)}
			equal(t, got, []codes.Code{c.read, c.read, c.read, c.write})
			equal(t, r.router.now().config.Hostname == "x", c.write == ok)
		})
	}
}

func TestGuessingIsStopped(t *testing.T) {
	r := newRig(t, "")
	try := func(password string) error {
		_, err := r.client.Get(r.sending("username", "admin", "password", password), getOf("/system"))
		return err
	}
	for range 3 * maxFailures {
		wantStatus(t, try("stale"), codes.Unauthenticated, "wrong")
	}
	equal(t, try(testPassword), nil)
	for i := range maxFailures - 1 {
		wantStatus(t, try(fmt.Sprint("guess", i)), codes.Unauthenticated, "wrong")
	}
	for range 10 * anonymousLogBurst {
		wantStatus(t, try(testPassword), codes.ResourceExhausted, "too many failed logins")
	}
	log := r.logged()
	flooded := len(r.log.AllEntries()) > 5*anonymousLogBurst
	if flooded || !strings.Contains(log, "too many failed logins") || strings.Contains(log, "guess") {
		t.Errorf("the log is:\n%s", log)
	}
}

func TestFailuresArePerAddressAndPass(t *testing.T) {
	var f failures
	start := time.Now()
	guesser := addr("192.0.2.1")
	other := addr("192.0.2.2")
	for i := range maxFailures {
		equal(t, f.try(guesser, loginDigest{byte(i)}, false, start.Add(time.Duration(i)*time.Second)), 0)
	}
	equal(t, f.try(guesser, loginDigest{}, true, start.Add(20*time.Second)), failureWindow-20*time.Second)
	equal(t, f.try(other, loginDigest{}, true, start.Add(20*time.Second)), 0)
	equal(t, f.try(guesser, loginDigest{99}, false, start.Add(failureWindow)), 0)
	equal(t, f.try(guesser, loginDigest{}, true, start.Add(failureWindow)), time.Second)

	later := start.Add(time.Hour)
	refused := 0
	for i := range 2 * maxFailingAddresses {
		if f.try(netip.AddrFrom4([4]byte{10, 0, byte(i >> 8), byte(i)}), loginDigest{byte(i)}, false, later) > 0 {
			refused++
		}
	}
	equal(t, []int{len(f.recent), refused}, []int{maxFailingAddresses + 1, maxFailingAddresses - maxFailures})
	equal(t, f.try(other, loginDigest{}, true, later.Add(time.Hour)), 0)
	equal(t, len(f.recent), 0)
}
