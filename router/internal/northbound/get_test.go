package northbound

import (
	"encoding/base64"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/openconfig/gnmi/proto/gnmi"
	"github.com/openconfig/gnmi/proto/gnmi_ext"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/encoding/prototext"
	"google.golang.org/protobuf/proto"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// amended is a request with more fields, in protobuf's text form.
func amended[M proto.Message](request M, text string) M {
	more := request.ProtoReflect().New().Interface()
	proto.Merge(request, must(more, prototext.Unmarshal([]byte(text), more)))
	return request
}

func TestGet(t *testing.T) {
	const (
		eth1          = "/interfaces/interface[name=eth1]"
		r65           = lspPath + "[lsp-id=0000.0000.0065.00-00]"
		route         = instancePath + "/afts/ipv4-unicast/ipv4-entry"
		parallelLinks = r65 + "/tlvs/tlv[type=EXTENDED_IS_REACHABILITY]/extended-is-reachability" +
			"/neighbors/neighbor[system-id=0000.0000.0061]/instances"
	)
	r := newRig(t, "testdata/edge.yaml")
	for _, c := range []struct {
		name, path, more string
		want             []string
	}{
		{"leaf", "/system/config/hostname", "", []string{`/system/config/hostname "r61"`}},
		{
			"container",
			"/system",
			"",
			[]string{`/system {"config":{"hostname":"r61"},"state":{"hostname":"r61","software-version":"1.2"}}`},
		},
		{"config", "/system", "type:CONFIG", []string{`/system {"config":{"hostname":"r61"}}`}},
		{"state", "/system", "type:STATE", []string{`/system {"state":{"hostname":"r61","software-version":"1.2"}}`}},
		{
			"operational",
			eth1 + "/state",
			"type:OPERATIONAL",
			[]string{eth1 + `/state {"admin-status":"UP","ifindex":2,"oper-status":"UP"}`},
		},
		{"RFC 7951", "/system/config", "encoding:JSON_IETF", []string{`/system/config {"ttz-system:hostname":"r61"}`}},
		{"proto", eth1 + "/state/mtu", "encoding:PROTO", []string{eth1 + "/state/mtu uint_val:9500"}},
		{
			"prefix",
			"hostname",
			`prefix:{elem:{name:"system"} elem:{name:"state"}}`,
			[]string{`/system/state/hostname "r61"`},
		},
		{
			"module prefix",
			"/openconfig-system:system/ttz-system:config/hostname",
			"",
			[]string{`/system/config/hostname "r61"`},
		},
		{"default by name", eth1 + "/config/enabled", "", []string{eth1 + "/config/enabled true"}},
		{"default left out", eth1 + "/config", "", []string{eth1 + `/config {"name":"eth1"}`}},
		{"only configured entries", "/interfaces/interface/config/name", "type:CONFIG", []string{
			`/interfaces/interface[name=lo]/config/name "lo"`,
			eth1 + `/config/name "eth1"`,
			`/interfaces/interface[name=eth2]/config/name "eth2"`,
		}},
		{"key wildcard", "/interfaces/interface[name=*]/state/oper-status", "", []string{
			`/interfaces/interface[name=lo]/state/oper-status "UP"`,
			eth1 + `/state/oper-status "UP"`,
			`/interfaces/interface[name=eth2]/state/oper-status "NOT_PRESENT"`,
			`/interfaces/interface[name=spare]/state/oper-status "DOWN"`,
		}},
		{
			"name wildcard",
			"/system/*/hostname",
			"",
			[]string{`/system/config/hostname "r61"`, `/system/state/hostname "r61"`},
		},
		{"any depth", "/.../phase", "", []string{zonePath + `/state/phase "visible"`}},
		{"wildcard with no match", "/keychains/keychain", "", nil},
		{
			"depth",
			eth1,
			"type:CONFIG extension:{depth:{level:2}}",
			[]string{eth1 + ` {"name":"eth1","config":{"name":"eth1"}}`},
		},
		{"nothing within the depth", "/system", "extension:{depth:{level:1}}", nil},
		{
			"inherited value",
			isisPath + "/interfaces/interface[interface-id=eth1]/.../af[afi-name=IPV6]/state/metric",
			"",
			[]string{
				eth1Level2Path + "/afi-safi/af[afi-name=IPV6][safi-name=UNICAST]/state/metric 20",
			},
		},
		{
			"bad UTF-8",
			adjacencyPath + "/state/hostname",
			"encoding:PROTO",
			[]string{adjacencyPath + "/state/hostname string_val:\"r65\uFFFD<script>\""},
		},
		{"one LSP", r65 + "/state/sequence-number", "", []string{r65 + "/state/sequence-number 7"}},
		{"parallel links", r65 + "/tlvs/tlv/extended-is-reachability/.../instance/state/metric", "", []string{
			parallelLinks + "/instance[id=0]/state/metric 10",
			parallelLinks + "/instance[id=1]/state/metric 20",
		}},
		{
			"a prefix listed twice",
			r65 + "/tlvs/tlv/extended-ipv4-reachability/prefixes/prefix/state/metric",
			"",
			[]string{
				r65 + "/tlvs/tlv[type=EXTENDED_IPV4_REACHABILITY]/extended-ipv4-reachability" +
					"/prefixes/prefix[prefix=10.255.0.65/32]/state/metric 9",
			},
		},
		{"unknown TLVs", r65 + "/undefined-tlvs/undefined-tlv[type=200]/state", "", []string{
			r65 + `/undefined-tlvs/undefined-tlv[type=200]/state ` +
				`{"further-values":["Ag=="],"length":1,"type":200,"value":"AQ=="}`,
		}},
		{"one route", route + "[prefix=10.1.0.0/16]/state", "", []string{
			route + `[prefix=10.1.0.0/16]/state ` +
				`{"discard":true,"metric":0,"origin-protocol":"STATIC","prefix":"10.1.0.0/16"}`,
		}},
	} {
		t.Run(c.name, func(t *testing.T) { equal(t, must(r.get(amended(getOf(c.path), c.more))), c.want) })
	}
}

func TestGetRefuses(t *testing.T) {
	r := newRig(t, "testdata/edge.yaml")
	for _, c := range []struct {
		path, more string
		code       codes.Code
		text       string
	}{
		{"/system/ntp", "", codes.Unimplemented, `/system: "ntp" is not supported here`},
		{"/cisco:system", "", codes.Unimplemented, `"cisco:system"`},
		{"/interfaces/interface[name=eth9]", "", codes.NotFound, "[name=eth9]"},
		{"/interfaces/interface[name=eth9]", "extension:{depth:{level:1}}", codes.NotFound, "[name=eth9]"},
		{lspPath + "[lsp-id=0000.0000.0099.00-00]", "", codes.NotFound, "0099"},
		{"/interfaces/interface[id=1]", "", codes.InvalidArgument, `"id" is not one of its keys`},
		{isisPath + "/levels/level[level-number=3]", "", codes.InvalidArgument, "range 1 to 2"},
		{strings.Repeat("/...", 65), "", codes.InvalidArgument, "limit is 64"},
		{"/", `prefix:{origin:"cli"}`, codes.Unimplemented, `origin "cli"`},
		{"/", "encoding:ASCII", codes.Unimplemented, "ASCII"},
		{"/", `use_models:{name:"ttz-system"}`, codes.Unimplemented, "use_models"},
		{"/", "extension:{history:{snapshot_time:1}}", codes.Unimplemented, "history"},
	} {
		_, err := r.get(amended(getOf(c.path), c.more))
		wantStatus(t, err, c.code, c.text)
	}
}

func TestANeighbourWithTwoPortsOnALANIsShownByTheOneThatIsUp(t *testing.T) {
	const adjacencies = isisPath + "/interfaces/interface/levels/level/adjacencies"
	r := newRig(t, "testdata/edge.yaml")
	want := must(r.get(getOf(adjacencies + "/adjacency/state/neighbor-snpa")))
	r.publishStatus(func(s *state.ISIS) {
		l := &s.Circuits[0].Levels[0]
		second := l.Adjacencies[0]
		second.State = pdu.Initializing
		second.MAC = pdu.MAC{2, 5: 99}
		l.Adjacencies = append(l.Adjacencies, second)
	})
	equal(t, must(r.get(getOf(adjacencies+"/adjacency/state/neighbor-snpa"))), want)
}

func TestRouteLeadsToItsNextHop(t *testing.T) {
	r := newRig(t, "")
	last := func(path string) string {
		line := must(r.get(getOf(instancePath + "/afts/" + path)))[0]
		return line[strings.LastIndex(line, " ")+1:]
	}
	group := last("ipv6-unicast/ipv6-entry[prefix=2001:DB8:FF::65/128]/state/next-hop-group")
	index := last("next-hop-groups/next-hop-group[id=" + group + "]/next-hops/next-hop/index")
	equal(t, last("next-hops/next-hop[index="+index+"]/state/ip-address"), `"fe80::2"`)
	equal(t, last("next-hops/next-hop[index="+index+"]/interface-ref/state/interface"), `"eth1"`)
}

func TestOnlyWhatIsAskedForIsRead(t *testing.T) {
	r := newRig(t, "testdata/edge.yaml")
	for path, want := range map[string][]string{
		"/system":                           nil,
		isisPath + "/global/config":         nil,
		"/interfaces":                       {"links"},
		zonePath:                            {"status"},
		lspPath:                             {"L2"},
		instancePath + "/afts/ipv4-unicast": {"routes"},
	} {
		r.router.with(func(s *routerState) { s.reads = nil })
		must(r.get(getOf(path)))
		equal(t, r.router.now().reads, want)
	}
}

func TestSecretsAreNeverShown(t *testing.T) {
	r := newRig(t, "testdata/full.yaml")
	const leaf = isisPath + "/levels/level[level-number=1]/authentication/config/auth-password"
	r.set(update(leaf, `"secret-new"`))
	_, tooLong := r.client.Set(r.ctx, update(leaf, `"`+strings.Repeat("secret-", 40)+`"`))
	wantStatus(t, tooLong, codes.InvalidArgument, "the secret must have 1 to 254 characters")
	_, err := r.get(getOf(leaf))
	wantStatus(t, err, codes.NotFound, "auth-password")

	shown := must(r.get(getOf("/")))
	shown = append(shown, r.subscribe("/", "mode:ONCE").untilSync()...)
	shown = append(shown, r.subscribe("/", "mode:STREAM").untilSync()...)
	for _, quoted := range regexp.MustCompile(`"[\w+/=]{12,}"`).FindAllString(strings.Join(shown, "\n"), -1) {
		decoded, _ := base64.StdEncoding.DecodeString(strings.Trim(quoted, `"`)) // most are no base64
		shown = append(shown, string(decoded))
	}
	all := strings.Join(shown, "\n") + r.logged() + tooLong.Error()
	if i := strings.Index(all, "secret-"); i >= 0 {
		t.Errorf("a secret is shown: %s", all[max(0, i-80):min(len(all), i+20)])
	}
}

func TestCapabilities(t *testing.T) {
	r := newRig(t, "")
	response := must(r.client.Capabilities(r.ctx, new(gnmi.CapabilityRequest), grpc.UseCompressor("gzip")))
	want := regexp.MustCompile(`name:"ttz-zone".*version:"\d{4}-\d\d-\d\d".*JSON_IETF.*gNMI_version:"0\.\d+`)
	if !want.MatchString(response.String()) {
		t.Errorf("capabilities: %v", response)
	}
	_, err := r.client.Capabilities(r.ctx, &gnmi.CapabilityRequest{Extension: []*gnmi_ext.Extension{{}}})
	wantStatus(t, err, codes.Unimplemented, "extension")
}

func TestRecordedGnmicRequests(t *testing.T) {
	recorded := testdata(t, "gnmic-requests.txt")
	r := newRig(t, "testdata/edge.yaml")
	sent := 0
	for recorded.Scan() {
		kind, body, _ := strings.Cut(recorded.Text(), " {")
		body = strings.TrimSuffix(body, "}")
		var err error
		switch kind {
		case "CapabilityRequest":
			_, err = r.client.Capabilities(r.ctx, amended(new(gnmi.CapabilityRequest), body))
		case "GetRequest":
			_, err = r.client.Get(r.ctx, amended(new(gnmi.GetRequest), body))
		case "SetRequest":
			_, err = r.client.Set(r.ctx, amended(new(gnmi.SetRequest), body))
		case "SubscribeRequest":
			r.open(amended(new(gnmi.SubscribeRequest), body)).untilSync()
		default:
			continue
		}
		sent++
		if err != nil {
			t.Errorf("%s: %v", recorded.Text(), err)
		}
	}
	equal(t, sent, 24)
}

// The large parts of LSPs and zones are rendered only for a query that can show them.
func TestDepthShowsAllThatIsWithinIt(t *testing.T) {
	r := newRig(t, "testdata/edge.yaml")
	for _, at := range []string{
		strings.TrimSuffix(lspPath, "/lsp"),
		lspPath + "[lsp-id=0000.0000.0065.00-00]/tlvs",
		isisPath + "/zones",
	} {
		leaves := func(depth, limit int) (paths []string) {
			options := fmt.Sprintf("encoding:PROTO extension:{depth:{level:%d}}", limit)
			reply := must(r.client.Get(r.ctx, amended(getOf(at), options)))
			for _, u := range reply.GetNotification()[0].GetUpdate() {
				if len(u.GetPath().GetElem())-len(parsePath(at).GetElem()) <= depth {
					paths = append(paths, joinPath(nil, u.GetPath()))
				}
			}
			return paths
		}
		for depth := 1; depth <= 8; depth++ {
			equal(t, leaves(depth, depth), leaves(depth, 0))
		}
	}
}
