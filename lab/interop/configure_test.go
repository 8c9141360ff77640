package interop

import (
	"fmt"
	"strings"

	"isis-ttz/lab/internal/labtest"
)

const (
	instance    = "/network-instances/network-instance[name=DEFAULT]"
	global      = labtest.ISIS + "/global"
	connections = instance + "/table-connections"
	statics     = instance + "/protocols/protocol[identifier=STATIC][name=DEFAULT]"
	hostname    = "/system/config/hostname"
	logging     = "/system/logging"

	debugLog = "console: {selectors: {selector: [{facility: ALL, severity: DEBUG}]}}"
)

func level(number int) string {
	return fmt.Sprintf("%s/levels/level[level-number=%d]", labtest.ISIS, number)
}

// levelCounter is the place of a counter of level 2.
func levelCounter(name string) string {
	return level(2) + "/system-level-counters/state/" + name
}

// lspPath is the place of an LSP such as 0000.0000.0001.00-00.
func lspPath(number int, id string) string {
	return level(number) + "/link-state-database/lsp[lsp-id=" + id + "]"
}

// tlvPath is the place of a TLV in the first fragment of a router's LSP.
func tlvPath(number int, r *labtest.Router, identity string) string {
	return lspPath(number, r.SystemID+".00-00") + "/tlvs/tlv[type=" + identity + "]"
}

func circuit(port string) string {
	return labtest.ISIS + "/interfaces/interface[interface-id=" + port + "]"
}

func circuitLevel(port string, number int) string {
	return fmt.Sprintf("%s/levels/level[level-number=%d]", circuit(port), number)
}

func circuitCounter(port, name string) string {
	return circuit(port) + "/circuit-counters/state/" + name
}

func adjacencyChanges(port string) string { return circuitCounter(port, "adj-changes") }

// packetCounter is the place of a counter of level 2, such as that of "iih" "received".
func packetCounter(port, kind, name string) string {
	return circuitLevel(port, 2) + "/packet-counters/" + kind + "/state/" + name
}

// metricPath is the place of a level 2 metric, for the family IPV4 or IPV6.
func metricPath(port, family string) string {
	return circuitLevel(port, 2) + "/afi-safi/af[afi-name=" + family + "][safi-name=UNICAST]/config/metric"
}

func ipv4Path(port string) string {
	return "/interfaces/interface[name=" + port + "]/subinterfaces/subinterface[index=0]/ipv4"
}

// frrISIS configures FRR's instance.
func frrISIS(lab *labtest.Lab, node string, lines ...string) {
	lab.T().Helper()
	lab.Configure(node, append([]string{"router isis lab"}, lines...)...)
}

// frrPort configures an interface of FRR r2.
func frrPort(lab *labtest.Lab, port string, lines ...string) {
	lab.T().Helper()
	lab.Configure("r2", append([]string{"interface " + port}, lines...)...)
}

// reset clears the adjacencies of ttzd r1 on eth1, and waits for one to be up again.
func reset(lab *labtest.Lab) {
	lab.T().Helper()
	const node, port = "r1", "eth1"
	changes, generation := count(lab, node, adjacencyChanges(port)), circuit(port)+"/config/reset-generation"
	lab.Set(node, generation, fmt.Sprint(changes+1))
	lab.Eventually("the adjacency to go down and come up", func() bool { return count(lab, node, adjacencyChanges(port)) >= changes+2 })
}

// manyPrefixes fill several LSPs of the size that smallLSPs sets, and are the router's own.
func manyPrefixes(r *labtest.Router) []string {
	prefixes := make([]string, 150)
	for i := range prefixes {
		prefixes[i] = fmt.Sprintf("198.18.%d.%d/32", r.IPv4.As4()[3], i+1)
	}
	return prefixes
}

const (
	smallLSPs = "global: {transport: {config: {lsp-mtu-size: 512}}}"
	// In a startup file this would hold FRR's first LSP back for 30 s.
	frrSmallLSPs = "lsp-mtu 512"
)

// addresses is a shell command that does "add" or "del" to addresses of the loopback.
func addresses(verb string, prefixes ...string) string {
	return fmt.Sprintf("printf 'address %s %%s dev lo\\n' %s | ip -batch -", verb, strings.Join(prefixes, " "))
}

// square is a ring of ttzd r1, FRR r2, ttzd r3 and FRR r4, so that each router
// has two equal paths to its like, across the other kind. A router's eth1 leads
// to its neighbour with the lower number.
func square() (n *labtest.Network, r1, r2, r3, r4 *labtest.Router) {
	n = new(labtest.Network)
	r1, r2, r3, r4 = n.TTZD(1), n.FRR(2), n.TTZD(3), n.FRR(4)
	for _, pair := range [][2]*labtest.Router{{r1, r2}, {r1, r4}, {r2, r3}, {r3, r4}} {
		n.Link(pair[0], pair[1], 10)
	}
	return n, r1, r2, r3, r4
}

// pair is ttzd r1 and FRR r2, with a link for each metric.
func pair(metrics ...int) (n *labtest.Network, r1, r2 *labtest.Router, links []*labtest.Link) {
	n = new(labtest.Network)
	r1, r2 = n.TTZD(1), n.FRR(2)
	for _, metric := range metrics {
		links = append(links, n.Link(r1, r2, metric))
	}
	return n, r1, r2, links
}
