package northbound

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/state"
)

const bgpPath = instancePath + "/protocols/protocol[identifier=BGP][name=DEFAULT]/bgp"

func busyBGP() *state.BGP {
	counts := config.Some(state.PrefixCounts{Received: 4, Accepted: 3, Best: 2, Sent: 1})
	return &state.BGP{
		Problem:       "no port",
		Paths:         4,
		Prefixes:      3,
		Redistributed: 2,
		Refused:       1,
		Neighbors: []state.Neighbor{{
			Address:     addr("2001:db8::1"),
			Session:     state.SessionEstablished,
			Problem:     "too many",
			Established: time.Unix(1_800_000_000, 0),
			Transitions: 1,
			HoldTime:    30 * time.Second,
			Prefixes:    [2]config.Optional[state.PrefixCounts]{config.IPv6: counts},
		}},
	}
}

// runBGP gives the router a speaker's status, and a route of each family.
func (r *rig) runBGP() {
	r.feed.BGP(busyBGP())
	r.router.with(func(s *routerState) {
		for _, route := range []state.Route{
			viaEth1("192.0.2.0/24", "10.0.1.1"),
			viaEth1("2001:db8:a1::/48", "fe80::2"),
		} {
			route.Source = config.FromBGP
			route.Level = 0
			route.Detail = &state.Detail{Exit: route.Prefix.Addr().Next()}
			s.routes = append(s.routes, route)
		}
	})
}

func TestBGPLeaves(t *testing.T) {
	const s = time.Second
	in := []config.Statement{{
		BGP: config.BGPActions{LocalPref: config.Some[uint32](200), MED: config.Some(config.MED{Value: 7})},
	}}
	out := []config.Statement{{
		BGP: config.BGPActions{MED: config.Some(config.MED{FromIGP: true}), NextHopSelf: true, Prepend: 2},
	}}
	timers := config.SessionTimers{ConnectRetry: 10 * s, Hold: 90 * s, Keepalive: 30 * s}
	accept := config.Filter{AcceptByDefault: true}
	equal(t, loadFile("testdata/bgp.yaml").typed.BGP, &config.BGP{
		AS:               65000,
		RouterID:         addr("10.255.0.61"),
		ExternalDistance: 170,
		InternalDistance: 100,
		AlwaysCompareMED: true,
		PrefixLimit:      50,
		Originate:        []config.Redistribution{{Source: config.FromISIS, Filter: config.Filter{Statements: out}}},
		IntoISIS:         [2]config.Filter{config.IPv6: accept},
		Collectors: []config.Collector{{
			Session:       config.Session{Address: addr("192.0.2.9"), AS: 65009},
			Timers:        timers,
			View:          config.RealView,
			Instance:      7,
			DefaultRoutes: true,
		}},
		Neighbors: []config.Neighbor{{
			Session: config.Session{
				Address:  addr("10.255.0.63"),
				AS:       65000,
				Disabled: true,
				Families: [2]bool{true},
				Cluster:  addr("0.0.0.9"),
			},
			Timers: timers,
			Import: accept,
			Export: accept,
		}, {
			Session: config.Session{Address: addr("192.0.2.1"), AS: 65002, Families: [2]bool{true}},
			Timers:  timers,
		}, {
			Session: config.Session{
				Address:      addr("2001:db8::1"),
				LocalAddress: addr("2001:db8::61"),
				AS:           4200000001,
				Passive:      true,
				Password:     "secret-x1",
				MultihopTTL:  3,
				Families:     [2]bool{false, true},
			},
			Timers:      config.SessionTimers{ConnectRetry: 5 * s, Hold: 30 * s, Keepalive: 4 * s},
			MaxPrefixes: [2]uint32{400, 600},
			Import:      config.Filter{Statements: in, AcceptByDefault: true},
			Export:      config.Filter{Statements: out, AcceptByDefault: true},
		}},
	})
}

func TestBadBGPIsRefusedWithCauseAndPlace(t *testing.T) {
	wantRefusals(t, "testdata/bgp.yaml", []badEdit{
		{"as: 65000, router-id", "router-id", "bgp/global: as is missing"},
		{", router-id: 10.255.0.61", "", "bgp/global: it needs a router-id"},
		{"peer-as: 65009", "", "neighbor[neighbor-address=192.0.2.9]: peer-as is missing"},
		{
			"[{afi-safi-name: LINKSTATE",
			"[{afi-safi-name: IPV4_UNICAST}, {afi-safi-name: LINKSTATE",
			"can have no other afi-safi",
		},
		{"afi-safi-name: LINKSTATE", "afi-safi-name: IPV4_UNICAST", "this belongs in afi-safi LINKSTATE"},
		{
			"LINKSTATE,",
			"LINKSTATE, ipv4-unicast: {prefix-limit: {config: {max-prefixes: 1}}},",
			"the prefix limit of another family",
		},
		{"config: {peer-as: 65009}", "transport: {config: {passive-mode: true}}", "cannot have passive-mode"},
		{
			"config: {peer-as: 65009}",
			"route-reflector: {config: {route-reflector-client: true}}",
			"no link state is reflected",
		},
		{"config: {peer-as: 65009}", "apply-policy: {config: {export-policy: out}}", "no policy applies to link state"},
		{"peer-as: 65002", "", "neighbor[neighbor-address=192.0.2.1]: peer-as is missing"},
		{"192.0.2.1", "224.0.0.1", "must be unicast"},
		{"192.0.2.1", `"fe80::1"`, "not link-local"},
		{`"2001:db8::61"`, "10.0.0.1", "of the neighbour's family"},
		{`"2001:db8::61"`, `"2001:db8::1"`, "the neighbour's own"},
		{"secret-x1", strings.Repeat("x", 81), "more than 80 bytes"},
		{"keepalive-interval: 4", "keepalive-interval: 30", "must be below hold-time"},
		{"peer-as: 65000", "peer-as: 65009", "only an iBGP neighbour"},
		{"peer-as: 4200000001", "peer-as: 65000", "ebgp-multihop is for eBGP"},
		{"import-policy: in", "import-policy: out", "an import policy cannot"},
		{"export-policy: out", "export-policy: x", `export-policy: there is no policy "x"`},
		{"set-med: 7", "set-med: 4294967296", "does not fit 32 bits"},
		{"ipv4-unicast: {", "ipv6-unicast: {", "another family"},
		{"src-protocol: ISIS", "src-protocol: BGP", "from another source"},
		{"identifier: BGP", "identifier: STATIC", "this belongs in protocol BGP"},
	})
}

func TestBGPNeighboursAreLimited(t *testing.T) {
	r := newRig(t, "testdata/bgp.yaml")
	neighbors := func(count int) string {
		var all []string
		for i := range count {
			all = append(all, fmt.Sprintf(`{"neighbor-address":"2001:db8::%x","config":{"peer-as":65001}}`, i+1))
		}
		return "[" + strings.Join(all, ",") + "]"
	}
	r.set(replace(bgpPath+"/neighbors/neighbor", neighbors(256)))
	wantStatus(t, errorOf(r.client.Set(r.ctx, replace(bgpPath+"/neighbors/neighbor", neighbors(257)))),
		codes.InvalidArgument, "the limit is 256")
}

func TestBGPStateIsShownAndItsPasswordIsNot(t *testing.T) {
	r := newRig(t, "testdata/bgp.yaml")
	r.runBGP()
	all := strings.Join(must(r.get(getOf(bgpPath))), "\n")
	for _, want := range []string{
		`"session-state":"ESTABLISHED"`,
		`"received-pre-policy":4`,
		`"peer-type":"EXTERNAL"`,
	} {
		if !strings.Contains(all, want) || strings.Contains(all, "secret-x1") {
			t.Errorf("want %s and no password in %s", want, all)
		}
	}
}

func TestDocumentedBGP(t *testing.T) {
	c := must(parseConfig("bgp.md", []byte(examples(t, "bgp.md", "yaml")[0]))).typed.BGP
	equal(t, len(c.Neighbors), 2)
}
