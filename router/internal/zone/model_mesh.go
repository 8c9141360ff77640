package zone

import (
	"maps"
	"net/netip"
	"slices"
	"time"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone/alarm"
	"isis-ttz/router/internal/zone/export"
	"isis-ttz/router/internal/zone/forecast"
	"isis-ttz/router/internal/zone/membership"
	"isis-ttz/router/internal/zone/stage"
	"isis-ttz/router/internal/zone/walk"
)

// meshModel shows a configured set of routers as its edges, each linked to all others at the real cost. No distance
// changes, so it has no ramp and no hand-over, and its members route on the real topology.
type meshModel struct {
	configuredScope
	*extensions
	self *self
}

func newMeshModel(s *self, effects *Effects) *meshModel {
	scope := configuredScope{s}
	return &meshModel{configuredScope: scope, extensions: &extensions{self: s, scope: scope, effects: effects}, self: s}
}

func (*meshModel) scheme() membership.Scheme {
	return membership.Scheme{ZoneTLV: true, PrivateFragments: true}
}

func (m *meshModel) originate(l *Level, own Own) []Range {
	signal := m.signal(own, pdu.SystemID{})
	// The leader judges by this whether each edge's share fits.
	signal.First = append(signal.First, pdu.BufferSize(m.self.router.LSPSize))
	if !m.edge() {
		own.add(signal)
		return oneRange(own.LinkState)
	}
	signal.Flags = own.Flags
	private, mesh := LinkState{Content: signal}, LinkState{Content: Content{Flags: own.Flags}}
	if now := m.self.Stage(); now.Offered() {
		own.First = append(own.First, m.notice(l))
		mesh.Rest = m.share(l)
		// The inside is in the private fragments long before it leaves the others, so that members never miss it.
		public := LinkState{Content: own.Content}
		m.divide(own, &private, &public)
		if now.Purged && !m.self.Shown() {
			own.LinkState = public
		}
	}
	return []Range{
		{Public, 0, membership.FirstMeshFragment, own.LinkState},
		{Private, membership.FirstPrivateFragment, pdu.MaxFragments, private},
		{Exported, membership.FirstMeshFragment, membership.FirstPrivateFragment, mesh},
	}
}

// divide sorts an edge's links and prefixes into those that only members may see, and the rest.
func (m *meshModel) divide(own Own, private, public *LinkState) {
	for topology, links := range own.Links {
		for _, n := range links {
			to := public
			if slices.ContainsFunc(own.ZoneLinks, func(z pdu.ZoneNeighbor) bool { return z.ID == n.ID }) {
				to = private
			}
			to.Links[topology] = append(to.Links[topology], n)
		}
	}
	for _, p := range own.Prefixes {
		to := public
		if !m.self.config.ExportLinkSubnets && slices.Contains(own.Subnets, p.Prefix) {
			to = private
		}
		to.Prefixes = append(to.Prefixes, p)
	}
}

// share is this edge's share of the mesh.
func (m *meshModel) share(l *Level) []pdu.TLV {
	for _, member := range l.survey().Reachable {
		if member.ID == m.self.id {
			return export.Mesh(l.exportSource(), member).TLVs(0)
		}
	}
	return nil
}

// notice is what an edge tells other zones, in place of a virtual node.
func (m *meshModel) notice(l *Level) pdu.Virtual {
	// A path can leave a mesh and come back, so any number of members may be on it.
	settle := m.waitForOthers(l) + time.Duration(len(l.survey().Reachable))*m.self.config.RankDelay
	return pdu.Virtual{
		Type:         m.self.router.ZoneCodes.Virtual,
		Zone:         m.self.config.ID,
		Turn:         m.self.Turn(),
		SettleMillis: walk.SettleMillis(settle),
	}
}

// waitForOthers is how long a mesh lets all others follow a step first: outside routers, virtual nodes, and the
// meshes with a lower zone ID. Its internal routers could otherwise send a packet out by an edge that no planner has
// foreseen.
func (m *meshModel) waitForOthers(l *Level) time.Duration {
	earlier := slices.DeleteFunc(slices.Collect(maps.Values(l.notices.others)), func(other pdu.Virtual) bool {
		return !ofVirtualNode(other) && other.Zone >= m.self.config.ID
	})
	return m.self.config.OutsideSPFTime + walk.LongestSettleTime(slices.Values(earlier))
}

func (m *meshModel) pace(l *Level) Pace {
	if !l.otherZoneStepped {
		return Pace{}
	}
	return Pace{Lead: m.waitForOthers(l), Step: m.self.config.RankDelay}
}

func (m *meshModel) inspect(l *Level, found *alarm.List) {
	m.inspectLinks(l, found)
	m.inspectKinds(l, found)
	m.inspectAttached(l, found)
}

// findAlarms has the leader try the limits throughout the mesh's life, as any metric inside can break them.
func (m *meshModel) findAlarms(all levels, found *alarm.List) (unfit bool) {
	for _, l := range all {
		findCutOff(l, found)
	}
	if leader := m.self.leader; leader != nil {
		outgrown, refused := leader.checkLimits(true, found)
		return outgrown || refused
	}
	if all.fill() == Overflowing {
		found.Raise(alarm.TooLarge,
			"this edge's share of the mesh does not fit its fragments; announce fewer prefixes, or raise its LSP size")
	}
	return false
}

func (m *meshModel) limits(all levels) walk.Limits {
	const fragments = membership.FirstPrivateFragment - membership.FirstMeshFragment
	const oversize = "its prefixes do not fit the 64 fragments of a mesh; use the node model, with summaries"
	for _, l := range all {
		for _, edge := range l.edges() {
			share := export.Mesh(l.exportSource(), edge)
			if room := share.Room(); room.Cost < 0 {
				return walk.Limits{Problem: tooFar(room)}
			}
			packer := pdu.Packer{Reserved: pdu.MaxFragments - fragments}
			_, dropped := packer.Pack(m.fragmentRoomOf(l, edge), nil, share.TLVs(0))
			if dropped > 0 {
				return walk.Limits{Problem: oversize, Oversize: oversize}
			}
		}
	}
	return walk.Limits{}
}

// fragmentRoomOf is [RouterLevel.FragmentRoom] at an edge, whose LSPs may be of another size.
func (m *meshModel) fragmentRoomOf(l *Level, edge *membership.Member) int {
	own := l.roster.Member(m.self.id).LSPSize
	if edge.LSPSize == 0 || own == 0 {
		return l.source.FragmentRoom()
	}
	return l.source.FragmentRoom() + edge.LSPSize - own
}

func (*meshModel) waitAfter(o pdu.ZoneOrder) stage.Wait {
	if stage.HandingOver(o) {
		return stage.Wait{} // Nothing was sent outside that the next step relies on.
	}
	wait := stage.WaitAfter(o)
	wait.OtherZones = false // No distance has changed for them.
	return wait
}

func (m *meshModel) phase() state.Phase {
	if stage.HandingOver(m.self.Order()) {
		return state.Offer
	}
	return stage.NameOf(m.self.Order()).Phase
}

func (m *meshModel) rangeStart(id pdu.LSPID) pdu.LSPID {
	switch {
	case !m.edge() || id.IsPseudonode() || id.Fragment < membership.FirstMeshFragment:
		return id.LSP(0)
	case membership.InMeshRange(id):
		return id.LSP(membership.FirstMeshFragment)
	}
	return id.LSP(membership.FirstPrivateFragment)
}

func (m *meshModel) hidesUnknown(l *Level, id pdu.LSPID) bool {
	if id.Fragment >= membership.FirstPrivateFragment {
		return l.notices.ofOurs(id.System) // It is an edge that was cut off long ago.
	}
	// A restarting edge gets its public fragments back from outside.
	public := m.edge() && !id.IsPseudonode()
	return id.System == m.self.id && !m.self.Shown() && !public
}

// readmits also takes this edge's own pseudonodes for as long as it lacks its private fragments, as after a restart.
// Only the private fragments tell which LANs are inside, and purging a boundary LAN's pseudonode would cut it off.
func (m *meshModel) readmits(l *Level, s pdu.LSPEntry, lsp *pdu.LSP) bool {
	ownLAN := s.ID.System == m.self.id && s.ID.IsPseudonode()
	if ownLAN && m.edge() && l.roster.Member(m.self.id) == nil {
		return true
	}
	return m.extensions.readmits(l, s, lsp)
}

// hiddenLSPs keeps an edge's zone links, and the subnets that it does not export, to its private fragments.
func (m *meshModel) hiddenLSPs(_ levels, l *Level, visible forecast.Database) (inside, outside forecast.Database) {
	omitted := l.omitted()
	for _, lsp := range visible {
		if l.Hides(lsp.ID) {
			continue
		}
		if edge := l.roster.Member(lsp.ID.System); edge != nil && !lsp.ID.IsPseudonode() {
			lsp = forecast.WithLinks(lsp, func(_ pdu.ISReach, n pdu.Neighbor) []pdu.Neighbor {
				return slices.DeleteFunc([]pdu.Neighbor{n}, func(n pdu.Neighbor) bool { return !edge.CrossesTo(n.ID) })
			})
			lsp = forecast.WithPrefixes(lsp, func(prefix netip.Prefix) bool { return !omitted[prefix] })
		}
		outside = append(outside, lsp)
	}
	for _, edge := range l.edges() {
		share := Content{Rest: export.Mesh(l.exportSource(), edge).TLVs(0)}
		outside = append(outside, pack(l, edge.ID.Node().LSP(membership.FirstMeshFragment), share)...)
	}
	return visible, outside
}

func (m *meshModel) follow(now time.Time, home *Level, _ Local) { m.followOrders(now, home) }
func (m *meshModel) deadline(now time.Time) time.Time           { return m.leaderDeadline(now) }
func (m *meshModel) exportsInOwnLSP() bool                      { return m.edge() }

// A mesh has no virtual node, and so none of the rest.

func (*meshModel) handsOver() bool                  { return false }
func (*meshModel) duty(*Level) Duty                 { return Ignore }
func (*meshModel) discards(*Level) []netip.Prefix   { return nil }
func (*meshModel) sawVirtualNode(time.Time, uint32) {}
