package northbound

import (
	"bufio"
	"encoding/json"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/openconfig/gnmi/proto/gnmi"
	"github.com/openconfig/ygot/util"
	"github.com/openconfig/ygot/ytypes"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/northbound/tree"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/yang"
)

func loadFile(file string) *revision { return must(parseConfig(file, must(os.ReadFile(file)))) }

// badEdit replaces a piece of a good configuration. The error must then contain want.
type badEdit struct{ old, bad, want string }

// wantRefusals makes each edit in turn to the configuration in a file.
func wantRefusals(t *testing.T, file string, edits []badEdit) {
	t.Helper()
	good := string(must(os.ReadFile(file)))
	for _, e := range edits {
		_, err := parseConfig("", []byte(strings.Replace(good, e.old, e.bad, 1)))
		if err == nil || !strings.Contains(err.Error(), e.want) {
			t.Errorf("%q as %q: got %v, want %q", e.old, e.bad, err, e.want)
		}
	}
}

func leavesOf(s *tree.Schema) (leaves []*tree.Schema) {
	if s.IsLeaf() {
		return []*tree.Schema{s}
	}
	for _, child := range s.Children {
		leaves = append(leaves, leavesOf(child)...)
	}
	return leaves
}

func withoutKeys(path string) string {
	return regexp.MustCompile(`\[[^]]*]`).ReplaceAllString(path, "")
}

func TestDefaultsAreTheRoutersOwn(t *testing.T) {
	got := must(parseConfig("", []byte(`
network-instances: {network-instance: [{name: DEFAULT, protocols: {protocol: [{identifier: ISIS, name: DEFAULT, isis: {
  global: {config: {net: 49.0001.0000.0000.0061.00}},
  zones: {zone: [{zone-id: 600}]},
  interfaces: {interface: [{interface-id: eth1}]}}}]}}]}`)))
	want := config.DefaultISIS()
	want.SystemID = system(0x61)
	want.Areas = []pdu.Area{area("49.0001")}
	want.Zone = config.DefaultZone(600)
	want.Circuits = []config.Circuit{config.DefaultCircuit("eth1")}
	equal(t, got.typed, &config.Router{ISIS: want})
}

func TestFullConfiguration(t *testing.T) {
	const ms, s = time.Millisecond, time.Second
	at := func(offset int64) time.Time { return time.Unix(1_800_000_000+offset, 0) }
	chain := []config.Key{
		{
			Key:    pdu.Key{ID: 7, Algorithm: pdu.HMACSHA256, Secret: "secret-7"},
			Send:   config.Lifetime{Start: at(0), End: at(100)},
			Accept: config.Lifetime{Start: at(-10), End: at(200)},
		},
		{Key: pdu.Key{ID: 8, Algorithm: pdu.HMACSHA512, Secret: "secret-8"}, Send: config.Lifetime{Start: at(100)}},
	}
	text := func(secret string) []config.Key {
		return []config.Key{{Key: pdu.Key{Algorithm: pdu.ClearText, Secret: secret}}}
	}
	leak := []config.Statement{{
		Prefixes: config.Some(&config.PrefixSet{Invert: true, Ranges: []config.PrefixRange{
			{Prefix: prefix("10.255.0.0/16"), Min: 24, Max: 32}, {Prefix: prefix("192.0.2.0/24"), Min: 24, Max: 24},
		}}),
		Tags:              config.Some(&config.TagSet{Tags: []uint32{100, 200}, Invert: true}),
		SetMetric:         config.Some[pdu.Metric](5),
		SetTag:            config.Some[uint32](300),
		SetExternalMetric: config.Some(true),
		SetLevel:          config.Some(pdu.Level1),
		Result:            config.Accept,
	}, {Result: config.Reject}}
	level := func(keys []config.Key) config.CircuitLevel {
		return config.CircuitLevel{
			Metric:          15,
			IPv6Metric:      15,
			Priority:        64,
			HelloInterval:   3 * s,
			HelloMultiplier: 10,
			Authentication:  config.Authentication{Keys: keys, SendOnly: true},
		}
	}
	tuned := level(chain)
	tuned.IPv6Metric = 30
	tuned.Priority = 100
	tuned.HelloInterval = s
	tuned.HelloMultiplier = 4

	equal(t, loadFile("testdata/full.yaml").typed, &config.Router{
		Hostname: "r61",
		LogLevel: config.LogDebug,
		Interfaces: []config.Interface{
			{Name: "eth1", MTU: 9000, Addresses: []netip.Prefix{prefix("10.255.0.61/32")}},
			{Name: "eth2", Disabled: true},
			{Name: "lo", Addresses: []netip.Prefix{prefix("10.255.0.61/32"), prefix("2001:db8:ff::61/128")}},
		},
		Statics: []config.StaticRoute{
			{
				Prefix:   prefix("198.51.100.0/24"),
				Tag:      100,
				NextHops: []config.StaticNextHop{{Address: addr("10.0.1.1"), Interface: "eth1"}},
			},
			{Prefix: prefix("2001:db8:dead::/48")},
		},
		ISIS: &config.ISIS{
			SystemID:         system(0x61),
			Areas:            []pdu.Area{area("49.0001"), area("49.00ab")},
			Levels:           pdu.BothLevels,
			IPv6:             true,
			MultiTopology:    true,
			MaxPaths:         8,
			PurgeOrigin:      true,
			IgnoreAttached:   true,
			SuppressAttached: true,
			Overload:         config.Overload{Set: true, OnStart: true, StartDelay: 45 * s, HighMetric: true},
			Restart: config.Restart{
				Levels:        pdu.Level2Only,
				HelperOnly:    true,
				UnplannedOnly: true,
				T2:            [2]time.Duration{31 * s, 32 * s},
				T1:            5 * s,
				T1Expirations: 6,
				Drain:         33 * s,
			},
			LSPSize:       1400,
			LSPLifetime:   2000 * s,
			LSPRefresh:    1000 * s,
			LSPGeneration: config.GenerationDelay{First: 6 * ms, Second: 7 * ms, Max: 8 * ms},
			SPF: config.SPFDelay{
				Initial:     ms,
				Short:       2 * ms,
				Long:        3 * ms,
				TimeToLearn: 4 * ms,
				HoldDown:    5 * ms,
			},
			Level1To2: config.Filter{Statements: leak},
			Level2To1: config.Filter{Statements: leak, AcceptByDefault: true},
			Redistribute: []config.Redistribution{{
				Source: config.Static,
				IPv6:   true,
				Filter: config.Filter{Statements: leak, AcceptByDefault: true},
			}},
			Level: [2]config.Level{{
				MetricStyle:    config.Transition,
				Authentication: config.Authentication{Keys: text("0123"), SendOnly: true},
				ExemptLSP:      true,
				ExemptCSNP:     true,
				ExemptPSNP:     true,
			}, {
				Authentication:     config.Authentication{Keys: chain},
				TrafficEngineering: true,
				RouterID:           addr("10.255.0.61"),
				IPv6RouterID:       addr("2001:db8:ff::61"),
				Summaries: []config.Summary{{
					Prefix: prefix("10.1.0.0/16"),
					Metric: config.Some[pdu.Metric](9),
				}},
				Defaults: []config.DefaultRoute{{IPv6: true, Metric: 11, Always: true}},
			}},
			Circuits: []config.Circuit{{
				Interface:            "eth1",
				PointToPoint:         true,
				Padding:              config.PadNever,
				IPv4:                 true,
				IPv6:                 true,
				Levels:               pdu.BothLevels,
				Level:                [2]config.CircuitLevel{level(text("secret-eth1")), tuned},
				CSNPInterval:         12 * s,
				LSPPacing:            13 * ms,
				Zone:                 600,
				ResetGeneration:      3,
				RestartT1:            config.Some(7 * s),
				RestartT1Expirations: config.Some(8),
				BFD:                  config.BFD{Enabled: true, Transmit: 50 * ms, Receive: 51 * ms, Multiplier: 5},
				TrafficEngineering: config.LinkAttributes{
					AdminGroup:          config.Some[uint32](17),
					Metric:              config.Some[pdu.Metric](14),
					MaxBandwidth:        config.Some[uint64](10e9),
					ReservableBandwidth: config.Some[uint64](5e9),
				},
			}, {
				Interface:    "eth2",
				Passive:      true,
				Padding:      config.PadUntilHeard,
				Levels:       pdu.Level2Only,
				CSNPInterval: 10 * s,
				Level:        [2]config.CircuitLevel{level(nil), level(text("secret-eth2"))},
				BFD: config.BFD{
					Enabled:    true,
					Shutdown:   true,
					Transmit:   60 * ms,
					Receive:    61 * ms,
					Multiplier: 6,
				},
			}},
			ZoneCodes: pdu.ZoneCodes{Zone: 110, Virtual: 111},
			Zone: &config.Zone{
				ID:                600,
				Internal:          true,
				Levels:            pdu.Level1Only,
				Desired:           config.Hidden,
				Priority:          200,
				Hostname:          "pod",
				Note:              "ticket 4711",
				ExportLinkSubnets: true,
				FloodTime:         21 * ms,
				OutsideSPFTime:    22 * ms,
				HoldDown:          23 * ms,
				RankDelay:         24 * ms,
				Model:             pdu.MeshModel,
				HelloCheck:        true,
				AutoMigrate:       true,
				AutoMigrateDelay:  25 * ms,
				AllowJump:         true,
				Proxy:             config.DefaultZone(600).Proxy,
			},
		},
	})
}

// A leaf has an effect if deleting it from the full configuration, or giving it
// another value there, changes the typed configuration or has it refused.
func TestEveryConfigLeafHasAnEffect(t *testing.T) {
	labels := regexp.MustCompile(`^/interfaces/interface/config/(description|type)$|/neighbor/config/description$`)
	onlyOneValue := regexp.MustCompile(`/(interface-ref/config/subinterface|network-instance/config/type|` +
		`set-tag/config/mode|dataplane-type|multi-topology/config/safi-name)$`)
	full := loadFile("testdata/full.yaml")
	proxy := loadFile("testdata/proxy.yaml")
	segments := loadFile("testdata/segments.yaml")
	bgp := loadFile("testdata/bgp.yaml")
	schema := full.written.Schema
	base := full
	changes := func(root *tree.Node) bool {
		next, err := newRevision(root)
		return err != nil || !cmp.Equal(next.typed, base.typed, comparers()...)
	}
	for _, leaf := range leavesOf(schema) {
		name := leaf.String()
		if leaf.ReadOnly || leaf.Parent.Name != "config" || labels.MatchString(name) || onlyOneValue.MatchString(name) {
			continue
		}
		if key := leaf.Parent.Parent.Child(leaf.Name); key != nil && key.IsKey() {
			continue // TestFullConfiguration has an entry of every list
		}
		base = full
		switch {
		case strings.Contains(name, "/area-proxy/"):
			base = proxy
		case strings.Contains(name, "/segment-routing/") || strings.Contains(name, "/mpls/"):
			base = segments
		case strings.Contains(name, "/bgp"):
			base = bgp
		case strings.HasSuffix(name, "/zone/config/summaries"):
			base = loadFile("testdata/summaries.yaml")
		}
		effect := changes(must(tree.Delete(base.written, must(schema.Compile(parsePath(name).GetElem())))))
		owners := must(schema.Compile(parsePath(leaf.Parent.Parent.String()).GetElem()))
		for match := range owners.Matches(base.written) {
			for _, value := range []string{`false`, `"LEVEL_1"`, `"IPV6"`} {
				patch, err := tree.Patch(match.Path.To("config/"+leaf.Name), jsonUpdate("/", value).GetVal())
				effect = effect || (err == nil && changes(tree.Merge(base.written, patch)))
			}
		}
		if !effect {
			t.Errorf("%s has no effect", name)
		}
	}
}

func TestEveryStateLeafIsFilled(t *testing.T) {
	request := getOf("/")
	request.Path = append(request.Path, parsePath(forecastPath), parsePath(forecastRoutesPath))
	request.Encoding = gnmi.Encoding_PROTO
	filled := map[string]bool{}
	for _, file := range []string{
		"testdata/full.yaml",
		"testdata/proxy.yaml",
		"testdata/segments.yaml",
		"testdata/bgp.yaml",
		"testdata/summaries.yaml",
	} {
		r := newRig(t, file)
		r.runBGP()
		for _, n := range must(r.client.Get(r.ctx, request)).GetNotification() {
			for _, u := range n.GetUpdate() {
				filled[withoutKeys(joinPath(nil, u.GetPath()))] = true
			}
		}
	}
	for _, leaf := range leavesOf(tree.NewSchema()) {
		if leaf.ReadOnly && !filled[leaf.String()] {
			t.Errorf("%s is never filled", leaf)
		}
	}
}

// ygot, which has no part in rendering, is the judge.
func TestAnswersFitTheModel(t *testing.T) {
	r := newRig(t, "testdata/full.yaml")
	request := getOf("/")
	request.Encoding = gnmi.Encoding_JSON_IETF
	text := must(r.client.Get(r.ctx, request)).GetNotification()[0].GetUpdate()[0].GetVal().GetJsonIetfVal()
	var device yang.Device
	if err := yang.Unmarshal(text, &device); err != nil {
		t.Fatal(err)
	}
	// An interface that is not configured has a key, and no config that it refers to.
	if err := device.Validate(&ytypes.LeafrefOptions{IgnoreMissingData: true}); err != nil {
		t.Error(err)
	}
	for _, member := range []string{
		`"ttz-system:system":{"config"`,
		`"ttz-zone:zones":{`,
		`"identifier":"ttz-types:ISIS"`,
		`"key-id":"7"`,
	} {
		if !json.Valid(text) || !strings.Contains(string(text), member) {
			t.Errorf("RFC 7951 asks for %s", member)
		}
	}
}

func testdata(t *testing.T, name string) *bufio.Scanner {
	t.Helper()
	dir := os.Getenv("TTZ_TESTDATA")
	if dir == "" {
		t.Skip("TTZ_TESTDATA is not set")
	}
	return bufio.NewScanner(strings.NewReader(string(must(os.ReadFile(filepath.Join(dir, name))))))
}

// A leaf of ours is one of OpenConfig's, with its access and type; or else the
// list here has it, or something above it.
func TestISISPathsAreOpenConfigs(t *testing.T) {
	additions := regexp.MustCompile(`^(zones|neighbor-databases)/|` +
		`/(zone|virtual-node|area-proxy|summaries|default-routes|area-leader)/|` +
		`^interfaces/interface/traffic-engineering/|^global/state/(system-id|converged|overloaded|attached)$|` +
		`^interfaces/.*authentication/.*/authentication-check$|/adjacency/state/(hostname|remaining-hold-time)$|` +
		`/(time-to-learn-interval|hold-down-interval|reset-generation|up|problem|dis)$|` +
		`/(malformed-pdus|last-malformed|further-values|key-id)$|` +
		`/(srv6|srv6-locators|srv6-capabilities|sid-bindings|segment-routing-local-block|node-msds)/|` +
		`/prefix-sid/(config|state)/(index|anycast)$|` +
		`/segment-routing/(config|state)/(maximum-sid-depth|labels-installed|not-installed-reason|problems)$|` +
		`^global/graceful-restart/(config|state)/(drain-time|status)$|` +
		`/(import-policy|srgb|srlb)$`) // OpenConfig has the last, from modules that the table leaves out
	theirs := map[string][]string{}
	keys := map[string]bool{}
	for lines := testdata(t, "openconfig-isis-paths.tsv"); lines.Scan(); {
		fields := strings.Split(lines.Text(), "\t")
		theirs[withoutKeys(fields[0])] = fields[1:]
		for _, list := range regexp.MustCompile(`[^/]+]`).FindAllString(fields[0], -1) {
			keys[list] = true
		}
	}
	base := withoutKeys(isisPath) + "/"
	plainTypes := []string{"boolean", "string", "binary", "uint8", "uint16", "uint32", "uint64", "identityref"}
	for _, leaf := range leavesOf(tree.NewSchema()) {
		name, below := strings.CutPrefix(leaf.String(), base)
		row, found := theirs[name]
		switch {
		case !below || (!found && additions.MatchString(name)):
		case leaf.IsKey():
			list := leaf.Parent.Name
			for _, key := range leaf.Parent.Keys {
				list += fmt.Sprintf("[%s]", key.Name)
			}
			if !keys[list] {
				t.Errorf("OpenConfig has no list %s", list)
			}
		case !found:
			t.Errorf("OpenConfig has no %s", name)
		case leaf.ReadOnly != (row[0] == "ro"):
			t.Errorf("%s is %s in OpenConfig", name, row[0])
		case slices.Contains(plainTypes, row[1]):
			entry := yang.SchemaTree["Device"]
			for step := range strings.SplitSeq(leaf.String()[1:], "/") {
				entry = entry.Dir[step]
			}
			if ours := must(util.ResolveIfLeafRef(entry)).Type.Kind.String(); ours != row[1] {
				t.Errorf("%s is a %s in OpenConfig, and a %s here", name, row[1], ours)
			}
		}
	}
}

func TestZoneLeaves(t *testing.T) {
	edge := loadFile("testdata/edge.yaml")
	with := func(leaves string) *config.ISIS {
		at := must(edge.written.Schema.Compile(parsePath(zonePath).GetElem()))
		for match := range at.Matches(edge.written) {
			patch := must(tree.Patch(match.Path.To("config"), jsonUpdate("/", leaves).GetVal()))
			return must(newRevision(tree.Merge(edge.written, patch))).typed.ISIS
		}
		return nil
	}
	zoneLink := func(c config.Circuit) bool { return c.Zone != 0 }
	c := with(`{"level":"LEVEL_2","desired-state":"prepared"}`)
	if c.Zone.Desired != config.Prepared || c.LeavesZone || !slices.ContainsFunc(c.Circuits, zoneLink) {
		t.Errorf("prepared: %+v, with the zone %+v", c, c.Zone)
	}
	if !with(`{"model":"mesh"}`).Zone.ExportLinkSubnets ||
		with(`{"model":"mesh","export-link-subnets":false}`).Zone.ExportLinkSubnets {
		t.Error("a mesh should export the subnets of its links unless it is told not to")
	}
	if c := with(`{"enabled":false}`); c.Zone != nil || !c.LeavesZone || slices.ContainsFunc(c.Circuits, zoneLink) {
		t.Errorf("turned off: %+v", c)
	}
}

func TestAreaProxyLeaves(t *testing.T) {
	equal(t, loadFile("testdata/proxy.yaml").typed.ISIS.Zone.Proxy, config.AreaProxy{
		SystemID:        system(0xaa),
		RFCOnly:         true,
		WithdrawalDelay: 26 * time.Millisecond,
		SID:             config.Some(pdu.AreaSID{Prefix: prefix("10.254.0.1/32"), Value: 500}),
	})
	wantRefusals(t, "testdata/proxy.yaml", []badEdit{
		{"model: area-proxy", "model: mesh", "are for the model area-proxy"},
		{"model: area-proxy", "model: area-proxy, level: LEVEL_1_2", "in level 2 alone"},
		{"model: area-proxy", "model: area-proxy, internal: true", "no setting internal"},
		{"model: area-proxy", "model: area-proxy, desired-state: prepared", "there is no walk"},
		{"model: area-proxy", "model: area-proxy, hello-check: true", "no hello-check"},
		{"model: area-proxy", "model: area-proxy, export-link-subnets: false", "so they are exported"},
		{"0061.00}", "0061.00, level-capability: LEVEL_2}", "must run both levels"},
		{"0000.0000.00AA", "0000.0000.0061", "this router's system ID"},
		{"0000.0000.00AA", "0000.0000.0000", "no system ID that a router could have"},
		{"10.254.0.1/32", "10.254.0.0/24", "must be one address"},
		{"area-sid-index: 500", "", "needs both"},
	})
}

func TestZoneSummaries(t *testing.T) {
	equal(t, loadFile("testdata/summaries.yaml").typed.ISIS.Zone.Summaries, []netip.Prefix{
		prefix("10.8.0.0/16"),
		prefix("2001:db8:8::/48"),
	})
	wantRefusals(t, "testdata/summaries.yaml", []badEdit{
		{"model: node", "model: mesh", "a mesh has none"},
		{
			"config: {model: node",
			"area-proxy: {config: {extensions: false}}\n                    config: {model: area-proxy",
			"cannot tell each other",
		},
		{"10.8.0.0/16", "10.8.0.1/16", "10.8.0.1/16"},
		{"10.8.0.0/16", "10.8.0.1/32", "covers no other prefix"},
		{"10.8.0.0/16", "10.8.0.0", "summaries"},
		{"2001:db8:8::/48", "2001:db8:::8/48", "summaries"},
	})
}
