package ttzd

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"os"

	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"

	"isis-ttz/controller/internal/inventory"
)

func transportFor(login inventory.Login) (credentials.TransportCredentials, error) {
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if login.CertFile != "" {
		certificate, err := tls.LoadX509KeyPair(login.CertFile, login.KeyFile)
		if err != nil {
			return nil, err
		}
		// It is shown even to a server that names other signers, whose log then says what is wrong.
		config.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) {
			return &certificate, nil
		}
	}
	switch {
	case login.Plaintext:
		return insecure.NewCredentials(), nil
	case login.Pinned != nil:
		pinned, _ := pem.Decode(login.Pinned)
		if pinned == nil {
			return nil, errors.New("its tls.crt holds no certificate")
		}
		// The very certificate is a stronger check than a chain and a name.
		config.InsecureSkipVerify = true
		config.VerifyConnection = func(state tls.ConnectionState) error {
			if !bytes.Equal(state.PeerCertificates[0].Raw, pinned.Bytes) {
				return errors.New("the server's certificate is not the one in the router's state folder")
			}
			return nil
		}
	case login.CAFile != "":
		signers, err := os.ReadFile(login.CAFile)
		if err != nil {
			return nil, err
		}
		config.RootCAs = x509.NewCertPool()
		if !config.RootCAs.AppendCertsFromPEM(signers) {
			return nil, fmt.Errorf("%s holds no certificate", login.CAFile)
		}
	default:
		config.InsecureSkipVerify = login.SkipVerify
	}
	return credentials.NewTLS(config), nil
}
