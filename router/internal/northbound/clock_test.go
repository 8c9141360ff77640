package northbound

import (
	"crypto/tls"
	"crypto/x509"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/openconfig/gnmi/proto/gnmi"
	logtest "github.com/sirupsen/logrus/hooks/test"
	"google.golang.org/grpc/codes"

	"isis-ttz/router/internal/northbound/tree"
	"isis-ttz/router/internal/store"
)

func TestTheGeneratedCertificateIsValidWhateverTheClock(t *testing.T) {
	log, _ := logtest.NewNullLogger()
	own := must(LoadCredentials(CredentialOptions{}, must(store.Open(t.TempDir())), log)).tls.Certificates[0].Leaf
	roots := x509.NewCertPool()
	roots.AddCert(own)
	for _, now := range []time.Time{time.Unix(1, 0), time.Now(), time.Now().AddDate(100, 0, 0)} {
		equal(t, errorOf(own.Verify(x509.VerifyOptions{Roots: roots, DNSName: "localhost", CurrentTime: now})), nil)
	}
}

// storeCertificate puts a certificate where the generated one is.
func storeCertificate(t *testing.T, st *store.Store, c tls.Certificate) {
	t.Helper()
	equal(t, st.Write(certificateFile, must(os.ReadFile(certificateFileOf(t, c)))), nil)
	equal(t, st.Write(keyFile, keyPEM(c)), nil)
}

func TestACertificateOutOfItsTimeIsServedWithAWarning(t *testing.T) {
	year := func(n int) time.Time { return time.Now().AddDate(n, 0, 0) }
	for from, warned := range map[int]bool{-30: true, -1: false, 1: true} {
		log, hook := logtest.NewNullLogger()
		st := must(store.Open(t.TempDir()))
		c := issue(nil, x509.Certificate{NotBefore: year(from), NotAfter: year(from + 20)})
		storeCertificate(t, st, c)
		equal(t, must(LoadCredentials(CredentialOptions{}, st, log)).tls.Certificates[0].Certificate, c.Certificate)
		warning := "set the clock, or remove " + st.Path(certificateFile)
		equal(t, strings.Contains(hook.LastEntry().Message, warning), warned)
	}
}

func TestAClientFromTheFutureIsRefusedWithTheTime(t *testing.T) {
	ca := issue(nil, named("ca"))
	early := named("alice")
	early.NotBefore = time.Now().Add(time.Hour / 2)
	r := newRigWith(t, "", t.TempDir(), CredentialOptions{ClientCAFile: certificateFileOf(t, ca)})
	wantStatus(t, errorOf(r.dial(issue(&ca, early)).Get(r.ctx, getOf("/system"))), codes.Unavailable, "")
	r.await("the reason in the log", func() bool { return strings.Contains(r.logged(), "not yet valid: current time") })
}

// stamps is a stream that keeps the times of its notifications.
type stamps struct {
	gnmi.GNMI_SubscribeServer
	seen []time.Duration
}

func (s *stamps) Send(response *gnmi.SubscribeResponse) error {
	s.seen = append(s.seen, time.Duration(response.GetUpdate().GetTimestamp()))
	return nil
}

func TestTimestampsOfASubscriptionNeverGoBack(t *testing.T) {
	stream := new(stamps)
	gone := tree.Change{Path: tree.NewSchema().Root().To("system")}
	out := notifier{sender: &sender{stream: stream}}
	for _, clock := range []time.Duration{time.Hour, time.Minute, time.Minute, 2 * time.Hour} {
		equal(t, out.notify(time.Unix(0, int64(clock)), func(yield func(tree.Change) bool) { yield(gone) }), nil)
	}
	equal(t, stream.seen, []time.Duration{time.Hour, time.Hour + 1, time.Hour + 2, 2 * time.Hour})
}
