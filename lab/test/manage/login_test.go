package manage_test

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"isis-ttz/lab/test/labtest"
)

// selfSigned returns a certificate that is its own authority, and its key.
func selfSigned(t *testing.T, name string) (certificate, key string) {
	public, private, errKey := ed25519.GenerateKey(nil)
	template := &x509.Certificate{Subject: pkix.Name{CommonName: name}, NotAfter: time.Now().Add(time.Hour)}
	signed, errSign := x509.CreateCertificate(rand.Reader, template, template, public, private)
	encoded, err := x509.MarshalPKCS8PrivateKey(private)
	if err := errors.Join(errKey, errSign, err); err != nil {
		t.Fatal(err)
	}
	certificate = string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: signed}))
	key = string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: encoded}))
	return certificate, key
}

func TestAnInventoryLogsInByCertificate(t *testing.T) {
	t.Parallel()
	lab := twoTTZDs(t)
	trusted := ""
	for _, name := range []string{"alice", "bob", "stranger"} {
		certificate, key := selfSigned(t, name)
		writeInLab(t, lab, name+".crt", certificate)
		writeInLab(t, lab, name+".key", key)
		if name != "stranger" {
			trusted += certificate
		}
	}
	writeInLab(t, lab, "ca.pem", trusted)
	const flags = "--tls-client-ca /etc/ttzd/ca.pem --tls-client-writer alice --tls-client-optional"
	labtest.EditFile(t, lab.File, "r1: {group: ttzd",
		`r1: {group: ttzd, binds: ["ca.pem:/etc/ttzd/ca.pem"], cmd: "`+flags+`"`)
	lab.Up()

	for _, c := range []struct {
		name, args string
		code       int
		want       string
	}{
		{"alice", "config set r1 /system/config/hostname by-alice", 0, "by-alice"},
		{"bob", "config get r1 /system", 0, "by-alice"},
		{"bob", "config set r1 /system/config/hostname by-bob", 1, `"bob" may only read`},
		{"bob", "inventory --gnmic", 0, "bob.key"},
		{"stranger", "config get r1", 2, "no answer"},
	} {
		const format = "version: 1\nnodes:\n" +
			"  r1: {address: %q, skip-verify: true, cert-file: %s.crt, key-file: %[2]s.key}\n"
		inventory := writeInLab(t, lab, "routers.yml", fmt.Sprintf(format, lab.Target("r1").Address, c.name))
		r := labtest.Run(t, lab.InventoryCommand(inventory, strings.Fields(c.args)...))
		if !r.Is(c.code, c.want) {
			t.Errorf("%s: ttzctl %s: exit status %d, want %d and %q:\n%s", c.name, c.args, r.Code, c.code, c.want, r)
		}
	}
	for _, text := range []string{"user=alice", "outcome=PERMISSION_DENIED", "TLS handshake failed"} {
		lab.WaitLog("r1", text)
	}
}
