package web

import (
	"crypto/sha256"
	"crypto/subtle"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strings"
)

// policy lets the page load its own files and call its own API. With Trusted
// Types and no policy to make one, no script can turn a string into markup.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; " +
	"trusted-types 'none'"

var tokenPattern = regexp.MustCompile(`^[!-~]{16,256}$`)

// CheckToken refuses a token that could be guessed, or not be sent in a header.
func CheckToken(token string) error {
	if !tokenPattern.MatchString(token) {
		return fmt.Errorf("a token is 16 to 256 ASCII characters with no space, and this has %d bytes", len(token))
	}
	return nil
}

// guard stands before every handler. The token travels in a header and never
// in a cookie, so a browser adds it to no request that another site makes.
func (s *server) guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		for name, value := range map[string]string{
			"Content-Security-Policy":      policy,
			"Cache-Control":                "no-store",
			"Cross-Origin-Opener-Policy":   "same-origin",
			"Cross-Origin-Resource-Policy": "same-origin",
			"Referrer-Policy":              "no-referrer",
			"X-Content-Type-Options":       "nosniff",
		} {
			w.Header().Set(name, value)
		}
		switch {
		case !s.answersTo(r.Host):
			refuse(w, failf(http.StatusMisdirectedRequest, "this server does not answer to %.100q: "+
				"use its address, or start it with --allow-host", r.Host))
		case isCrossSite(r):
			refuse(w, failf(http.StatusForbidden, "requests from other sites are refused"))
		case strings.HasPrefix(r.URL.Path, "/api/") && !s.hasToken(r):
			w.Header().Set("WWW-Authenticate", "Bearer")
			refuse(w, failf(http.StatusUnauthorized,
				"send the token that ttzctl serve printed or was given, as Authorization: Bearer TOKEN"))
		default:
			r.Body = http.MaxBytesReader(w, r.Body, maxBodyBytes)
			next.ServeHTTP(w, r)
		}
	})
}

// answersTo reports whether a request's Host is an address or an allowed name. That defeats DNS rebinding, which
// needs a name that somebody else controls.
func (s *server) answersTo(hostPort string) bool {
	host, _, err := net.SplitHostPort(hostPort)
	if err != nil {
		host = strings.Trim(hostPort, "[]")
	}
	_, err = netip.ParseAddr(host)
	named := func(name string) bool { return strings.EqualFold(name, host) }
	return err == nil || named("localhost") || slices.ContainsFunc(s.Hosts, named)
}

// isCrossSite is stricter than http.CrossOriginProtection, which lets every GET
// pass. Only a link to the page may be followed from elsewhere.
func isCrossSite(r *http.Request) bool {
	if origin := r.Header.Get("Origin"); origin != "" {
		if parsed, err := url.Parse(origin); err != nil || !strings.EqualFold(parsed.Host, r.Host) {
			return true
		}
	}
	site := r.Header.Get("Sec-Fetch-Site")
	followsLink := r.Method == http.MethodGet && r.URL.Path == "/" && r.Header.Get("Sec-Fetch-Dest") == "document"
	return site != "" && site != "same-origin" && site != "none" && !followsLink
}

func (s *server) hasToken(r *http.Request) bool {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	got := sha256.Sum256([]byte(token))
	want := sha256.Sum256([]byte(s.Token))
	return strings.EqualFold(scheme, "Bearer") && subtle.ConstantTimeCompare(got[:], want[:]) == 1
}
