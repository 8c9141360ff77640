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

func (s *scenario) faults(towards []string) {
	if len(towards) > 0 {
		s.checker.Faults = slices.DeleteFunc(s.checker.Faults, func(f sim.Fault) bool {
			return !slices.ContainsFunc(towards, func(name string) bool { return slices.Contains(s.router(name).Loopback.Addresses, f.Destination) })
		})
	}
	all := len(s.checker.Faults)
	if s.checker.Faults = slices.DeleteFunc(s.checker.Faults, func(f sim.Fault) bool { return f.Optional }); len(s.checker.Faults) < all {
		s.printf("a brief loop towards the subnet of a zone link; otherwise:")
	}
	loops, blackHoles := sim.Count(s.checker.Faults)
	count := func(n int) string { return map[bool]string{true: "some", false: "0"}[n > 0] }
	s.printf("%s loops, %s black holes", count(loops), count(blackHoles))
	if len(s.checker.Faults) > 0 {
		s.printf("first: %s", s.checker.Faults[0])
	}
}

func (s *scenario) tap([]string) {
	s.sent, s.versions = nil, versions(s.Network)
	s.Tap = func(from *sim.Port, f state.Frame) bool {
		s.sent = append(s.sent, sent{from, f.PDU})
		return true
	}
}

func (s *scenario) crossed(w []string) {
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
	some := func(n int) string { return map[bool]string{true: "some", false: "none"}[n > 0] }
	s.printf("LSPs: %s; PDUs that name a member: %s", some(lsps), some(naming))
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
		return (z.Model() != pdu.MeshModel || m.Config().ISIS.Zone.Internal) && strings.Contains(text, m.SystemID().String())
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

func (s *scenario) routes(w []string) {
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
				if line += " " + far.Name; route.NextHops[i].OnLink {
					line += " (on link)"
				}
			}
			s.printf("%s", line)
		}
	}
}

func (s *scenario) path(w []string) {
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

func (s *scenario) database(w []string) {
	r := s.router(w[0])
	for level := range r.Config().ISIS.Levels.All {
		var live, purged []string
		for _, lsp := range r.Core().Database(level) {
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
		if s.printf("%s live: %s", level, strings.Join(live, " ")); len(purged) > 0 {
			s.printf("%s purged: %s", level, strings.Join(purged, " "))
		}
	}
}

func (s *scenario) lsp(w []string) {
	r := s.router(w[0])
	for level := range r.Config().ISIS.Levels.All {
		for _, held := range r.Core().Database(level) {
			if s.name(held.ID.NodeID) != w[1] {
				continue
			}
			p, err := pdu.Decode(held.PDU)
			s.must(err)
			for _, line := range s.describe(p.(*pdu.LSP)) {
				line = level.String() + " " + line
				if len(w) == 2 || slices.ContainsFunc(w[2:], func(word string) bool { return strings.Contains(line, word) }) {
					s.printf("%s", line)
				}
			}
		}
	}
}

func flagged(names map[string]bool) string {
	var text string
	for _, name := range slices.Sorted(maps.Keys(names)) {
		if names[name] {
			text += " " + name
		}
	}
	return text
}

func (s *scenario) describe(lsp *pdu.LSP) []string {
	var lines []string
	add := func(format string, args ...any) { lines = append(lines, fmt.Sprintf(format, args...)) }
	if lsp.ID.Fragment == 0 {
		add("flags:%s", flagged(map[string]bool{"attached": lsp.Flags.Has(pdu.FlagAttached), "overload": lsp.Flags.Has(pdu.FlagOverload), "purge": lsp.Purge()}))
	}
	for _, t := range lsp.TLVs {
		switch t := pdu.DefaultZoneCodes().Interpret(t).(type) {
		case pdu.Hostname:
			add("hostname %s", t)
		case pdu.Topologies:
			for _, e := range t {
				add("topology %d%s", e.ID, flagged(map[string]bool{"attached": e.Attached, "overload": e.Overload}))
			}
		case pdu.PurgeOriginator:
			add("purged by %s", s.name(t.Originator.Node()))
		case pdu.Zone:
			if t.Status != nil {
				add("zone %d operation %s%s", t.ID, t.Operation, flagged(map[string]bool{"edge": t.Edge}))
			}
			for _, n := range t.Neighbors {
				add("zone link %s %d", s.name(n.ID), n.Metric)
			}
		case pdu.ISReach:
			for _, n := range t.Neighbors {
				add("link %s %d (TLV %d)%s", s.name(n.ID), n.Metric, t.Type, s.describeAdjacencySIDs(n))
			}
		case pdu.IPReach:
			for _, p := range t.Prefixes {
				a := p.Attributes()
				flags := map[string]bool{
					"down": p.Down, "external": p.External || a.External, "external-metric": p.ExternalMetric, "node": a.Node, "readvertised": a.Readvertised,
				}
				for _, tag := range a.Tags {
					flags[fmt.Sprintf("tag=%d", tag)] = true
				}
				add("prefix %s %d (TLV %d)%s%s", p.Prefix, p.Metric, t.Type, flagged(flags), describePrefixSIDs(a))
			}
		default:
			lines = append(lines, describeSegments(t)...)
		}
	}
	return lines
}

func (s *scenario) neighbors(w []string) {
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
				"rejections": c.RejectedAdjacencies > 0, "wrong-keys": c.AuthFails > 0, "wrong-authentication-types": c.AuthTypeFails > 0,
			}))
		}
	}
}

func (s *scenario) status(w []string) {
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

func (s *scenario) log(w []string) {
	for _, line := range s.logs[s.router(w[0])] {
		if strings.Contains(line, w[1]) {
			s.printf("%s", line)
		}
	}
}
