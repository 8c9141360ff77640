// Package trace tells how packets really go from a node to an address, and
// how the routers outside all zones believe that they go.
//
// The first is read from forwarding tables. The second is computed from one
// outside router's database. The package sends no packet.
package trace

import (
	"net/netip"
	"slices"

	"isis-ttz/controller/internal/forwarding"
	"isis-ttz/controller/internal/network"
)

// Parts are those that Between needs of each view.
const Parts = network.WithISIS | network.WithZone | network.WithDatabase | network.WithTable

// Outcome is what becomes of packets.
type Outcome string

// The outcomes. Of several paths the worst counts, and they are listed from the best.
const (
	Arrives Outcome = "arrives"
	// Unknown means that the path leaves the routers that could be read.
	Unknown   Outcome = "unknown"
	BlackHole Outcome = "black-hole"
	Loop      Outcome = "loop"
)

// Worse returns the worse of two outcomes.
func (o Outcome) Worse(other Outcome) Outcome {
	if order := []Outcome{Arrives, Unknown, BlackHole, Loop}; slices.Index(order, other) > slices.Index(order, o) {
		return other
	}
	return o
}

// Trace is the way of packets from a router or host to one address.
type Trace struct {
	From    string     `json:"from"`
	To      netip.Addr `json:"to"`
	Outcome Outcome    `json:"outcome"`
	// Real has each router before those that it sends to, unless there is a loop.
	Real []Step `json:"real"`
	Ends []End  `json:"ends"`
	// Believed is nil if no outside router that was read knows a way.
	Believed *Belief `json:"believed"`
}

// Step is a node on the way, and all its equal next hops. The last has none.
type Step struct {
	Node string `json:"node"`
	Next []Next `json:"next"`
	// HiddenBehind is the Node of the belief that stands for this router, if that is another.
	HiddenBehind string `json:"hidden_behind,omitempty"`
}

// Next is a next hop.
type Next struct {
	// Node is empty if the path ends here, and then an End says why.
	Node      string     `json:"node,omitempty"`
	Interface string     `json:"interface,omitempty"`
	Gateway   netip.Addr `json:"gateway,omitzero"`
}

// End is a place other than the destination at which a path ends.
type End struct {
	Outcome Outcome  `json:"outcome"`
	Path    []string `json:"path"`
	Reason  string   `json:"reason"`
}

// Destinations returns the addresses of to in the families that from has one in, or all if they share none.
func Destinations(from, to network.Endpoint) []netip.Addr {
	shared := slices.DeleteFunc(slices.Clone(to.Addresses), func(a netip.Addr) bool {
		return !from.AddressFor(a).IsValid()
	})
	if len(shared) == 0 {
		return to.Addresses
	}
	return shared
}

// Between traces from a router or host, which must have been read.
func Between(views []*network.View, wiring network.Wiring, from *network.View, to netip.Addr) *Trace {
	t := &Trace{From: from.Name, To: to, Outcome: Arrives, Ends: []End{}}
	hops, breaks := forwarding.Trace(views, wiring, from, to)
	for _, b := range breaks {
		end := End{BlackHole, b.Path, b.Reason}
		if b.Loop {
			end.Outcome = Loop
		} else if b.Unknown {
			end.Outcome = Unknown
		}
		t.Ends = append(t.Ends, end)
		t.Outcome = t.Outcome.Worse(end.Outcome)
	}

	next := map[*network.View][]Next{}
	beyond := map[*network.View][]*network.View{}
	for _, h := range hops {
		n := Next{Interface: h.Interface, Gateway: h.Gateway}
		if h.To != nil {
			n.Node = h.To.Name
			beyond[h.From] = append(beyond[h.From], h.To)
		}
		next[h.From] = append(next[h.From], n)
	}
	routers := inOrder(from, beyond)
	t.Believed = believe(views, routers, to)
	for _, v := range routers {
		t.Real = append(t.Real, Step{
			Node:         v.Name,
			Next:         append([]Next{}, next[v]...),
			HiddenBehind: t.Believed.standIn(v),
		})
	}
	return t
}

// inOrder lists the nodes of a graph so that each comes before those that it
// leads to, unless that is a way back, and equal ones as they were given.
func inOrder[Node comparable](start Node, beyond map[Node][]Node) (order []Node) {
	seen := map[Node]bool{}
	var visit func(Node)
	visit = func(n Node) {
		if seen[n] {
			return
		}
		seen[n] = true
		for _, next := range slices.Backward(beyond[n]) {
			visit(next)
		}
		order = append(order, n)
	}
	visit(start)
	slices.Reverse(order)
	return order
}
