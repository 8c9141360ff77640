package main

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"
)

func TestServeAndGraphNameWhatIsWrong(t *testing.T) {
	inScratchFolder(t)
	t.Setenv(tokenVariable, "")
	err := errors.Join(os.WriteFile("short", []byte("secret\n"), 0o600),
		os.WriteFile("links.csv", []byte("r1,r2\nr2,r3\n"), 0o600))
	if err != nil {
		t.Fatal(err)
	}
	for args, want := range map[string]string{
		"serve --token-file short":                     "short: a token is 16 to 256",
		"serve --token-file absent":                    "absent: no such file",
		"serve --allow-host https://noc":               "no scheme or port",
		"serve --tls-cert short":                       "tls-key",
		"serve --tls-cert short --tls-key short":       "--tls-cert and --tls-key:",
		"serve --level 3":                              "want 1 or 2",
		"-i routers.yml serve --from r2":               `--from: no node "r2"`,
		"-i routers.yml serve --listen 127.0.0.1":      "choose another --listen",
		"-i routers.yml graph":                         "r1: no answer",
		"graph --view inside":                          "want real, outside or both",
		"graph --out net.png":                          `cannot write "png"`,
		"graph --json --out net.svg":                   "leave out --out",
		"graph --zone 7=r1":                            "--zone goes with --links",
		"graph --links links.csv --zone 7=r1,r3":       "a zone must be connected",
		"graph --links links.csv --out absent/net.svg": "absent/net.svg: no such file",
	} {
		code, _, stderr := ttzctl(t, args)
		if code != exitUnknown || !strings.Contains(stderr, want) || strings.Contains(stderr, "secret") {
			t.Errorf("ttzctl %s: exit status %d, %q; want 2, %q", args, code, stderr, want)
		}
	}
	for args, want := range map[string]string{
		"":             "<svg ",
		"--format dot": "graph network {",
		"--json":       `"kind": "virtual"`,
	} {
		code, stdout, stderr := ttzctl(t, "graph --links links.csv --zone 7=r1,r2 "+args)
		if code != 0 || !strings.Contains(stdout, want) {
			t.Errorf("graph %s: exit status %d, %s%s", args, code, stderr, stdout)
		}
	}
	ttzctl(t, "graph --links links.csv -o net.dot")
	if text, err := os.ReadFile("net.dot"); !strings.HasPrefix(string(text), "graph network {") {
		t.Errorf("net.dot has %q (%v)", text, err)
	}
}

func TestServeOverTLSWithARouterThatIsDown(t *testing.T) {
	inScratchFolder(t)
	const token = "a-token-for-the-test"
	lender := httptest.NewTLSServer(nil) // of a certificate for loopback, and a client that trusts it
	defer lender.Close()
	writeCertificate(t, lender.TLS.Certificates[0])
	if err := os.WriteFile("token", []byte("\uFEFF"+token+"\r\n"), 0o600); err != nil {
		t.Fatal(err)
	}

	ctx, stop := context.WithCancel(t.Context())
	output, stdout := io.Pipe()
	code := make(chan int, 1)
	go func() {
		defer stdout.Close()
		code <- run(ctx, strings.Fields("-i routers.yml --json serve --listen 127.0.0.1:0 --token-file token "+
			"--tls-cert tls.pem --tls-key tls.pem"), stdout, t.Output())
	}()
	defer func() {
		stop()
		if <-code != 0 {
			t.Error("it did not stop with exit status 0")
		}
	}()
	var said struct{ URL string }
	err := json.NewDecoder(output).Decode(&said)
	if err != nil || !strings.HasPrefix(said.URL, "https://127.0.0.1:") || strings.Contains(said.URL, token) {
		t.Fatalf("it serves at %q (%v)", said.URL, err)
	}
	request, err := http.NewRequest(http.MethodGet, said.URL+"api/picture", nil)
	if err != nil {
		t.Fatal(err)
	}
	request.Header.Set("Authorization", "Bearer "+token)
	response, err := lender.Client().Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if body, _ := io.ReadAll(response.Body); !strings.Contains(string(body), `"error":"r1: no answer`) {
		t.Errorf("the picture is %s", body)
	}
}

func writeCertificate(t *testing.T, c tls.Certificate) {
	t.Helper()
	key, err := x509.MarshalPKCS8PrivateKey(c.PrivateKey)
	text := append(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: c.Certificate[0]}),
		pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})...)
	if err := errors.Join(err, os.WriteFile("tls.pem", text, 0o600)); err != nil {
		t.Fatal(err)
	}
}
