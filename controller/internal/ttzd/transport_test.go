package ttzd

import (
	"crypto/tls"
	"encoding/pem"
	"net"
	"net/http/httptest"
	"testing"

	"isis-ttz/controller/internal/inventory"
)

func TestOnlyThePinnedCertificateIsAccepted(t *testing.T) {
	server := httptest.NewUnstartedServer(nil)
	server.EnableHTTP2 = true
	server.TLS = &tls.Config{MinVersion: tls.VersionTLS12}
	server.StartTLS()
	defer server.Close()
	pin := func(der []byte) []byte { return pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der}) }
	for name, c := range map[string]struct {
		login inventory.Login
		works bool
	}{
		"its own":       {inventory.Login{Pinned: pin(server.Certificate().Raw)}, true},
		"another":       {inventory.Login{Pinned: pin([]byte("another")), SkipVerify: true}, false},
		"nothing known": {inventory.Login{}, false},
		"skip-verify":   {inventory.Login{SkipVerify: true}, true},
	} {
		transport, err := transportFor(c.login)
		if err != nil {
			t.Fatal(err)
		}
		conn, err := net.Dial("tcp", server.Listener.Addr().String())
		if err != nil {
			t.Fatal(err)
		}
		if _, _, err := transport.ClientHandshake(t.Context(), "127.0.0.1", conn); (err == nil) != c.works {
			t.Errorf("%s: %v", name, err)
		}
		conn.Close()
	}
}
