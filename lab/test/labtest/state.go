package labtest

import (
	"fmt"
	"slices"
	"strings"
)

type inventory struct{ Nodes []Node }

// Node is a running node, as ttzctl inventory lists it.
type Node struct {
	Name    string
	Role    string
	Address string
	PID     int
}

// Nodes returns the nodes of the running lab.
func (l *Lab) Nodes() []Node {
	l.t.Helper()
	var inv inventory
	l.JSON(&inv, "inventory")
	return inv.Nodes
}

// Node returns one node of the running lab.
func (l *Lab) Node(name string) Node {
	l.t.Helper()
	nodes := l.Nodes()
	i := slices.IndexFunc(nodes, func(n Node) bool { return n.Name == name })
	if i < 0 {
		l.t.Fatalf("no node %s", name)
	}
	return nodes[i]
}

// Neighbor is an adjacency at one level.
type Neighbor struct {
	Interface string
	Level     int
	SystemID  string `json:"system_id"`
	Hostname  string
	State     string
}

// Neighbors returns the adjacencies that are up, of ttzd or FRR.
func (l *Lab) Neighbors(node string) (all []Neighbor) {
	l.t.Helper()
	l.JSON(&all, "show", "neighbors", node)
	return slices.DeleteFunc(all, func(n Neighbor) bool { return n.State != "up" })
}

// LSP is an entry of a database.
type LSP struct {
	Level     int
	ID        string `json:"lsp_id"`
	Hostname  string
	Sequence  uint32
	Lifetime  int
	Length    int
	Neighbors []struct {
		ID     string
		Metric int
	}
	Prefixes []struct {
		Prefix string
		Metric int
	}
}

// Database returns the live LSPs of ttzd or FRR.
func (l *Lab) Database(node string) (all []LSP) {
	l.t.Helper()
	l.JSON(&all, "show", "database", node)
	return slices.DeleteFunc(all, func(lsp LSP) bool { return lsp.Lifetime == 0 })
}

// LSP returns a node's live copy of an LSP such as 0000.0000.0001.00-00, or the zero value.
func (l *Lab) LSP(node string, level int, id string) LSP {
	l.t.Helper()
	for _, lsp := range l.Database(node) {
		if lsp.Level == level && lsp.ID == id {
			return lsp
		}
	}
	return LSP{}
}

// Route is a route, with its next hops in order.
type Route struct {
	Prefix   string
	Protocol string
	Level    int // only ttzd tells
	Metric   int
	NextHops []struct{ Interface, Gateway string } `json:"next_hops"`
}

// Via returns the route's interfaces, such as "eth1 eth2".
func (r Route) Via() string {
	var names []string
	for _, hop := range r.NextHops {
		names = append(names, hop.Interface)
	}
	return strings.Join(names, " ")
}

// Routes is a table, by prefix.
type Routes map[string]Route

// Routes returns the best routes as ttzd or FRR reports them, with IS-IS metrics.
func (l *Lab) Routes(node string) Routes {
	l.t.Helper()
	return l.routes("show", "routes", node)
}

// KernelRoutes returns what a node's kernel forwards by. The metrics are the kernel's.
func (l *Lab) KernelRoutes(node string) Routes {
	l.t.Helper()
	return l.routes("show", "routes", node, "--kernel")
}

func (l *Lab) routes(args ...string) Routes {
	l.t.Helper()
	var all []Route
	l.JSON(&all, args...)
	table := Routes{}
	for _, r := range slices.Backward(all) { // the preferred one is the first
		table[r.Prefix] = r
	}
	return table
}

// WaitRoute waits until a node's kernel reaches a prefix by these interfaces,
// such as "eth1 eth2". With "", it waits until no route forwards there.
func (l *Lab) WaitRoute(node, prefix, via string) {
	l.t.Helper()
	l.Eventually(fmt.Sprintf("%s to reach %s by %q", node, prefix, via), func() bool {
		return l.KernelRoutes(node)[prefix].Via() == via
	})
}

// ExpectLiveLSPs ends the test unless a node holds so many live LSPs.
func ExpectLiveLSPs(lab *Lab, node string, want int) {
	lab.t.Helper()
	if got := lab.Database(node); len(got) != want {
		lab.t.Fatalf("%s holds %d live LSPs, want %d: %+v", node, len(got), want, got)
	}
}
