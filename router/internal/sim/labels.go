package sim

import (
	"fmt"
	"slices"

	"isis-ttz/router/internal/pdu"
)

// Send gives the router a packet with a stack of labels, the top one first, and
// follows it along all equal paths. Each line is one path: the routers, the stack
// on each link, and why it ends if a label is left.
func (r *Router) Send(stack ...pdu.Label) []string { return slices.Compact(r.send(stack, 0)) }

// endsHere reports whether the router pops a label and looks at what is under it.
func (r *Router) endsHere(label pdu.Label) bool {
	return label == pdu.IPv4ExplicitNull || label == pdu.IPv6ExplicitNull || r.Labels[label].Local
}

func (r *Router) send(stack []pdu.Label, hops int) []string {
	const timeToLive = 32
	for len(stack) > 0 && r.endsHere(stack[0]) {
		stack = stack[1:]
	}
	switch {
	case len(stack) == 0:
		return []string{r.Name}
	case r.Labels[stack[0]].Withdrawn():
		return []string{fmt.Sprintf("%s drops %d", r.Name, stack[0])}
	case hops == timeToLive:
		return []string{r.Name + " ends a loop"}
	}
	var paths []string
	for _, hop := range r.Labels[stack[0]].NextHops {
		sent := stack[1:]
		if hop.Out != pdu.ImplicitNull {
			sent = slices.Concat([]pdu.Label{hop.Out}, sent)
		}
		rest := []string{"nobody"}
		if port := r.port(hop.Link); port.Link.Up && port.Wire.peer(hop.Address) != nil {
			rest = port.Wire.peer(hop.Address).Router.send(sent, hops+1)
		}
		for _, path := range rest {
			paths = append(paths, fmt.Sprint(r.Name, " ", sent, " ", path))
		}
	}
	return paths
}
