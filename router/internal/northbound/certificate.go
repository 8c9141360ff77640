package northbound

import (
	"bytes"
	"cmp"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"strings"
	"time"

	"github.com/sirupsen/logrus"

	"isis-ttz/router/internal/store"
)

const maxPEM = 4 << 20 // bytes

// loadTLS returns the server's TLS configuration. It makes a certificate if none is given or stored.
func loadTLS(o CredentialOptions, st *store.Store, log logrus.FieldLogger) (*tls.Config, error) {
	remedy := "give another with --tls-cert and --tls-key"
	if o.CertFile == "" {
		o.CertFile = st.Path(certificateFile)
		o.KeyFile = st.Path(keyFile)
		remedy = "remove " + o.CertFile + " to have a new one made"
		if _, err := os.Stat(o.CertFile); errors.Is(err, fs.ErrNotExist) {
			if err := selfSign(st); err != nil {
				return nil, fmt.Errorf("making a TLS certificate: %w", err)
			}
			log.WithField("file", o.CertFile).Info("made a self-signed TLS certificate")
		}
	}
	certificate, err := loadKeyPair(o.CertFile, o.KeyFile)
	if err != nil {
		return nil, fmt.Errorf("TLS certificate %s and key %s: %w; %s", o.CertFile, o.KeyFile, err, remedy)
	}
	// A certificate outside its validity is still served: it may be our clock that is wrong.
	now := time.Now()
	if c := certificate.Leaf; now.Before(c.NotBefore) || now.After(c.NotAfter) {
		log.WithField("file", o.CertFile).Warnf("the TLS certificate is valid only from %s to %s; set the clock, or %s",
			c.NotBefore.Format(time.RFC3339), c.NotAfter.Format(time.RFC3339), remedy)
	}
	config := &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS12}
	if o.ClientCAFile == "" {
		return config, nil
	}

	authorities, err := readPEM(o.ClientCAFile)
	if err != nil {
		return nil, fmt.Errorf("the clients' CA: %w", err)
	}
	config.ClientCAs = x509.NewCertPool()
	if !config.ClientCAs.AppendCertsFromPEM(authorities) {
		return nil, fmt.Errorf("the clients' CA: %s holds no certificate in PEM", o.ClientCAFile)
	}
	config.ClientAuth = tls.RequireAndVerifyClientCert
	if o.ClientCertOptional {
		config.ClientAuth = tls.VerifyClientCertIfGiven
	}
	return config, nil
}

func loadKeyPair(certFile, keyFile string) (tls.Certificate, error) {
	certificate, certErr := readPEM(certFile)
	key, keyErr := readPEM(keyFile)
	if err := cmp.Or(certErr, keyErr); err != nil {
		return tls.Certificate{}, err
	}
	return tls.X509KeyPair(certificate, key)
}

// readPEM reads a PEM file without its byte order mark, behind which the first block would be skipped.
func readPEM(file string) ([]byte, error) {
	content, err := store.ReadFile(file, maxPEM)
	return bytes.TrimPrefix(content, []byte("\uFEFF")), err
}

// holderName is the name in a client's certificate: its common name or, with none,
// its first alternative name.
func holderName(c *x509.Certificate) string {
	switch {
	case c.Subject.CommonName != "":
		return c.Subject.CommonName
	case len(c.URIs) > 0:
		return c.URIs[0].String()
	case len(c.DNSNames) > 0:
		return c.DNSNames[0]
	case len(c.EmailAddresses) > 0:
		return c.EmailAddresses[0]
	}
	return ""
}

// selfSign makes a certificate that is valid at any time (RFC 5280 section
// 4.1.2.5), as a router may first start before its clock is set.
func selfSign(st *store.Store) error {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return err
	}
	template := &x509.Certificate{
		Subject:               pkix.Name{CommonName: "ttzd"},
		NotBefore:             time.Unix(0, 0),
		NotAfter:              time.Date(9999, time.December, 31, 23, 59, 59, 0, time.UTC),
		KeyUsage:              x509.KeyUsageDigitalSignature | x509.KeyUsageCertSign,
		ExtKeyUsage:           []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth},
		BasicConstraintsValid: true,
		IsCA:                  true, // gnmic's --tls-ca refuses any other
		MaxPathLenZero:        true,
		DNSNames:              []string{"localhost"},
		IPAddresses:           []net.IP{net.IPv4(127, 0, 0, 1), net.IPv6loopback},
	}
	notASCII := func(r rune) bool { return r > '~' }
	if host, err := os.Hostname(); err == nil && host != "" && !strings.ContainsFunc(host, notASCII) {
		template.DNSNames = append(template.DNSNames, host)
	}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	if err != nil {
		return err
	}
	private, err := x509.MarshalPKCS8PrivateKey(key)
	if err != nil {
		return err
	}
	// The certificate goes last: once it exists, so does its key.
	if err := st.Write(keyFile, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private})); err != nil {
		return err
	}
	return st.Write(certificateFile, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}))
}
