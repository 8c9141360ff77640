package northbound

import (
	"context"
	"crypto/x509"
	"encoding/base64"
	"net"
	"net/netip"
	"slices"
	"strings"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/peer"
	"google.golang.org/grpc/status"
)

type userKey struct{}

// userOf is who has made an RPC. If the login failed, it is who they claimed to be.
func userOf(ctx context.Context) user {
	u, _ := ctx.Value(userKey{}).(user)
	return u
}

// login identifies the user by the password if there is one, and otherwise by the certificate.
func (g *gate) login(ctx context.Context) (u user, err error) {
	defer func() {
		if err != nil {
			g.meters.failedLogins.Inc()
		}
	}()
	if c := certificateOf(ctx); c != nil {
		u.certificate = holderName(c)
	}
	username, password, err := passwordOf(ctx)
	if g.credentials.known(username) {
		u.name = username
	}
	switch {
	case err != nil:
		return u, err
	case password == "" && u.certificate != "":
		u.name = u.certificate
		u.writes = slices.Contains(g.credentials.writers, u.certificate)
		return u, nil
	case password == "" && certificateOf(ctx) != nil:
		return u, status.Error(codes.Unauthenticated,
			"the certificate names nobody: give it a common name, or send a username and a password")
	case password == "":
		return u, status.Error(codes.Unauthenticated, "send a username and a password as metadata")
	}

	digest := digestOf(username, password)
	account, right := g.credentials.admit(digest)
	if wait := g.failures.try(clientOf(ctx).Addr(), digest, right, time.Now()); wait > 0 {
		return u, status.Errorf(codes.ResourceExhausted, "too many failed logins from this address; try again in %v",
			wait.Truncate(time.Second)+time.Second)
	}
	if !right {
		return u, status.Error(codes.Unauthenticated, "wrong username or password")
	}
	u.name = account.name
	u.writes = account.writes
	return u, nil
}

// passwordOf reads gNMI's own metadata, or else HTTP's basic scheme. pygnmi
// sends both of the former empty when it has a certificate.
func passwordOf(ctx context.Context) (username, password string, err error) {
	value := func(key string) string { return strings.Join(metadata.ValueFromIncomingContext(ctx, key), "\n") }
	scheme, token, _ := strings.Cut(value("authorization"), " ")
	if value("password") != "" || scheme == "" {
		return value("username"), value("password"), nil
	}
	pair, err := base64.StdEncoding.DecodeString(token)
	if !strings.EqualFold(scheme, "Basic") || err != nil {
		return "", "", status.Error(codes.Unauthenticated,
			"tokens are not supported, nor any authorization scheme but Basic; send a username and a password")
	}
	username, password, _ = strings.Cut(string(pair), ":")
	return username, password, nil
}

// certificateOf returns the client's certificate, if TLS has verified one.
func certificateOf(ctx context.Context) *x509.Certificate {
	if p, ok := peer.FromContext(ctx); ok {
		if info, ok := p.AuthInfo.(credentials.TLSInfo); ok && len(info.State.VerifiedChains) > 0 {
			return info.State.VerifiedChains[0][0]
		}
	}
	return nil
}

func clientOf(ctx context.Context) netip.AddrPort {
	if p, ok := peer.FromContext(ctx); ok {
		if a, ok := p.Addr.(*net.TCPAddr); ok {
			return netip.AddrPortFrom(a.AddrPort().Addr().Unmap(), a.AddrPort().Port())
		}
	}
	return netip.AddrPort{}
}
