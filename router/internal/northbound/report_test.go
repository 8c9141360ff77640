package northbound

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/openconfig/gnmi/proto/gnmi"
	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"

	"isis-ttz/router/internal/config"
)

func asking(kind reportKind, request *gnmi.SetRequest) *gnmi.SetRequest {
	return amended(request, fmt.Sprintf("extension:{registered_ext:{id:EID_EXPERIMENTAL msg:%q}}", kind))
}

func replaceByText(at, text string) *gnmi.SetRequest {
	value := &gnmi.TypedValue{Value: &gnmi.TypedValue_AsciiVal{AsciiVal: text}}
	return &gnmi.SetRequest{Replace: []*gnmi.Update{{Path: parsePath(at), Val: value}}}
}

// reported is the lines of a report, as "- PATH VALUE" and "+ PATH VALUE".
func (r *rig) reported(kind reportKind, request *gnmi.SetRequest) (all []string) {
	var answer gnmi.GetResponse
	message := must(r.client.Set(r.ctx, asking(kind, request))).GetExtension()[0].GetRegisteredExt().GetMsg()
	for i, n := range must(&answer, proto.Unmarshal(message, &answer)).GetNotification() {
		for _, line := range lines(n) {
			all = append(all, "-+"[i:i+1]+" "+line)
		}
	}
	return all
}

func TestASetReportsItsChanges(t *testing.T) {
	const (
		secret     = "/keychains/keychain[name=core]/keys/key[key-id=7]/config/secret-key"
		statements = "/routing-policy/policy-definitions/policy-definition[name=leak]/statements/statement"
		net        = isisPath + "/global/config/net"
	)
	r := newRig(t, "testdata/full.yaml")
	file := string(must(os.ReadFile("testdata/full.yaml")))
	before := r.router.now().config
	for name, c := range map[string]struct {
		request *gnmi.SetRequest
		want    []string
	}{
		"the startup file": {replaceByText("/", file), nil},
		"another spelling": {update("/interfaces/interface[name=eth1]/config/mtu", `"0x2328"`), nil},
		"a leaf": {
			replaceByText(hostname, "[0123]"),
			[]string{"- " + hostname + ` "r61"`, "+ " + hostname + ` "[0123]"`},
		},
		"a leaf-list": {replaceByText(net, "[49.0001.0000.0000.0061.00]"), []string{
			"- " + net + ` ["49.0001.0000.0000.0061.00","49.00ab.0000.0000.0061.00"]`,
			"+ " + net + ` ["49.0001.0000.0000.0061.00"]`,
		}},
		"a secret": {
			update(secret, `"secret-new"`),
			[]string{"- " + secret + " <nil>", "+ " + secret + " <nil>"},
		},
		"the same secret":   {update(secret, `"secret-7"`), nil},
		"an entry appended": {update(statements+"[name=m]", "{}"), []string{"+ " + statements + `[name=m]/name "m"`}},
	} {
		t.Run(name, func(t *testing.T) { equal(t, r.reported(compare, c.request), c.want) })
	}
	if r.router.now().config != before || must(r.store.Config()) != nil {
		t.Error("a comparison reached the router or the store")
	}

	r.set(replaceByText(statements, "[{name: a}, {name: b}]"))
	equal(t, r.reported(report, replaceByText(statements, "[{name: b}, {name: a}]")), []string{
		"- " + statements + ` ["a","b"]`,
		"+ " + statements + ` ["b","a"]`,
	})
	equal(t, r.reported(report, replaceByText(statements, "[{name: b}, {name: a}]")), nil)
}

func TestADryRunAsksTheRouter(t *testing.T) {
	r := newRig(t, "")
	r.set(update(hostname, `"old"`))
	equal(t, len(r.reported(dryRun, update(hostname, `"new"`))), 2)
	r.wantHostname("old", "old")

	r.router.with(func(s *routerState) { s.check = func(*config.Router) error { return errors.New("not now") } })
	_, err := r.client.Set(r.ctx, asking(dryRun, update(hostname, `"new"`)))
	wantStatus(t, err, codes.FailedPrecondition, "not now")
	equal(t, len(r.reported(compare, update(hostname, `"new"`))), 2)
}

func TestAParseChecksEachValueAndNotTheWhole(t *testing.T) {
	r := newRig(t, "")
	r.set(update(hostname, `"old"`))
	const address = "/interfaces/interface[name=eth1]/subinterfaces/subinterface[index=0]" +
		"/ipv4/addresses/address[ip=10.0.0.1]"
	_, err := r.client.Set(r.ctx, asking(compare, update(address, "{}")))
	wantStatus(t, err, codes.InvalidArgument, "prefix-length")
	equal(t, r.reported(parse, update(address, "{}")), nil)
	equal(t, r.reported(parse, update(hostname, `"new"`)), nil)
	r.wantHostname("old", "old")

	_, err = r.client.Set(r.ctx, asking(parse, update("/interfaces/interface[name=eth1]/config/mtu", `"wide"`)))
	wantStatus(t, err, codes.InvalidArgument, "wide")
}

func TestWhatGetReturnsIsWhatWasWritten(t *testing.T) {
	r := newRig(t, "testdata/edge.yaml")
	for _, encoding := range []string{"JSON", "JSON_IETF"} {
		text := strings.TrimPrefix(must(r.get(amended(getOf("/"), "type:CONFIG encoding:"+encoding)))[0], "/ ")
		equal(t, r.reported(compare, replace("/", text)), nil)
	}
}
