package isis

import (
	"reflect"
	"slices"
	"time"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// memorise gives out what the next life would need, if that has changed.
func (r *Router) memorise() {
	s := &r.restart
	if r.host == nil || s.holdsLSPs() {
		return
	}
	var m state.Memory
	if r.config != nil && r.config.Restarts() && r.stop.step < diverting {
		m.System, m.Started = r.config.SystemID, r.started
		for _, l := range r.levels {
			m.Levels[l.number.Index()] = state.LevelMemory{Refresh: l.refreshAt, Virtual: l.zone != nil && l.packers[r.virtualLSP()] != nil}
		}
		if !r.out.Changed && m.Levels == s.memory.Levels {
			return
		}
		for _, c := range r.circuits {
			if circuit := r.circuitMemory(c); len(circuit.Neighbors) > 0 {
				m.Circuits = append(m.Circuits, circuit)
			}
		}
	}
	if m.Circuits == nil && s.memory.Circuits == nil {
		s.memory = m // nothing worth a write
	} else if !reflect.DeepEqual(m, s.memory) {
		s.memory, r.out.Memory = m, &m
	}
}

func (r *Router) virtualLSP() pdu.LSPID { return r.member.VirtualID().Node().LSP(0) }

func (r *Router) circuitMemory(c *circuit) state.CircuitMemory {
	m := state.CircuitMemory{
		Interface: c.config.Interface, Link: c.link.Index, Identity: c.identity,
		Pseudonode: c.pseudonode, LANID: [2]pdu.NodeID{c.level[0].lanID, c.level[1].lanID},
		Muted: c.voices.muted, Virtual: c.voices.virtual, Speaker: c.voices.speaker,
		IPv4: c.ipv4.first, IPv6: c.ipv6.first,
	}
	for _, a := range c.adjacencies {
		if a.state == pdu.Up {
			m.Neighbors = append(m.Neighbors, state.NeighborMemory{
				System: a.system, MAC: a.mac, Levels: a.levels, HasCircuit: a.threeWay.HasCircuit, Circuit: a.threeWay.Circuit,
				IPv4Label: r.segments.dynamic[adjacencyName{c, a.system, false}], IPv6Label: r.segments.dynamic[adjacencyName{c, a.system, true}],
			})
		}
	}
	return m
}

// recall takes up the last life's labels, refresh times and place in its zone.
func (r *Router) recall() {
	labels := map[adjacencyName]pdu.Label{}
	for _, c := range r.circuits {
		if c.restart.resumed == nil {
			continue
		}
		for _, n := range c.restart.resumed.Neighbors {
			for ipv6, label := range map[bool]pdu.Label{false: n.IPv4Label, true: n.IPv6Label} {
				if label != 0 {
					labels[adjacencyName{c, n.System, ipv6}] = label
				}
			}
		}
	}
	r.segments.dynamic, r.segments.stale = labels, true
	for _, l := range r.levels {
		if due := r.restart.memory.Levels[l.number.Index()].Refresh; !due.IsZero() {
			l.refreshAt = r.after(min(max(due.Sub(r.now), time.Nanosecond), r.config.LSPRefresh))
		}
	}
	if r.member != nil {
		r.member.Resume()
	}
}

// adoptFragments keeps each link and prefix in the fragment that the last life
// put it in (RFC 8706 section 3.4.1.1).
func (r *Router) adoptFragments() {
	for _, l := range r.levels {
		fragments := map[pdu.LSPID][]*pdu.LSP{}
		for e := range l.database.System(r.config.SystemID) {
			first, lsp := r.firstFragment(l, e.ID), *e.Decode()
			lsp.ID.Fragment -= first.Fragment
			lsp.TLVs = slices.Clone(lsp.TLVs)
			for i, t := range lsp.TLVs {
				lsp.TLVs[i] = r.config.ZoneCodes.Interpret(t) // or the packer would not know a zone's TLV again
			}
			fragments[first] = append(fragments[first], &lsp)
		}
		if l.zone != nil && r.restart.memory.Levels[l.number.Index()].Virtual {
			for e := range l.database.Node(r.virtualLSP().NodeID) {
				fragments[r.virtualLSP()] = append(fragments[r.virtualLSP()], e.Decode())
			}
		}
		for first, lsps := range fragments {
			l.packers[first] = new(pdu.Packer)
			l.packers[first].Adopt(lsps)
		}
	}
}

// firstFragment is where the range starts that one of the router's own LSPs is in.
func (r *Router) firstFragment(l *level, id pdu.LSPID) pdu.LSPID {
	if l.zone != nil {
		return l.zone.RangeStart(id)
	}
	return id.LSP(0)
}

// pseudonodeOf is a circuit's number, or the one that it is yet to resume.
func (r *Router) pseudonodeOf(c *circuit) uint8 {
	i := slices.IndexFunc(r.restart.memory.Circuits, func(m state.CircuitMemory) bool { return m.Interface == c.config.Interface })
	if c.up || i < 0 || r.restart.phase != resynchronising {
		return c.pseudonode
	}
	return r.restart.memory.Circuits[i].Pseudonode
}
