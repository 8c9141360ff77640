//go:build full

package migrate_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"isis-ttz/lab/test/labtest"
)

// bgpLab is the example lab/bgp, with the queries that its test makes.
type bgpLab struct {
	*labtest.Lab
	t *testing.T
}

// show decodes the JSON of one of FRR's show commands.
func (l bgpLab) show(node, what string, into any) {
	if err := json.Unmarshal([]byte(l.Vtysh(node, "show "+what+" json")), into); err != nil {
		l.t.Fatal(err)
	}
}

// sessions counts the BGP sessions of FRR that are up, and how often any has dropped.
func (l bgpLab) sessions() (up, drops int) {
	for node := range strings.FieldsSeq("x1 x2 r15 r17 r23 r25 r29 r31") {
		var neighbors map[string]struct {
			State   string `json:"bgpState"`
			Dropped int    `json:"connectionsDropped"`
		}
		l.show(node, "bgp neighbors", &neighbors)
		for _, n := range neighbors {
			drops += n.Dropped
			if n.State == "Established" {
				up++
			}
		}
	}
	return up, drops
}

// awaitMEDs waits until x1 has these MEDs for x2's prefixes, by the exit's number, and sends by one interface.
func (l bgpLab) awaitMEDs(want map[int]int, via string) {
	for family, prefix := range map[string]string{"ipv4": "198.51.100.0/24", "ipv6": "2001:db8:a2::/48"} {
		l.Eventually(fmt.Sprintf("x1 to have %s with the MEDs %v", prefix, want), func() bool {
			var route struct {
				Paths []struct {
					Metric int
					Peer   struct{ RouterID string }
				}
			}
			l.show("x1", "bgp "+family+" unicast "+prefix, &route)
			got := map[int]int{}
			for _, p := range route.Paths {
				var exit int
				_, _ = fmt.Sscanf(p.Peer.RouterID, "10.255.0.%d", &exit)
				got[exit] = p.Metric
			}
			return maps.Equal(got, want)
		})
		l.WaitRoute("x1", prefix, via)
	}
}

// awaitExit waits until a ttzd leaves for x2 by an exit, over these interfaces.
func (l bgpLab) awaitExit(node string, exit int, via string) {
	const (
		ipv4 = labtest.NetworkInstance + "/afts/ipv4-unicast/ipv4-entry[prefix=198.51.100.0/24]"
		ipv6 = labtest.NetworkInstance + "/afts/ipv6-unicast/ipv6-entry[prefix=2001:db8:a2::/48]"
	)
	l.WaitGet(node, ipv4+"/state/bgp-next-hop", fmt.Sprint("10.255.0.", exit))
	l.WaitGet(node, ipv6+"/state/bgp-next-hop", fmt.Sprint("2001:db8:ff::", exit))
	l.WaitRoute(node, "198.51.100.0/24", via)
	l.WaitRoute(node, "2001:db8:a2::/48", via)
}

func (l bgpLab) setMetric(node, port string, metric int) {
	l.Set(node, labtest.MetricPath(port, "IPV4"), fmt.Sprint(metric))
}

func TestBGPAcrossAZone(t *testing.T) {
	t.Parallel()
	labtest.NeedFRR(t)
	lab := bgpLab{labtest.Example(t, "bgp").Up(), t}
	const all = 2*4 + 6*4
	lab.Eventually("all sessions", func() bool {
		up, _ := lab.sessions()
		return up == all
	})
	for node, count := range map[string]int{"r61": 13, "r63": 13, "r65": 13, "r67": 13, "r71": 4, "r73": 4} {
		established := strings.Join(slices.Repeat([]string{"ESTABLISHED"}, count), "\n")
		lab.WaitGet(node, labtest.BGP+"/neighbors/neighbor/state/session-state", established)
	}
	_, before := lab.sessions()
	visible := func() {
		lab.awaitMEDs(map[int]int{61: 30, 63: 40}, "eth1")
		lab.awaitExit("r61", 65, "eth4") // by r15
		lab.awaitExit("r63", 67, "eth4") // by r29 and r31
		lab.WaitRoute("x2", "192.0.2.0/24", "eth1")
		lab.WaitRoute("x2", "2001:db8:a1::/48", "eth1")
	}
	visible()
	lab.Wait()

	pings := lab.Ping("x1", "x2", "x2", "x1")
	lab.Must("migrate", "600")
	lab.awaitExit("r61", 65, "eth1") // no path leaves a hidden zone to come back
	lab.awaitExit("r63", 67, "eth1")
	lab.awaitMEDs(map[int]int{61: 30, 63: 40}, "eth1")
	lab.Must("verify", "600")
	lab.Must("rollback", "600")
	visible()
	pings.ExpectNoLoss()

	lab.awaitExit("r71", 65, "eth3")
	lab.setMetric("r71", "eth3", 35)
	lab.awaitExit("r71", 67, "eth4")
	lab.setMetric("r61", "eth4", 100)
	lab.awaitExit("r61", 65, "eth1")
	lab.awaitMEDs(map[int]int{61: 50, 63: 40}, "eth2")

	if up, drops := lab.sessions(); up != all || drops != before {
		t.Errorf("%d of %d sessions with FRR are up, and they have dropped %d times", up, all, drops-before)
	}
}
