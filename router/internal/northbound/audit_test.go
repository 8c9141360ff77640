package northbound

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/openconfig/gnmi/proto/gnmi"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/northbound/tree"
)

func TestEverySetHasOneAuditLine(t *testing.T) {
	const (
		authentication = isisPath + "/levels/level[level-number=1]/authentication/config"
		password       = authentication + "/auth-password"
	)
	admin := []string{"username", "admin", "password", testPassword}
	ca := issue(nil, named("ca"))
	r := newRigWith(t, "testdata/full.yaml", t.TempDir(), CredentialOptions{
		ReadOnlyPassword: "secret-reader",
		ClientCAFile:     certificateFileOf(t, ca),
	})
	r.router.with(func(s *routerState) {
		s.check = func(c *config.Router) error {
			if c.Hostname == "busy" {
				return errors.New("not now")
			}
			return nil
		}
	})
	client := r.dial(issue(&ca, named("bob")))
	for _, c := range []struct {
		login   []string
		request *gnmi.SetRequest
		want    string
	}{
		{
			admin,
			both(update(password, `"secret-new"`), remove("/interfaces/interface[name=eth9]")),
			"operations:2 outcome:OK paths:[DELETE /interfaces/interface[name=eth9] " +
				"UPDATE " + password + "] user:admin",
		},
		{
			admin,
			amended(replace("hostname", `"x"`), `prefix:{elem:{name:"system"} elem:{name:"config"}}`),
			"paths:[REPLACE " + hostname + "]",
		},
		{admin, new(gnmi.SetRequest), "operations:0 outcome:OK user:admin"},
		{
			admin,
			&gnmi.SetRequest{Delete: slices.Repeat(remove("/system").GetDelete(), 1000)},
			"operations:1000 outcome:OK",
		},
		{admin, asking(dryRun, update(hostname, `"x"`)), "mode:dry-run operations:1 outcome:OK"},
		{admin, commit(update(hostname, `"x"`), `id:"c1" commit:{}`), "commit:c1 mode:commit operations:1 outcome:OK"},
		{admin, commit(nil, `id:"c1" confirm:{}`), "commit:c1 mode:confirm operations:0 outcome:OK"},

		{
			admin,
			update(hostname, `"busy"`),
			"outcome:FAILED_PRECONDITION paths:[UPDATE " + hostname + "] reason:not now",
		},
		{admin, update("/system/ntp", `"secret-x"`), "outcome:NOT_FOUND paths:[UPDATE /system/ntp]"},
		{admin, update("/"+strings.Repeat("x", 1<<20), "1"), "xxx...]"},
		{
			admin,
			update(authentication, `{"auth-mode":"secret-in-the-wrong-leaf"}`),
			"at:" + authentication + "/auth-mode ",
		},
		{admin, update(authentication, `{"secret-for-a-name":1}`), "outcome:NOT_FOUND"},
		{
			admin,
			update(isisPath+"/levels/level[level-number=2]/authentication/config/keychain", `"secret-for-a-chain"`),
			"outcome:INVALID_ARGUMENT",
		},
		{
			admin,
			update(hostname, strings.Repeat(" ", tree.MaxText)),
			"outcome:RESOURCE_EXHAUSTED reason:grpc: received message larger than max",
		},
		{
			nil,
			update(password, `"secret-new"`),
			"outcome:PERMISSION_DENIED paths:[UPDATE " + password + `] reason:"bob" may only read user:bob`,
		},
		{
			[]string{"username", "monitor", "password", "secret-reader"},
			remove("/"),
			"outcome:PERMISSION_DENIED paths:[DELETE /]",
		},
		{
			[]string{"username", "admin", "password", "secret-guess"},
			remove("/"),
			"outcome:UNAUTHENTICATED reason:wrong username or password user:admin",
		},
		{[]string{"username", "secret-for-a-user", "password", "admin"}, remove("/"), "outcome:UNAUTHENTICATED"},
	} {
		r.log.Reset()
		_, err := client.Set(r.sending(c.login...), c.request)
		line := r.logged()
		message := map[bool]string{true: "gNMI Set map[", false: "gNMI Set refused map["}[err == nil]
		oneShortLine := strings.Count(line, "\n") == 1 && len(line) <= 2000
		saysWho := strings.HasPrefix(line, message) && strings.Contains(line, "certificate:bob client:127.0.0.1:")
		if !oneShortLine || !saysWho || strings.Contains(line, "secret-") || !strings.Contains(line, c.want) {
			t.Errorf("%.2000s\nwant %s", line, c.want)
		}
	}
}
