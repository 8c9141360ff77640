package isis

import (
	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// This file has the questions that a router answers. None of them changes it.

// Status describes the protocol, or is nil while it is off.
func (r *Router) Status() *state.ISIS {
	if r.is.Config == nil {
		return nil
	}
	s := &state.ISIS{
		SystemID:   r.is.Config.SystemID,
		Converged:  r.Converged(),
		Lifecycle:  r.restart.Lifecycle(),
		Overloaded: r.transit.Overloaded(),
		Attached:   r.routes.Attached(pdu.Standard) || r.routes.Attached(pdu.IPv6Unicast),
		Segments:   r.segments.Status(),
	}
	for _, l := range r.flooding.Levels {
		counters := l.Status()
		counters.SPFRuns = r.routes.Level(l.Number).Table.Computations()
		s.Levels = append(s.Levels, state.Level{Level: l.Number, LevelCounters: counters})
	}
	hostname := func(level pdu.Level, id pdu.SystemID) string { return r.routes.Level(level).Table.Hostname(id) }
	for _, c := range r.circuits.All {
		s.Circuits = append(s.Circuits, c.Status(hostname))
	}
	r.seam.Describe(s)
	return s
}

// Database returns a level's LSPs in order of ID. Their bytes never change.
func (r *Router) Database(level pdu.Level) []state.LSP {
	if l := r.flooding.Level(level); l != nil {
		return l.LSPs()
	}
	return nil
}

// Topology returns the nodes that the last computation reached (RFC 9552 section 5.9).
func (r *Router) Topology(view config.TopologyView) (t state.Topology) {
	for _, l := range r.routes.Levels {
		shows := r.seam.Route.Shows(l, view)
		for _, e := range r.flooding.Level(l.Number).Database.All() {
			last := len(t.Nodes) - 1
			switch id := e.ID.NodeID; {
			case e.Purge() || !shows(e.ID):
			case e.ID.Fragment == 0:
				t.Nodes = append(t.Nodes, state.TopologyNode{Level: l.Number, ID: id, Fragments: [][]byte{e.Raw}})
			case last >= 0 && t.Nodes[last].ID == id && t.Nodes[last].Level == l.Number:
				t.Nodes[last].Fragments = append(t.Nodes[last].Fragments, e.Raw)
			}
		}
	}
	r.seam.Route.MarkInside(&t, view)
	return t
}

// TopologyChanged reports whether [Router.Topology] may have. A computation can
// follow its LSPs and change no route, and yet change which nodes are reached.
func (o *Output) TopologyChanged() bool { return o.Changed || len(o.LSPs) > 0 || o.Computed }

// BFDPeers are the sessions that the router wants. They change only with [Output.Changed].
func (r *Router) BFDPeers() []state.BFDPeer { return r.circuits.BFDPeers() }

// Resynchronising reports whether the router forwards on the routes of its last
// run, and has yet to work out its own.
func (r *Router) Resynchronising() bool { return r.restart.Resynchronising() }

// MayStop reports whether a drain, or the announcement of a restart, is over.
func (r *Router) MayStop() bool { return r.restart.Stop.Over() }
