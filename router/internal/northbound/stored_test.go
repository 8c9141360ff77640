package northbound

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	logtest "github.com/sirupsen/logrus/hooks/test"
	"google.golang.org/grpc/codes"

	"isis-ttz/router/internal/northbound/tree"
	"isis-ttz/router/internal/store"
)

// The files are as a released ttzd has stored them. Add to them, and change none.
func TestReleasedConfigurationsStillLoad(t *testing.T) {
	files := must(filepath.Glob("testdata/released/*.json"))
	equal(t, len(files) > 0, true)
	for _, file := range files {
		log, _ := logtest.NewNullLogger()
		st := must(store.Open(t.TempDir()))
		equal(t, st.Write(store.ConfigFile, must(os.ReadFile(file))), nil)
		startup, err := LoadConfig("", st, log)
		if err != nil {
			t.Fatalf("%s: %v", file, err)
		}
		equal(t, string(tree.JSON(startup.revision.written, tree.IETF)), string(must(st.Config()).Tree))
	}
}

func TestADamagedCredentialNamesItsRemedy(t *testing.T) {
	log, _ := logtest.NewNullLogger()
	for damaged, remedy := range map[string]string{
		passwordFile:    passwordFile,
		certificateFile: certificateFile,
		keyFile:         certificateFile,
	} {
		for _, content := range []string{"", "\x00\x00\x00\x00", "-----BEGIN CERTIFICATE-----\nMIIB"} {
			st := must(store.Open(t.TempDir()))
			must(LoadCredentials(CredentialOptions{}, st, log))
			equal(t, st.Write(damaged, []byte(content)), nil)
			_, err := LoadCredentials(CredentialOptions{}, st, log)
			message := fmt.Sprint(err)
			if !strings.Contains(message, st.Path(remedy)) || !strings.Contains(message, "to have a new one made") {
				t.Errorf("%s with %q: %v", damaged, content, err)
			}
			equal(t, os.Remove(st.Path(remedy)), nil)
			must(LoadCredentials(CredentialOptions{}, st, log))
		}
	}
}

func TestTheLimitsOfCredentials(t *testing.T) {
	log, _ := logtest.NewNullLogger()
	st := must(store.Open(t.TempDir()))
	must(LoadCredentials(CredentialOptions{}, st, log))
	padded := func(name string, size int) string { // as an editor on Windows saves it
		content := "\uFEFF" + strings.ReplaceAll(string(must(os.ReadFile(st.Path(name)))), "\n", "\r\n")
		return writeFile(t, name, content+strings.Repeat(" ", size-len(content)))
	}
	for over := range 2 {
		for _, o := range []CredentialOptions{
			{Password: strings.Repeat("x", maxPassword+over)},
			{CertFile: padded(certificateFile, maxPEM+over), KeyFile: st.Path(keyFile)},
			{CertFile: st.Path(certificateFile), KeyFile: padded(keyFile, maxPEM+over)},
			{ClientCAFile: padded(certificateFile, maxPEM+over)},
		} {
			_, err := LoadCredentials(o, st, log)
			named := err != nil && slices.ContainsFunc([]string{"1 to 1024", "limit of 4194304"},
				func(s string) bool { return strings.Contains(err.Error(), s) })
			if over == 0 && err != nil || over == 1 && !named {
				t.Errorf("%d over the limit: %v", over, err)
			}
		}
	}
}

func TestAConfirmationCanBeRepeatedAfterAFullDisk(t *testing.T) {
	r := newRig(t, "")
	r.set(update(hostname, `"old"`))
	r.set(commit(update(hostname, `"new"`), `id:"a" commit:{}`))
	equal(t, os.Symlink("/dev/full", r.store.Path(store.ConfigFile+".new")), nil)
	wantStatus(t, errorOf(r.client.Set(r.ctx, commit(nil, `id:"a" confirm:{}`))), codes.Internal, "no space left")
	r.wantHostname("new", "old")
	r.set(commit(nil, `id:"a" confirm:{}`))
	r.wantHostname("new", "new")
}
