package interop

import (
	"fmt"
	"strings"

	"isis-ttz/lab/test/labtest"
)

const (
	global      = labtest.ISIS + "/global"
	connections = labtest.NetworkInstance + "/table-connections"
	statics     = labtest.NetworkInstance + "/protocols/protocol[identifier=STATIC][name=DEFAULT]"
	hostname    = "/system/config/hostname"
	logging     = "/system/logging"

	debugLog = "console: {selectors: {selector: [{facility: ALL, severity: DEBUG}]}}"
)

func levelPath(number int) string {
	return fmt.Sprintf("%s/levels/level[level-number=%d]", labtest.ISIS, number)
}

// levelCounter returns the path of a counter of level 2.
func levelCounter(name string) string {
	return levelPath(2) + "/system-level-counters/state/" + name
}

// lspPath returns the path of an LSP such as 0000.0000.0001.00-00.
func lspPath(number int, id string) string {
	return levelPath(number) + "/link-state-database/lsp[lsp-id=" + id + "]"
}

// tlvPath returns the path of a TLV in the first fragment of a router's LSP.
func tlvPath(number int, r *labtest.Router, identity string) string {
	return lspPath(number, r.SystemID+".00-00") + "/tlvs/tlv[type=" + identity + "]"
}

func circuitCounter(port, name string) string {
	return labtest.CircuitPath(port) + "/circuit-counters/state/" + name
}

func adjacencyChanges(port string) string { return circuitCounter(port, "adj-changes") }

// packetCounter returns the path of a counter of level 2, such as that of "iih" "received".
func packetCounter(port, kind, name string) string {
	return labtest.CircuitLevelPath(port, 2) + "/packet-counters/" + kind + "/state/" + name
}

// acceptAll is the config of a table connection that takes every route.
const acceptAll = "{default-import-policy: ACCEPT_ROUTE}"

// connectTables has a ttzd redistribute routes of some families from one protocol into another.
func connectTables(lab *labtest.Lab, node, from, to, config string, families ...string) {
	lab.T().Helper()
	const format = "table-connection: [{src-protocol: %s, dst-protocol: %s, address-family: %s, config: %s}]"
	for _, family := range families {
		lab.Set(node, connections, fmt.Sprintf(format, from, to, family, config))
	}
}

// policyPath returns the path of a routing policy.
func policyPath(name string) string {
	return "/routing-policy/policy-definitions/policy-definition[name=" + name + "]"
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

// clearAdjacency clears the adjacencies of ttzd r1 on eth1, and waits for one to be up again.
func clearAdjacency(lab *labtest.Lab) {
	lab.T().Helper()
	const node, port = "r1", "eth1"
	changes := readCounter(lab, node, adjacencyChanges(port))
	generation := labtest.CircuitPath(port) + "/config/reset-generation"
	lab.Set(node, generation, fmt.Sprint(changes+1))
	lab.Eventually("the adjacency to go down and come up", func() bool {
		return readCounter(lab, node, adjacencyChanges(port)) >= changes+2
	})
}

// manyPrefixes returns prefixes for one router, enough to fill several LSPs of the size that smallLSPs sets.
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

// addressCommand is a shell command that does "add" or "del" to addresses of the loopback.
func addressCommand(verb string, prefixes ...string) string {
	return fmt.Sprintf("printf 'address %s %%s dev lo\\n' %s | ip -batch -", verb, strings.Join(prefixes, " "))
}

// square is a ring of ttzd r1, FRR r2, ttzd r3 and FRR r4, so that each router
// has two equal paths to its like, across the other kind. A router's eth1 leads
// to its neighbour with the lower number.
func square() (n *labtest.Network, r1, r2, r3, r4 *labtest.Router) {
	n = new(labtest.Network)
	r1, r2, r3, r4 = n.TTZD(1), n.FRR(2), n.TTZD(3), n.FRR(4)
	n.Links(10, [][2]*labtest.Router{{r1, r2}, {r1, r4}, {r2, r3}, {r3, r4}})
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
