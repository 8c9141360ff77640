// Package segment owns segment routing for MPLS (RFC 8667): the router's adjacency
// SIDs, and the table of labels for its own segments and for those of other routers.
// It computes no path, and is told the next hops of each segment.
package segment

import (
	"fmt"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/isis/circuit"
	"isis-ttz/router/internal/isis/instance"
	"isis-ttz/router/internal/isis/reach"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
	"isis-ttz/router/internal/state"
)

// Process keeps the labels of a router.
type Process struct {
	Labels      LabelTable
	Adjacencies AdjacencySIDs

	is       *instance.Instance
	circuits *circuit.Set
	reach    *reach.Table

	// stale is set when an adjacency, a subnet, the configuration or the Area SID has changed.
	stale    bool
	areaSIDs []pdu.AreaSID
	own      []claimant    // the router's own segments, as of the last review
	remote   [2][]claimant // other routers' adjacency segments, by level
}

// New returns a process with no label.
func New(is *instance.Instance, circuits *circuit.Set, reach *reach.Table) *Process {
	return &Process{
		Labels:      newLabelTable(is),
		Adjacencies: AdjacencySIDs{is: is},
		is:          is,
		circuits:    circuits,
		reach:       reach,
	}
}

func (p *Process) enabled() bool { return p.is.Config != nil && p.is.Config.Segments != nil }

// Invalidate has the next [Process.Review] look at the router's own segments again.
func (p *Process) Invalidate() { p.stale = true }

// Review brings the labels of the router's own segments up to date.
func (p *Process) Review() {
	if !p.stale {
		return
	}
	p.stale = false
	old := p.own
	p.own = nil
	p.Adjacencies.byCircuit = nil
	if p.enabled() {
		p.claimOwnPrefixes()
		p.claimOwnAdjacencies()
	}
	p.Labels.releaseOthers(old, p.own)
	for level := range pdu.BothLevels.All {
		if !p.enabled() || !p.is.Config.Levels.Has(level) {
			p.FollowAdjacencySegments(level, nil)
		}
	}
}

// AreaSIDs returns those that the router pops.
func (p *Process) AreaSIDs() []pdu.AreaSID { return p.areaSIDs }

// SetAreaSIDs has the router pop these SIDs, and no others of their kind (RFC 9666 section 4.3.2).
func (p *Process) SetAreaSIDs(sids []pdu.AreaSID) {
	p.areaSIDs = sids
	p.Invalidate()
	p.Review()
}

// claimOwnPrefixes pops the router's prefix SIDs even where it asks the hop
// before to: whoever advertises them again does so without that wish.
func (p *Process) claimOwnPrefixes() {
	for _, c := range p.circuits.All {
		for _, sid := range c.Config.PrefixSIDs {
			by := claimant{kind: state.PrefixSegment, prefix: sid.Prefix}
			p.own = append(p.own, by)
			if p.reach.Labelled(sid.Prefix) {
				p.claimSID(by, pdu.SID{Value: sid.Index}, state.LabelRoute{Local: true})
				continue
			}
			p.Labels.claim(by, state.LabelRoute{})
			p.Labels.setProblem(by, config.LogDebug, fmt.Sprintf(
				"the SID of %s is not advertised: %s is down, or has no such subnet", sid.Prefix, c.Config.Interface))
		}
	}
	for _, sid := range p.areaSIDs {
		by := claimant{kind: state.AreaSegment, prefix: sid.Prefix}
		p.own = append(p.own, by)
		p.claimSID(by, pdu.SID{Value: sid.Value, Local: sid.Label}, state.LabelRoute{Local: true})
	}
}

// claimOwnAdjacencies claims each adjacency SID once, with the next hops of all adjacencies that have it.
func (p *Process) claimOwnAdjacencies() {
	enough := p.Adjacencies.assign(p.circuits.All)
	hops := map[pdu.SID][]state.LabelHop{}
	var sids []pdu.SID
	for _, c := range p.circuits.All {
		for _, s := range p.Adjacencies.byCircuit[c] {
			if hops[s.SID] == nil {
				sids = append(sids, s.SID)
			}
			hop := state.LabelHop{NextHop: s.hop, Interface: c.Link.Name, Out: pdu.ImplicitNull}
			hops[s.SID] = append(hops[s.SID], hop)
		}
	}
	for _, sid := range sids {
		by := claimant{kind: state.AdjacencySegment, sid: sid}
		p.own = append(p.own, by)
		slices.SortFunc(hops[sid], func(a, b state.LabelHop) int { return a.Compare(b.NextHop) })
		p.claimSID(by, sid, state.LabelRoute{NextHops: slices.Compact(hops[sid])})
	}
	if !enough {
		by := claimant{kind: state.AdjacencySegment, sid: pdu.SID{Local: true}}
		p.own = append(p.own, by)
		p.Labels.setProblem(by, config.LogWarning, fmt.Sprintf(
			"some adjacencies have no SID: all %d labels of the SRLB are in use", p.is.Config.Segments.Local.Size))
	}
}

// claimSID claims the label that a SID has in this router.
func (p *Process) claimSID(by claimant, sid pdu.SID, route state.LabelRoute) {
	srgb := p.is.Config.Segments.Global
	label, ok := srgb.Resolve(sid)
	switch {
	case !ok:
		p.Labels.setProblem(by, config.LogWarning, fmt.Sprintf(
			"%s has no label: its SID, %d, is outside this router's SRGB of %d labels", by, sid.Value, srgb.Size()))
		route = state.LabelRoute{}
	case route.Withdrawn(): // as is usual beside routers without segment routing
		p.Labels.setProblem(by, config.LogDebug, fmt.Sprintf(
			"%s has no label: no next hop has an SRGB that holds index %d", by, sid.Value))
	default:
		p.Labels.clearProblem(by)
	}
	route.Label = label
	p.Labels.claim(by, route)
}

// FollowRoute makes a prefix's label go with the route that has just been given out. The segment may be nil.
func (p *Process) FollowRoute(prefix netip.Prefix, s *spf.Segment) {
	if s != nil || !p.Labels.empty() {
		p.follow(claimant{kind: state.PrefixSegment, remote: true, prefix: prefix}, s)
	}
}

// FollowAdjacencySegments takes all of a level's global SIDs for other routers' adjacencies.
func (p *Process) FollowAdjacencySegments(level pdu.Level, segments []*spf.Segment) {
	var current []claimant
	for _, s := range segments {
		by := claimant{kind: state.AdjacencySegment, remote: true, sid: pdu.SID{Value: s.Index}, level: level}
		p.follow(by, s)
		current = append(current, by)
	}
	p.Labels.releaseOthers(p.remote[level.Index()], current)
	p.remote[level.Index()] = current
}

// follow gives another router's segment the next hops that it has now.
func (p *Process) follow(by claimant, s *spf.Segment) {
	if s == nil || !p.enabled() {
		p.Labels.release(by)
		return
	}
	hops := slices.Clone(s.NextHops)
	for i := range hops {
		hops[i].Interface = p.circuits.Link(hops[i].Link).Name
	}
	p.claimSID(by, pdu.SID{Value: s.Index}, state.LabelRoute{NextHops: hops})
}

// Status describes the labels, or is nil while segment routing is off.
func (p *Process) Status() *state.Segments {
	if !p.enabled() {
		return nil
	}
	return p.Labels.status()
}

// Capabilities returns the sub-TLVs of the router capability that tell of segment routing.
func Capabilities(cfg *config.ISIS) pdu.SubTLVs {
	var c pdu.SegmentCapabilities
	if s := cfg.Segments; s != nil {
		c = pdu.SegmentCapabilities{Global: s.Global, IPv4: cfg.IPv4, IPv6: cfg.IPv6, Local: pdu.Block{s.Local}}
		if s.MaxDepth.Set {
			c.Depths = []pdu.Depth{{Type: pdu.BaseMPLSImposition, Value: s.MaxDepth.Value}}
		}
	}
	if cfg.SRv6 != nil {
		c.SRv6 = new(uint16)
	}
	if c.Global != nil || c.SRv6 != nil {
		c.Algorithms = []pdu.PathAlgorithm{pdu.ShortestPath}
	}
	return c.Encode()
}
