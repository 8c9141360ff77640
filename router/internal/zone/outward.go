package zone

import (
	"fmt"
	"net/netip"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone/stage"
)

// Level is a zone in one level.
type Level = Part

// Deadline is when [Zone.Advance] is next needed, if nothing happens before. Zero is never.
func (z *Zone) Deadline() time.Time { return z.deadline }

// Observe takes note of an LSP that has entered the database of any level of the router.
func (z *Zone) Observe(now time.Time, level pdu.Level, lsp *pdu.LSP) {
	if p := z.In(level); p != nil {
		p.observe(now, lsp)
	} else {
		z.areaChanged(lsp.ID)
	}
}

// Forget takes note of an LSP that has left the database of any level of the router.
func (z *Zone) Forget(level pdu.Level, id pdu.LSPID) {
	if p := z.In(level); p != nil {
		p.forget(id)
	} else {
		z.areaChanged(id)
	}
}

// Continues reports whether a new configuration is of the same zone, so that [Zone.Configure] can take it.
func (z *Zone) Continues(next *config.ISIS) bool {
	return next != nil && next.Zone != nil && next.SystemID == z.Self && next.ZoneCodes == z.Codes &&
		next.Zone.ID == z.config.ID && next.Zone.Kind() == z.config.Kind() && next.Zone.Proxy.Plain == z.Plain()
}

// Check refuses a configuration that would end or change the zone while it is not visible.
func (z *Zone) Check(next *config.ISIS) error {
	if z.Phase() == state.Visible {
		return nil
	}
	if z.Continues(next) && (next.Zone.VirtualID() == z.config.VirtualID() || next.Zone.VirtualID() == z.virtual) {
		return nil
	}
	if next != nil && next.LeavesZone && next.SystemID == z.Self && z.Phase() == state.Hidden && !z.Alone() {
		return nil // the other members carry on
	}
	return fmt.Errorf("zone %s is in phase %s: roll it back before you remove it, or change its ID, model, levels, extensions, proxy ID or TLV types, or the system ID",
		z.config.Name(), z.Phase())
}

// SourceLevels are those whose databases say what the zone is. A router that starts must hold them all.
func (z *Zone) SourceLevels() pdu.Levels {
	if z.proxied() {
		return pdu.BothLevels
	}
	return z.config.Levels
}

// Conceals reports whether nothing at all of a level may be shown to the outside: this member does not know yet
// how far its zone is hidden, or the level is the inside of an area proxy.
func (z *Zone) Conceals(level pdu.Level) bool {
	return z.Silent() || z.proxied() && level == pdu.Level1
}

// HandsOver reports whether the edges come to speak as a virtual node on their boundary links.
func (z *Zone) HandsOver() bool { return !z.mesh() }

// PurgesOutside reports whether edges may purge the members' LSPs on their boundary links. That is an extension:
// RFC 9666 lets nothing out that names a member, and leaves what is outside to age.
func (z *Zone) PurgesOutside() bool { return !z.Plain() }

// ExitCost is the cost by which BGP compares the exit that a route leads to with others.
func (z *Zone) ExitCost(route *spf.Route) spf.Cost {
	if z.proxied() && route.Class == spf.Level1Route {
		return spf.Cost{Inside: route.Exit.Outside}
	}
	return route.Exit
}

// Draining is how the zone bears on the drain of this member.
type Draining struct {
	// Announced is set if the other members are told. Each step of the drain then waits the zone's OutsideSPFTime.
	Announced bool
	// DivertsFirst is set if the outside must stop sending through the virtual node what would leave it by this
	// edge, before the edge sets its overload bit.
	DivertsFirst bool
}

// Drain tells the other members that this one is about to stop. Another leads,
// another speaks on its boundary LANs, and the virtual node does without its
// boundary links, while they all still carry traffic.
func (z *Zone) Drain() Draining {
	if z.Plain() {
		return Draining{}
	}
	z.draining, z.effects.Signal = true, true
	return Draining{Announced: true, DivertsFirst: z.Edge() && !z.MeshEdge() && stage.Of(z.order).Offered()}
}

// Link is one of the router's links, as the zone judges it.
type Link struct {
	Name config.InterfaceName
	Role state.LinkRole
	LAN  bool
}

// Neighbor is what the hellos of a router on a link say.
type Neighbor struct {
	System pdu.SystemID
	// Offered are the levels that it runs on the link, and Adjacent those in which it has an adjacency with us.
	Offered, Adjacent pdu.Levels
	Areas             pdu.Areas
	// Zone and Kind are from its Zone ID TLV. They are zero unless it has this link as a zone link.
	Zone pdu.ZoneID
	Kind pdu.ZoneKind
}

// HelloTLVs are those that the hellos on a zone link carry.
func (z *Zone) HelloTLVs() []pdu.TLV {
	if z.Plain() {
		return nil
	}
	return []pdu.TLV{z.Greeting()}
}

// Stranger reports whether a neighbour on a zone link is no member.
func (z *Zone) Stranger(n Neighbor) bool {
	if z.proxied() {
		return !n.Offered.Has(pdu.Level1) || !n.Areas.Shares(z.router.Areas)
	}
	return n.Zone != z.config.ID
}

// CheckHello is the check of draft-chen-isis-ttz-00. It returns why a hello is refused, or "". Followed is the
// order that the router's links follow.
// A hidden zone lets no stranger onto a LAN, where no filter can tell one neighbour from another.
func (z *Zone) CheckHello(followed pdu.ZoneOrder, l Link, n Neighbor) string {
	if l.Role != state.ZoneLink {
		return ""
	}
	cfg, guarded := z.config, l.LAN && stage.Of(followed).Filtered && z.Stranger(n)
	switch {
	case guarded && z.proxied() && !n.Areas.Shares(z.router.Areas):
		return fmt.Sprintf("area mismatch: it is in %s, and this router in %s", n.Areas, pdu.Areas(z.router.Areas))
	case guarded && z.proxied():
		return "level mismatch: it does not run level 1, and this LAN is inside an area proxy"
	case !guarded && (!cfg.HelloCheck || n.Zone == cfg.ID):
		return ""
	case n.Zone == 0:
		return "zone mismatch: its hellos name no zone, and this is a link of zone " + cfg.Name()
	}
	return fmt.Sprintf("zone mismatch: it is in zone %d, and this is a link of zone %s", n.Zone, cfg.NameAndID())
}

func (l Link) alarm(name state.AlarmName, problem string) []state.Alarm {
	return []state.Alarm{{Name: name, Text: fmt.Sprintf("on %q, %s", l.Name, problem)}}
}

// LANAlarms are those of a link with adjacencies, given the highest DIS priority among them. They belong in [Local].
func (z *Zone) LANAlarms(l Link, highestPriority uint8) []state.Alarm {
	if !l.LAN || l.Role != state.BoundaryLink || z.mesh() || highestPriority > 0 {
		return nil
	}
	return l.alarm(AlarmBoundaryDIS, "no router has a priority above 0, and the virtual node cannot be the DIS; give one to a router outside")
}

// NeighborAlarms are those that only a neighbour's hellos can show. They belong in [Local].
func (z *Zone) NeighborAlarms(l Link, n Neighbor) []state.Alarm {
	switch cfg := z.config; {
	case l.Role == state.BoundaryLink && !z.mesh() && n.Adjacent&^cfg.Levels != 0 && (l.LAN || n.Adjacent&cfg.Levels != 0):
		return l.alarm(AlarmBoundaryLevel, fmt.Sprintf("%s is also adjacent in a level that the zone is not in, and a link has one identity; limit the link to %s, or put the zone in both levels", n.System, cfg.Levels))
	case l.Role == state.ZoneLink && z.proxied() && !n.Areas.Shares(z.router.Areas):
		return l.alarm(AlarmNonMember, fmt.Sprintf(
			"the link runs level 1, but %s is in area %s, and this router in %s; %s",
			z.Describe(n.System), n.Areas, pdu.Areas(z.router.Areas), WrongAreaRemedy))
	case l.Role == state.ZoneLink && z.proxied() && z.Stranger(n):
		return l.alarm(AlarmNonMember, fmt.Sprintf(
			"the link runs level 1 here, but not at %s; run it at both ends, or limit the link to level 2",
			z.Describe(n.System)))
	case l.Role != state.ZoneLink || n.Zone == 0 || z.Plain():
	case n.Zone != cfg.ID:
		return l.alarm(AlarmZoneMismatch, fmt.Sprintf("%s is in zone %d, and this router in zone %s; correct one",
			n.System, n.Zone, cfg.NameAndID()))
	case n.Kind != cfg.Kind():
		return l.alarm(AlarmKindMismatch, fmt.Sprintf("%s has %s, and this router %s; make them the same", n.System, n.Kind, cfg.Kind()))
	}
	return nil
}

func (z *Zone) ownAlarms(local Local) (found alarms) {
	for _, p := range z.parts {
		if local.Full.Has(p.Number) {
			found.raise(AlarmDatabaseFull, fmt.Sprintf(
				"the %s database is full, so routes may be missing; find the source of its LSPs", p.Number))
		}
		if p.crowded {
			found.raise(AlarmTooLarge, fmt.Sprintf(
				"this edge's own %s prefixes do not fit the %d fragments that a mesh leaves to them; "+
					"summarise, or use the node model", p.Number, FirstMeshFragment))
		}
	}
	return append(found, local.Alarms...)
}

// Verdict is what an edge does with an LSP, or an SNP's entry, that comes from outside.
type Verdict uint8

// The verdicts. The database takes no notice of any but the first.
const (
	Accept       Verdict = iota // It is treated as on any link.
	Refuse                      // It is a member's.
	ConfirmPurge                // It purges a member's, and so acknowledges the edge's own purge up to its sequence number.
	PurgeOutside                // It is a member's and alive, so the edge answers it with a purge.
)

// Screen judges an LSP from outside. One that an SNP only lists has no lsp. Followed is the order that the
// router's links follow.
func (p *Part) Screen(followed pdu.ZoneOrder, s pdu.Summary, lsp *pdu.LSP) Verdict {
	now := stage.Of(followed)
	switch {
	case !now.HandedOver || !p.Hides(s.ID) || p.Readmits(s, lsp):
		return Accept
	case !now.Filtered:
		// On the way back, our own purges are still out there.
		held := p.Database.Get(s.ID)
		if s.Purge() && held != nil && s.Sequence == held.Sequence {
			return Refuse
		}
		return Accept
	case s.Purge():
		return ConfirmPurge
	case s.Sequence != 0 && now.Purged && p.zone.PurgesOutside():
		return PurgeOutside
	}
	return Refuse
}

// MayAcknowledge reports whether a PSNP on a link that leads outside may name an LSP (RFC 9666 section 5.2).
func (p *Part) MayAcknowledge(id pdu.LSPID) bool {
	return !p.zone.Plain() || !p.zone.Marks() || !p.Hides(id)
}

// MayMute reports whether [Level.Mutes] can be true of any LSP.
func (p *Part) MayMute() bool { return p.zone.mesh() }

// BehindVirtualNode returns the members and LANs that the virtual node stands for, while there is one.
func (p *Part) BehindVirtualNode() (inside []pdu.NodeID, ok bool) {
	return p.survey.inside, !p.zone.mesh() && stage.Of(p.zone.order).Offered()
}

// RoutesComputed tells the zone that a computation has taken the [Level.Pace] that was due.
func (p *Part) RoutesComputed() { p.stepped, p.shed = false, false }

// DiffersOnlyInZoneTLV reports whether a new version of an LSP leaves every route as it is, because nothing but its
// Zone ID TLV has changed. Most of what a large zone floods is a member's word that it has carried out an order.
// Any router may ask, in a zone or not.
func DiffersOnlyInZoneTLV(codes pdu.ZoneCodes, old []byte, lsp *pdu.LSP) bool {
	return lsp.ID.Fragment < FirstMeshFragment && pdu.SameContentBut(codes.Zone, old, lsp.Raw)
}

// RetirementTime is how long an LSP that has used up its sequence numbers stays out of use, given the usual time.
func (p *Part) RetirementTime(id pdu.LSPID, usual time.Duration) time.Duration {
	if p.zone.Plain() && id == p.zone.virtual.Node().LSP(0) {
		return 2 * lsdb.ZeroAgeLifetime
	}
	return usual
}

// KeepsLastVersion reports whether an LSP that has the last sequence number is left as it is, and not retired. The
// virtual node's fragment 0 then carries the traffic until the zone has shown itself.
func (p *Part) KeepsLastVersion(id pdu.LSPID) bool {
	return !p.zone.Plain() && id == p.zone.virtual.Node().LSP(0)
}

// LinkState is link state whose links and prefixes are not yet in TLVs.
type LinkState struct {
	Content
	Links    [2][]pdu.Neighbor // in the order of [pdu.UnicastTopologies]
	Prefixes []pdu.Prefix
}

// Own is what the router would originate in a level if it were in no zone, and what it knows of its zone links.
type Own struct {
	LinkState
	RouterID netip.Addr
	// ZoneLinks are the far ends of its zone links, and Subnets those of all its zone links, up or down.
	ZoneLinks []pdu.ZoneNeighbor
	Subnets   []netip.Prefix
	// Incomplete is set if a zone link of the level leads nowhere, so that members may lie beyond it.
	Incomplete bool
}

// Range is a run of the router's fragments, and what goes in them.
type Range struct {
	Kind  RangeKind
	First uint8
	End   int // End is not included.
	LinkState
}

// RangeKind says whom a [Range] is for.
type RangeKind uint8

// The kinds of range.
const (
	Public   RangeKind = iota // The router's own link state, from fragment 0 on.
	Private                   // What only members may see.
	Exported                  // What stands for the zone outside: an edge's share of a mesh, or the virtual node.
)

// Fills has the fill of each kind of range that the router has originated in a level.
type Fills [Exported + 1]Fill

// Originate returns the router's own LSP in any of its levels, in the order in which the ranges are to be sent.
func (z *Zone) Originate(level pdu.Level, own Own) []Range {
	p := z.In(level)
	whole := func() []Range { return []Range{{End: pdu.MaxFragments, LinkState: own.LinkState}} }
	if p == nil {
		if z.Plain() && level == pdu.Level1 && z.Stands() {
			own.First = append(own.First, pdu.Capability{RouterID: own.RouterID, Sub: pdu.AreaLeader(z.config.Priority)})
		}
		return whole()
	}
	now := stage.Of(z.order)
	signal := Content{Flags: own.Flags}
	if !z.Plain() {
		status, lists := z.Signal(own.ZoneLinks, own.Subnets)
		status.Incomplete = own.Incomplete
		signal.First = []pdu.TLV{status}
		if len(lists.Subnets)+len(lists.Summaries) > 0 {
			signal.Rest = []pdu.TLV{lists}
		}
	}
	if z.mesh() {
		signal.First = append(signal.First, pdu.BufferSize(z.router.LSPSize))
	}
	if z.Marks() {
		own.First = slices.Insert(own.First, 0, pdu.TLV(z.Mark()))
	}
	if !z.MeshEdge() {
		own.First, own.Rest = append(own.First, signal.First...), append(own.Rest, signal.Rest...)
		if z.Edge() && now.Offered() && !z.Plain() {
			for plane := range own.Links {
				if plane == 0 || z.router.MultiTopology && z.router.IPv6 {
					own.Links[plane] = append(own.Links[plane], pdu.Neighbor{ID: z.virtual.Node()})
				}
			}
		}
		return whole()
	}
	inside, mesh := LinkState{Content: signal}, LinkState{Content: Content{Flags: own.Flags}}
	if now.Offered() {
		own.First, mesh.Rest = append(own.First, p.MeshNotice()), p.Mesh()
		public := LinkState{Content: own.Content}
		for p, links := range own.Links {
			inside.Links[p], public.Links[p] = divide(links, func(n pdu.Neighbor) bool {
				return slices.ContainsFunc(own.ZoneLinks, func(z pdu.ZoneNeighbor) bool { return z.ID == n.ID })
			})
		}
		inside.Prefixes, public.Prefixes = divide(own.Prefixes, func(p pdu.Prefix) bool {
			return !z.config.ExportLinkSubnets && slices.Contains(own.Subnets, p.Prefix)
		})
		if now.Purged && !z.shown {
			own.LinkState = public
		}
	}
	return []Range{
		{Public, 0, FirstMeshFragment, own.LinkState},
		{Private, FirstPrivateFragment, pdu.MaxFragments, inside},
		{Exported, FirstMeshFragment, FirstPrivateFragment, mesh},
	}
}

func divide[T pdu.Neighbor | pdu.Prefix](list []T, inside func(T) bool) (in, out []T) {
	for _, item := range list {
		if inside(item) {
			in = append(in, item)
		} else {
			out = append(out, item)
		}
	}
	return in, out
}

// RangeStart returns the first fragment of the [Range] that one of the router's own LSPs is in.
func (p *Part) RangeStart(id pdu.LSPID) pdu.LSPID {
	if p.zone.MeshEdge() && !id.IsPseudonode() {
		for _, first := range []uint8{FirstPrivateFragment, FirstMeshFragment} {
			if id.Fragment >= first {
				return id.LSP(first)
			}
		}
	}
	return id.LSP(0)
}

// PseudonodeTLVs go into fragment 0 of a zone link that is a LAN with this member as its DIS.
func (p *Part) PseudonodeTLVs() []pdu.TLV {
	if p.zone.Marks() {
		return []pdu.TLV{pdu.AreaProxy{}} // RFC 9666 section 3.1
	}
	return nil
}
