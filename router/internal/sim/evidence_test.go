package sim_test

import (
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/sim"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone/membership"
)

// evidence has the commands that show what routers hold and send, and where their traffic goes.
type evidence struct{ *scenario }

func (s evidence) watch([]string) { s.checker = s.Watch() }

func (s evidence) reach([]string) {
	s.watch(nil)
	s.faults(nil)
	s.Unwatch()
}

func (s evidence) faults(towards []string) {
	c := s.checker
	if len(towards) > 0 {
		var loopbacks []netip.Prefix
		for _, r := range s.routers(towards) {
			loopbacks = append(loopbacks, r.Loopback.Addresses...)
		}
		elsewhere := func(f sim.Fault) bool { return !slices.Contains(loopbacks, f.Destination) }
		c.Faults = slices.DeleteFunc(c.Faults, elsewhere)
	}
	all := len(c.Faults)
	c.Faults = slices.DeleteFunc(c.Faults, func(f sim.Fault) bool { return f.Optional })
	if len(c.Faults) < all {
		s.printf("a brief loop towards the subnet of a zone link; otherwise:")
	}
	loops, blackHoles := sim.Count(c.Faults)
	s.printf("%s loops, %s black holes", someOr("0", loops), someOr("0", blackHoles))
	if len(c.Faults) > 0 {
		s.printf("first: %s", c.Faults[0])
	}
}

// someOr hides a count that depends on timing.
func someOr(zero string, count int) string {
	if count == 0 {
		return zero
	}
	return "some"
}

func (s evidence) tap([]string) {
	s.sent = nil
	s.versions = versions(s.Network)
	s.Tap = func(from *sim.Port, f state.Frame) bool {
		s.sent = append(s.sent, sent{from, f.PDU})
		return true
	}
}

func (s evidence) crossed(w []string) {
	z := s.zone(w[0])
	lsps, naming := 0, 0
	for _, f := range s.sent {
		if !z.Has(f.from.Router) || z.Inside(f.from.Wire) {
			continue
		}
		if t := pdu.TypeOf(f.raw); t == pdu.TypeL1LSP || t == pdu.TypeL2LSP {
			lsps++
		}
		if leaks(z, f.raw) {
			naming++
			if p, _ := pdu.Decode(f.raw); *trace {
				s.t.Logf("%s names a member on %s: %+v", f.from.Router.Name, f.from.Link.Name, p)
			}
		}
	}
	s.printf("LSPs: %s; PDUs that name a member: %s", someOr("none", lsps), someOr("none", naming))
}

// leaks reports whether a PDU gives away the inside of a zone: it names a member,
// other than an edge of a mesh. IDs are looked for wherever a PDU has them; its
// bytes would also match the small numbers of other fields.
func leaks(z *sim.Zone, raw []byte) bool {
	p, err := pdu.Decode(raw)
	if err != nil {
		return true
	}
	if lsp, ok := p.(*pdu.LSP); ok && lsp.ID.Fragment >= membership.FirstPrivateFragment {
		return true
	}
	text := fmt.Sprint(ids(p))
	return slices.ContainsFunc(z.Members, func(m *sim.Router) bool {
		hidden := z.Model() != pdu.MeshModel || m.Config().ISIS.Zone.Internal
		return hidden && strings.Contains(text, m.SystemID().String())
	})
}

func ids(p pdu.PDU) []any {
	var list []any
	switch p := p.(type) {
	case *pdu.Hello:
		list = append(list, p.Source, p.LANID)
	case *pdu.LSP:
		list = append(list, p.ID)
	case *pdu.SNP:
		list = append(list, p.Source, p.Start, p.End)
	}
	for _, t := range p.Content() {
		list = append(list, t)
	}
	return list
}

func (s evidence) routes(w []string) {
	r := s.router(w[0])
	prefixes := slices.SortedFunc(maps.Keys(r.Routes), netip.Prefix.Compare)
	if len(w) > 1 {
		prefixes = nil
		for _, word := range w[1:] {
			prefixes = append(prefixes, s.prefix(word))
		}
	}
	for _, prefix := range prefixes {
		route, ok := r.Routes[prefix]
		next, _ := r.Forward(prefix)
		switch {
		case !ok:
			s.printf("%s none", prefix)
		case route.Discard:
			s.printf("%s discard", prefix)
		default:
			line := fmt.Sprintf("%s %s metric %d via", prefix, route.Level, route.Metric)
			for i, far := range next {
				line += " " + far.Name
				if route.NextHops[i].OnLink {
					line += " (on link)"
				}
			}
			s.printf("%s", line)
		}
	}
}

func (s evidence) path(w []string) {
	to := s.prefix(w[1])
	var follow func(path []string, r *sim.Router)
	follow = func(path []string, r *sim.Router) {
		next, _ := r.Forward(to)
		looped := slices.Contains(path, r.Name)
		path = append(slices.Clip(path), r.Name)
		if looped || len(next) == 0 || slices.Contains(r.Loopback.Addresses, to) {
			s.printf("%s", strings.Join(path, " > "))
			return
		}
		for _, far := range next {
			follow(path, far)
		}
	}
	follow(nil, s.router(w[0]))
}

func (s evidence) database(w []string) {
	r := s.router(w[0])
	for level := range r.Config().ISIS.Levels.All {
		var live, purged []string
		for _, lsp := range r.Protocol().Database(level) {
			name := s.name(lsp.ID.NodeID)
			if lsp.ID.Fragment > 0 {
				name += fmt.Sprintf("-%02x", lsp.ID.Fragment)
			}
			if lsp.Expires.IsZero() {
				purged = append(purged, name)
			} else {
				live = append(live, name)
			}
		}
		s.printf("%s live: %s", level, strings.Join(live, " "))
		if len(purged) > 0 {
			s.printf("%s purged: %s", level, strings.Join(purged, " "))
		}
	}
}

func (s evidence) lsp(w []string) {
	r := s.router(w[0])
	var lines []string
	for level := range r.Config().ISIS.Levels.All {
		for _, lsp := range heldLSPs(r, level) {
			if s.name(lsp.ID.NodeID) != w[1] {
				continue
			}
			for _, line := range describeLSP(lsp, s.name) {
				lines = append(lines, level.String()+" "+line)
			}
		}
	}
	s.printMatching(lines, w[2:])
}

func (s evidence) neighbors(w []string) {
	for _, c := range s.router(w[0]).Status().Circuits {
		for _, l := range c.Levels {
			for _, a := range l.Adjacencies {
				s.printf("%s %s %s %s", c.Interface, l.Level, s.name(a.SystemID.Node()), a.State)
			}
			if l.DIS.IsPseudonode() {
				s.printf("%s %s DIS %s", c.Interface, l.Level, s.name(l.DIS))
			}
		}
		if c.Problem != "" {
			s.printf("%s: %s", c.Interface, c.Problem)
		}
		if len(w) > 1 && c.Interface != "lo" {
			s.printf("%s counted %d changes%s", c.Interface, c.AdjacencyChanges, flagged(map[string]bool{
				"rejections":                 c.RejectedAdjacencies > 0,
				"wrong-keys":                 c.AuthFails > 0,
				"wrong-authentication-types": c.AuthTypeFails > 0,
			}))
		}
	}
}

func (s evidence) status(w []string) {
	z := s.router(w[0]).Status().Zone
	s.printf("zone %d is %s, wanted %s, led by %s", z.ID, z.Phase, z.Desired, s.name(z.Leader.Node()))
	for _, m := range z.Members {
		if !m.Reachable {
			s.printf("member %s is unreachable", s.name(m.SystemID.Node()))
		} else if m.Shown && z.Phase == state.Hidden {
			s.printf("member %s is still shown", s.name(m.SystemID.Node()))
		}
	}
	for _, a := range z.Alarms {
		s.printf("alarm %s: %s", a.Name, a.Text)
	}
}

func (s evidence) log(w []string) {
	s.printMatching(s.logs[s.router(w[0])], w[1:2])
}

func (s evidence) renewed(w []string) {
	var only *sim.Router
	if len(w) > 0 {
		only = s.router(w[0])
	}
	names := map[string]bool{}
	for _, v := range newVersions(s.Network, s.versions, only) {
		names[s.name(v.id.NodeID)] = true
	}
	if len(names) == 0 {
		names["none"] = true
	}
	s.printf("new LSPs: %s", strings.Join(slices.Sorted(maps.Keys(names)), " "))
}

func (s evidence) signals(w []string) {
	names := map[pdu.RestartFlags]string{0: "normal", 1: "RR", 2: "RA", 4: "SA", 5: "RR+SA", 8: "PR", 16: "PA"}
	port := s.port(w[0], w[1])
	var list []string
	for _, f := range s.sent {
		p, _ := pdu.Decode(f.raw)
		if h, ok := p.(*pdu.Hello); ok && f.from == port {
			text := "no TLV"
			if t, ok := pdu.Find[pdu.Restart](h.TLVs); ok {
				text = names[t.Flags]
				if t.Flags == pdu.RestartPlanned {
					text += fmt.Sprintf(" %d s", t.Remaining)
				}
			}
			list = append(list, text)
		}
	}
	s.printf("%s", strings.Join(slices.Compact(list), ", "))
}

// labels prints the forwarding table, which must be what the router's status says it is.
func (s evidence) labels(w []string) {
	r := s.router(w[0])
	var status state.Segments
	if r.Status().Segments != nil {
		status = *r.Status().Segments
	}
	var lines []string
	for i, label := range slices.Sorted(maps.Keys(r.Labels)) {
		route := r.Labels[label]
		if len(status.Labels) != len(r.Labels) || !status.Labels[i].Equal(route) {
			s.fail("%s has installed %+v, and its status says %+v", r.Name, r.Labels, status.Labels)
		}
		lines = append(lines, describeLabel(route))
	}
	s.printMatching(append(lines, status.Problems...), w[1:])
}

func (s evidence) send(w []string) {
	var stack []pdu.Label
	for _, word := range w[1:] {
		stack = append(stack, pdu.Label(s.number(word)))
	}
	for _, path := range s.router(w[0]).Send(stack...) {
		s.printf("%s", path)
	}
}
