package northbound

import (
	"errors"
	"os"
	"strings"
	"testing"

	"github.com/openconfig/gnmi/proto/gnmi"
	"google.golang.org/grpc/codes"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/store"
)

const hostname = "/system/config/hostname"

func both(a, b *gnmi.SetRequest) *gnmi.SetRequest { return amended(a, b.String()) }

func TestSet(t *testing.T) {
	const (
		eth1       = "/interfaces/interface[name=eth1]"
		mtu        = eth1 + "/config/mtu"
		net        = isisPath + "/global/config/net"
		statements = "/routing-policy/policy-definitions/policy-definition[name=leak]/statements"
		secret     = "/keychains/keychain[name=core]/keys/key[key-id=7]/config/secret-key"
	)
	typed := func(value string) *gnmi.SetRequest {
		return &gnmi.SetRequest{Update: []*gnmi.Update{amended(&gnmi.Update{Path: parsePath(mtu)}, "val:{"+value+"}")}}
	}
	for _, c := range []struct {
		name    string
		request *gnmi.SetRequest
		path    string
		want    []string // values
	}{
		{"number for a string", update(hostname, "61"), hostname, []string{`"61"`}},
		{"string for a number", update(mtu, `"1400"`), mtu, []string{"1400"}},
		{"uint_val", typed("uint_val:1400"), mtu, []string{"1400"}},
		{"int_val", typed("int_val:1400"), mtu, []string{"1400"}},
		{"string_val", typed(`string_val:"1400"`), mtu, []string{"1400"}},
		{"double_val", typed("double_val:1400"), mtu, []string{"1400"}},
		{"float_val", typed("float_val:1400"), mtu, []string{"1400"}},
		{"ascii_val", typed(`ascii_val:"1400"`), mtu, []string{"1400"}},
		{
			"YAML in an ascii_val",
			replaceByText(eth1+"/config", "# a comment\nmtu: 1400"),
			eth1 + "/config",
			[]string{`{"mtu":1400,"name":"eth1"}`},
		},
		{"the last update wins", both(update(mtu, "1300"), update(mtu, "1400")), mtu, []string{"1400"}},
		{"update follows replace", both(update(mtu, "1400"), replace(mtu, "1300")), mtu, []string{"1400"}},
		{
			"prefix and origin",
			amended(update("config/hostname", `"x"`), `prefix:{origin:"openconfig" elem:{name:"system"}}`),
			hostname,
			[]string{`"x"`},
		},
		{"leaflist_val", &gnmi.SetRequest{Update: []*gnmi.Update{
			amended(&gnmi.Update{Path: parsePath(net)},
				`val:{leaflist_val:{element:{string_val:"49.0000.0000.0001.00"}}}`),
		}}, net, []string{`["49.0000.0000.0001.00"]`}},
		{
			"scalar for a leaf-list",
			update(net, `"49.00FF.0000.0000.0001.00"`),
			net,
			[]string{`["49.00ff.0000.0000.0001.00"]`},
		},
		{
			"update merges",
			update(eth1+"/config", `{"mtu":1400,"name":"eth1"}`),
			eth1 + "/config/description",
			[]string{`"to r65"`},
		},
		{
			"replace drops",
			replace(eth1+"/config", `{"mtu":1400}`),
			eth1 + "/config",
			[]string{`{"mtu":1400,"name":"eth1"}`},
		},
		{
			"replace a list",
			replace("/interfaces/interface", `[{"config":{"name":"eth7"}}]`),
			"/interfaces/interface/config/name",
			[]string{`"eth7"`},
		},
		{
			"replace the root",
			replace("/", `{"openconfig-system:system":{"config":{"hostname":"x"}}}`),
			"/",
			[]string{`{"system":{"config":{"hostname":"x"}}}`},
		},
		{
			"wrapped value",
			replace("/system", `{"system":{"config":{"hostname":"x"}}}`),
			"/system",
			[]string{`{"config":{"hostname":"x"}}`},
		},
		{
			"entry keeps its place",
			replace(statements+"/statement[name=z-first]", `{"name":"z-first"}`),
			statements + "/statement/name",
			[]string{`"z-first"`, `"a-second"`},
		},
		{
			"new entry goes last",
			update(statements+"/statement[name=m]", "{}"),
			statements + "/statement/name",
			[]string{`"z-first"`, `"a-second"`, `"m"`},
		},
		{"delete an entry", remove(eth1), "/interfaces/interface/config/name", []string{`"lo"`, `"eth2"`}},
		{"delete by wildcard", remove("/interfaces/.../mtu"), "/interfaces/interface/config/mtu", nil},
		{"delete what is absent", remove("/interfaces/interface[name=eth9]/config/mtu"), mtu, []string{"9000"}},
		{"delete everything", remove("/"), "/", nil},
		{
			"delete comes first",
			both(update(mtu, "1400"), remove(eth1)),
			eth1 + "/config",
			[]string{`{"mtu":1400,"name":"eth1"}`},
		},
		{"only the result must be valid", both(remove(secret), update(secret, "1234")), hostname, []string{`"r61"`}},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := newRig(t, "testdata/full.yaml")
			r.set(c.request)
			var got []string
			for _, line := range must(r.get(amended(getOf(c.path), "type:CONFIG"))) {
				_, value, _ := strings.Cut(line, " ")
				got = append(got, value)
			}
			equal(t, got, c.want)
			equal(t, must(parseConfig("", must(r.store.Config()).Tree)).typed, r.router.now().config)
		})
	}
}

func TestRefusedSetChangesNothing(t *testing.T) {
	const (
		circuit = isisPath + "/interfaces/interface[interface-id=eth9]"
		static  = instancePath +
			"/protocols/protocol[identifier=STATIC][name=DEFAULT]/static-routes/static[prefix=10.9.0.0/16]"
		key = "/keychains/keychain[name=core]/keys/key[key-id=7]"
		set = "/routing-policy/defined-sets/prefix-sets/prefix-set[name=loopbacks]"
	)
	r := newRig(t, "testdata/full.yaml")
	before := r.router.now().config
	for _, c := range []struct {
		request *gnmi.SetRequest
		code    codes.Code
		text    string
	}{
		{update("/system/config/domain-name", `"x"`), codes.NotFound, `/system/config: "domain-name" is not supported`},
		{update("/system", `{"config":{"motd":1}}`), codes.NotFound, `/system/config: "motd" is not supported`},
		{update("/system/state/hostname", `"x"`), codes.InvalidArgument, "/system/state/hostname: this is state"},
		{remove("/system/state"), codes.InvalidArgument, "this is state"},
		{remove("/interfaces/interface[name=eth1]/config/name"), codes.InvalidArgument, "this is a key"},
		{update("/interfaces/interface/config/mtu", "1500"), codes.InvalidArgument, "wildcard"},
		{
			update("/interfaces/interface[name=eth1]/config/mtu", "-1"),
			codes.InvalidArgument,
			`[name=eth1]/config/mtu: "-1" is not a whole number`,
		},
		{
			update("/interfaces/interface[name=eth1]/config", `{"name":"eth2"}`),
			codes.InvalidArgument,
			"differs from the entry's key",
		},
		{
			replace("/interfaces/interface[name=eth1]", "{}"),
			codes.InvalidArgument,
			"[name=eth1]: an entry cannot be replaced with {}",
		},
		{
			replaceByText("/interfaces/interface[name=eth1]", "{}"),
			codes.InvalidArgument,
			"[name=eth1]: an entry cannot be replaced with {}",
		},
		{replace("/", "null"), codes.InvalidArgument, "/: null is no value"},
		{replace("/interfaces/interface", "null"), codes.InvalidArgument, "/interfaces/interface: null is no value"},
		{replace("/system", `{"system":null}`), codes.InvalidArgument, "/system: null is no value"},
		{replace(hostname, "null"), codes.InvalidArgument, "hostname: null is no value"},
		{update(isisPath+"/global/config/net", "null"), codes.InvalidArgument, "net: null is no value"},
		{remove("/keychains/keychain[name=x]/keys/key[key-id=x]"), codes.InvalidArgument, "key key-id"},
		{
			amended(new(gnmi.SetRequest),
				`delete:{elem:{name:"interfaces"} elem:{name:"interface" key:{key:"name" value:""}}}`),
			codes.InvalidArgument,
			"key name",
		},
		{update("/system", `{"config":`), codes.InvalidArgument, "JSON: unexpected EOF"},
		{update("/system", strings.Repeat("[", 100)), codes.InvalidArgument, "nested deeper"},
		{&gnmi.SetRequest{Update: []*gnmi.Update{{Path: parsePath(hostname)}}}, codes.InvalidArgument, "no val"},
		{
			amended(new(gnmi.SetRequest), `update:{val:{bytes_val:"x"}}`),
			codes.Unimplemented,
			"bytes_val is not supported",
		},
		{
			amended(new(gnmi.SetRequest), `update:{val:{float_val:16777217}}`),
			codes.InvalidArgument,
			"may have been rounded",
		},
		{
			amended(new(gnmi.SetRequest), `update:{path:{origin:"cli"} val:{ascii_val:"x"}}`),
			codes.Unimplemented,
			`origin "cli"`,
		},
		{replaceByText("/system", "# nothing"), codes.InvalidArgument, "/system: the text is empty"},
		{replaceByText("/system", "config:\n  motd: x"), codes.NotFound, `line 2: /system/config: "motd"`},
		{asking("rehearse", new(gnmi.SetRequest)), codes.Unimplemented, "registered_ext 999"},
		{asking(dryRun, asking(report, new(gnmi.SetRequest))), codes.InvalidArgument, "twice"},
		{asking(dryRun, commit(nil, `id:"a" commit:{}`)), codes.InvalidArgument, "dry-run changes nothing"},
		{amended(new(gnmi.SetRequest), "union_replace:{}"), codes.Unimplemented, "union_replace"},
		{amended(new(gnmi.SetRequest), "extension:{master_arbitration:{}}"), codes.Unimplemented, "master_arbitration"},
		{remove(isisPath + "/global/config/net"), codes.InvalidArgument, "config/net: IS-IS needs a NET"},
		{
			update(isisPath+"/global/config/net", `["49.0000.0000.0001.00","49.0000.0000.0002.00"]`),
			codes.InvalidArgument,
			"one system ID",
		},
		{
			update(isisPath+"/zones/zone[zone-id=7]", "{}"),
			codes.InvalidArgument,
			"/zones/zone: it has 2 entries; the limit is 1",
		},
		{update(circuit+"/zone/config/zone-id", "7"), codes.InvalidArgument, "zone 7, which is not configured"},
		{
			update(circuit+"/authentication/config/enabled", "true"),
			codes.InvalidArgument,
			"neither auth-password nor keychain",
		},
		{remove("/keychains"), codes.InvalidArgument, `config/keychain: there is no key chain "core"`},
		{remove("/keychains/keychain/keys"), codes.InvalidArgument, "has no key"},
		{remove(key + "/config/secret-key"), codes.InvalidArgument, "secret-key is missing"},
		{update(key+"/send-lifetime/config/start-time", "1800000000"), codes.InvalidArgument, "nanoseconds"},
		{remove("/routing-policy"), codes.InvalidArgument, `there is no policy "leak"`},
		{remove(set), codes.InvalidArgument, `there is no prefix set "loopbacks"`},
		{
			update(set+"/prefixes/prefix[ip-prefix=10.0.0.0/8][masklength-range=4..40]", "{}"),
			codes.InvalidArgument,
			"within 8..32",
		},
		{remove("/interfaces/interface[name=lo]"), codes.InvalidArgument, "no configured IPv4 address to borrow"},
		{update(strings.Replace(static, ".0.0/", ".0.1/", 1), "{}"), codes.InvalidArgument, "write 10.9.0.0/16"},
		{update(static, "{}"), codes.InvalidArgument, "needs a next hop"},
		{
			update("/network-instances/network-instance[name=red]", "{}"),
			codes.InvalidArgument,
			`"red" does not match DEFAULT`,
		},
	} {
		_, err := r.client.Set(r.ctx, both(replace(hostname, `"changed"`), c.request))
		wantStatus(t, err, c.code, c.text)
	}
	if r.router.now().config != before || must(r.store.Config()) != nil {
		t.Error("a refused Set reached the router or the store")
	}
	equal(t, must(r.get(getOf(hostname))), []string{hostname + ` "r61"`})
}

// wantHostname checks the router, the answers, and what a restart would find.
func (r *rig) wantHostname(running, stored string) {
	r.Helper()
	equal(r, r.router.now().config.Hostname, running)
	equal(r, must(r.get(getOf(hostname))), []string{hostname + ` "` + running + `"`})
	equal(r, must(parseConfig("", must(r.store.Config()).Tree)).typed.Hostname, stored)
}

func TestRouterOrDiskRefuses(t *testing.T) {
	r := newRig(t, "")
	r.set(update(hostname, `"old"`))
	refused := func(code codes.Code, text string) {
		t.Helper()
		_, err := r.client.Set(r.ctx, update(hostname, `"new"`))
		wantStatus(t, err, code, text)
		r.wantHostname("old", "old")
	}
	r.router.with(func(s *routerState) { s.check = func(*config.Router) error { return errors.New("not now") } })
	refused(codes.FailedPrecondition, "not now")

	r.router.with(func(s *routerState) {
		s.check = nil
		s.late = errors.New("no longer")
	})
	refused(codes.FailedPrecondition, "no longer")

	r.router.with(func(s *routerState) { s.late = nil })
	if err := os.Symlink("/dev/full", r.store.Path(store.ConfigFile+".new")); err != nil {
		t.Fatal(err)
	}
	refused(codes.Internal, "no space left")

	r.set(update(hostname, `"new"`))
	r.wantHostname("new", "new")
}

func TestSetResponse(t *testing.T) {
	r := newRig(t, "")
	request := both(both(update(hostname, `"b"`), replace("/system", "{}")),
		amended(remove("/interfaces"), `prefix:{target:"r1"}`))
	response := must(r.client.Set(r.ctx, request))
	got := []string{response.GetPrefix().GetTarget()}
	for _, result := range response.GetResponse() {
		got = append(got, result.GetOp().String()+" "+joinPath(nil, result.GetPath()))
	}
	equal(t, got, []string{"r1", "DELETE /interfaces", "REPLACE /system", "UPDATE " + hostname})
	equal(t, response.GetTimestamp() > 0, true)
}

func TestWritingDesiredStateIsACommand(t *testing.T) {
	r := newRig(t, "testdata/edge.yaml")
	r.set(update(zonePath+"/config/desired-state", `"hidden"`))
	r.set(update(zonePath+"/config/desired-state", `"hidden"`))
	r.set(update(zonePath+"/config/leader-priority", "1"))
	r.set(update(isisPath+"/zones", `{"zone":[{"zone-id":600,"config":{"desired-state":"visible"}}]}`))
	r.set(remove(zonePath + "/config/desired-state"))
	equal(t, r.router.now().commands, []config.Intent{config.Hidden, config.Hidden, config.Visible})
}

func commit(request *gnmi.SetRequest, fields string) *gnmi.SetRequest {
	if request == nil {
		request = new(gnmi.SetRequest)
	}
	return amended(request, "extension:{commit:{"+fields+"}}")
}

func TestCommitConfirmed(t *testing.T) {
	r := newRig(t, "")
	r.set(update(hostname, `"old"`))
	refused := func(request *gnmi.SetRequest, code codes.Code, text string) {
		t.Helper()
		_, err := r.client.Set(r.ctx, request)
		wantStatus(t, err, code, text)
	}
	refused(commit(nil, `id:"a" confirm:{}`), codes.FailedPrecondition, "no commit")
	refused(commit(nil, `commit:{}`), codes.InvalidArgument, "needs an id")

	refused(commit(nil, `id:"a" commit:{rollback_duration:{seconds:-1}}`), codes.InvalidArgument, "above 0")

	r.set(commit(update(hostname, `"cancelled"`), `id:"a" commit:{}`))
	r.wantHostname("cancelled", "old")
	refused(update(hostname, `"x"`), codes.FailedPrecondition, `"a" awaits`)
	refused(new(gnmi.SetRequest), codes.FailedPrecondition, `"a" awaits`)
	refused(commit(nil, `id:"c" commit:{}`), codes.FailedPrecondition, `"a" awaits`)
	refused(commit(nil, `id:"a" set_rollback_duration:{}`), codes.InvalidArgument, "above 0")
	refused(commit(nil, `id:"b" confirm:{}`), codes.InvalidArgument, `not "b"`)
	refused(commit(update(hostname, `"x"`), `id:"a" confirm:{}`), codes.InvalidArgument, "anything else")
	r.set(commit(nil, `id:"a" cancel:{}`))
	r.wantHostname("old", "old")

	r.set(commit(update(hostname, `"confirmed"`), `id:"b" commit:{rollback_duration:{}}`))
	r.set(commit(nil, `id:"b" confirm:{}`))
	r.wantHostname("confirmed", "confirmed")

	r.set(commit(update(hostname, `"forgotten"`), `id:"c" commit:{}`))
	changes := r.subscribe(hostname, "updates_only:true")
	changes.untilSync()
	r.set(commit(nil, `id:"c" set_rollback_duration:{rollback_duration:{nanos:1}}`))
	changes.want(hostname + ` "confirmed"`)
	r.wantHostname("confirmed", "confirmed")
}

func TestRollbackRevealsAZoneBeforeRemovingIt(t *testing.T) {
	r := newRig(t, "testdata/edge.yaml")
	r.set(both(remove(isisPath+"/zones"), remove(isisPath+"/interfaces/interface/zone")))
	r.set(commit(update(zonePath+"/config/desired-state", `"hidden"`), `id:"a" commit:{}`))
	r.router.with(func(s *routerState) {
		s.check = func(c *config.Router) error {
			if c.ISIS.Zone == nil && len(r.router.now().commands) < 2 {
				return errors.New("the zone is hidden")
			}
			return nil
		}
	})
	changes := r.subscribe(zonePath+"/config/zone-id", "updates_only:true")
	changes.untilSync()
	_, err := r.client.Set(r.ctx, commit(nil, `id:"a" cancel:{}`))
	wantStatus(t, err, codes.FailedPrecondition, "the zone is hidden")
	changes.want("delete " + zonePath + "/config/zone-id")
	equal(t, r.router.now().commands, []config.Intent{config.Hidden, config.Visible})
}
