package interop

import (
	"encoding/base64"
	"encoding/binary"
	"math"
	"strings"
	"testing"

	"isis-ttz/lab/test/labtest"
)

func TestAttributes(t *testing.T) {
	t.Parallel()
	n, r1, r2, _ := pair(10)
	lab := n.Up(t)
	defer expectNoFlap(lab, "r1")()
	capture := lab.Capture("r1", "eth1")

	lab.Step("router-capability", func(_ *testing.T, lab *labtest.Lab) {
		frrHolds(lab, "r2", "r1.00-00", "Router Capability: 10.255.0.1 , D:0, S:0")
		lab.Configure("r2", "router-id 192.0.2.2")
		ttzdShows(lab, "r1", tlvPath(2, r2, "ROUTER_CAPABILITY"), `"router-id":"192.0.2.2"`)
	})

	lab.Step("te-to-frr", func(_ *testing.T, lab *labtest.Lab) {
		lab.Set("r1", levelPath(2)+"/traffic-engineering/config",
			`{enabled: true, ipv4-router-id: 192.0.2.1, ipv6-router-id: "2001:db8:ff::1"}`)
		lab.Set("r1", labtest.CircuitPath("eth1")+"/traffic-engineering/config",
			"{admin-group: 17, metric: 77, max-bandwidth: 10000000000, reservable-bandwidth: 1000000000}")
		group := "Admin Group: 0x00000011"
		if frrMajor(lab, "r2") < 9 {
			group = "Administrative Group: 0x11"
		}
		frrHolds(lab, "r2", "r1.00-00", "TE Router ID: 192.0.2.1", "IPv6 TE Router ID: 2001:db8:ff::1", group,
			"Local Interface IP Address(es): 10.0.1.1",
			"Remote Interface IP Address(es): 10.0.1.2", "Traffic Engineering Metric: 77",
			"Maximum Bandwidth: 1.25e+09", "Maximum Reservable Bandwidth: 1.25e+08", "[7]: 1.25e+08")
		awaitLoopbacks(lab, r2, r1, 20, "eth1")
	})

	lab.Step("te-from-frr", func(_ *testing.T, lab *labtest.Lab) {
		frrISIS(lab, "r2", "mpls-te on", "mpls-te router-address 192.0.2.22")
		frrPort(lab, "eth1", "link-params", "metric 88", "max-bw 2.5e9", "max-rsv-bw 2.5e8", "admin-grp 0x22")
		bandwidth := func(bytes float32) string {
			return base64.StdEncoding.EncodeToString(binary.BigEndian.AppendUint32(nil, math.Float32bits(bytes)))
		}
		ttzdShows(lab, "r1", tlvPath(2, r2, "IPV4_TE_ROUTER_ID"), "192.0.2.22")
		for name, want := range map[string]string{
			"ADMIN_GROUP":              "34",
			"TE_DEFAULT_METRIC":        `"metric":88`,
			"IPV4_INTERFACE_ADDRESS":   "10.0.1.2",
			"MAX_LINK_BANDWIDTH":       bandwidth(2.5e9),
			"MAX_RESERVABLE_BANDWIDTH": bandwidth(2.5e8),
		} {
			ttzdShows(lab, "r1",
				tlvPath(2, r2, "EXTENDED_IS_REACHABILITY")+"/.../subtlv[type=IS_REACHABILITY_"+name+"]", want)
		}
		awaitLoopbacks(lab, r1, r2, 20, "eth1")
	})

	lab.Step("host-name", func(_ *testing.T, lab *labtest.Lab) {
		lab.Set("r1", hostname, "edge-1.example")
		frrShows(lab, "r2", "show isis hostname", r1.SystemID+" edge-1.example")
		lab.Set("r1", hostname, "r1")
		lab.WaitGet("r1", labtest.CircuitLevelPath("eth1", 2)+"/adjacencies/adjacency/state/hostname", "r2")
	})
	expectWellFormed(lab, capture)
}

func TestOperations(t *testing.T) {
	t.Parallel()
	n, r1, r2, _ := pair(10, 10)
	r1.ISIS = smallLSPs
	lab := n.Up(t)
	bothReach := func(lab *labtest.Lab) {
		lab.T().Helper()
		awaitLoopbacks(lab, r1, r2, 20, "eth1 eth2")
		awaitLoopbacks(lab, r2, r1, 20, "eth1 eth2")
	}

	lab.Step("ttzd-clears-an-adjacency", func(_ *testing.T, lab *labtest.Lab) {
		defer expectUnchanged(lab, "r1", adjacencyChanges("eth2"))()
		clearAdjacency(lab)
		bothReach(lab)
	})

	lab.Step("frr-clears-its-adjacencies", func(_ *testing.T, lab *labtest.Lab) {
		before := readCounter(lab, "r1", adjacencyChanges("*"))
		lab.Vtysh("r2", "clear isis neighbor")
		lab.Eventually("both adjacencies to go down and come up", func() bool {
			return readCounter(lab, "r1", adjacencyChanges("*")) >= before+4
		})
		bothReach(lab)
	})

	lab.Step("log-level", func(t *testing.T, lab *labtest.Lab) {
		defer expectUnchanged(lab, "r1", adjacencyChanges("eth2"))()
		ups := func() int { return strings.Count(lab.Logs("r1"), "is up") }
		lab.Set("r1", logging, "console: {selectors: {selector: [{facility: ALL, severity: ERROR}]}}")
		before := ups()
		clearAdjacency(lab)
		bothReach(lab)
		if after := ups(); after != before {
			t.Errorf("at level ERROR, %d adjacencies were logged", after-before)
		}
		lab.Set("r1", logging, debugLog)
		clearAdjacency(lab)
		lab.Eventually("the adjacency to be logged", func() bool { return ups() > before })
		lab.Delete("r1", logging)
		bothReach(lab)
	})

	lab.Step("restart-with-fewer-fragments", func(t *testing.T, lab *labtest.Lab) {
		first := r1.SystemID + ".00-00"
		prefixes := manyPrefixes(r1)
		lab.Exec("r1", addressCommand("add", prefixes...))
		awaitRoutes(lab, "r2", 20, "eth1 eth2", prefixes...)
		before := lab.LSP("r2", 2, first).Sequence
		if lab.LSP("r2", 2, r1.SystemID+".00-02").Lifetime == 0 {
			t.Fatal("r1 has fewer than three fragments")
		}

		lab.Exec("r1",
			labtest.SignalTTZD("STOP")+"; "+addressCommand("del", prefixes...)+"; "+labtest.SignalTTZD("KILL"))
		awaitNoRoutes(lab, "r2", prefixes...)
		lab.Await("r2 to hold one fragment of r1, above the old one", func() string {
			for _, lsp := range lab.Database("r2") {
				if strings.HasPrefix(lsp.ID, r1.SystemID) && (lsp.ID != first || lsp.Sequence <= before) {
					return "it holds the old " + lsp.ID
				}
			}
			return ""
		})
		bothReach(lab)
	})
}
