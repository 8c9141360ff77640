package isis

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone"
)

// origin is what a level remembers of the LSPs that the router originates: its
// own, those of its LANs, and as a zone's leader those of the virtual node.
// Their sequence numbers are in the database.
type origin struct {
	packers map[pdu.LSPID]*pdu.Packer // by the first fragment that each fills
	// floors are sequence numbers that the network holds for our LSPs, from an
	// earlier life or another router, and that the next versions must pass.
	floors map[pdu.LSPID]uint32
	// exhausted are the LSPs that used up their sequence numbers, and when each may start again.
	exhausted map[pdu.LSPID]time.Time
	// outbid are the sequence numbers of the purges that outbidPurge sent.
	outbid    map[pdu.LSPID]uint32
	refreshAt time.Time
	dropped   int // entries that did not fit, when it was last logged
	rivalAt   time.Time
}

func newOrigin() origin {
	return origin{
		packers: map[pdu.LSPID]*pdu.Packer{}, floors: map[pdu.LSPID]uint32{},
		exhausted: map[pdu.LSPID]time.Time{}, outbid: map[pdu.LSPID]uint32{},
	}
}

// generation is one pass over all that the router originates in a level.
type generation struct {
	*Router
	l       *level
	key     *pdu.Key
	refresh bool
	current map[pdu.LSPID]bool
	changed bool
	dropped int

	fills zone.Fills
}

// originate sends new versions of the fragments that changed, and purges those
// that are no longer needed.
func (r *Router) originate(l *level) {
	if r.restart.holdsLSPs() {
		l.generation.at = time.Time{}
		return
	}
	for id, until := range l.exhausted {
		if r.due(until) {
			delete(l.exhausted, id)
			r.scheduleGeneration(l)
		}
	}
	refresh := r.due(l.refreshAt) || l.refreshAt.IsZero()
	if !refresh && !r.due(l.generation.at) {
		return
	}
	g := &generation{Router: r, l: l, key: r.lspKey(l), refresh: refresh, current: map[pdu.LSPID]bool{}}
	self := r.config.SystemID
	g.retireSpentFragments(self)
	g.publishOwn()
	for _, c := range r.circuits {
		if cl := c.in(l); cl.dis {
			content := r.lanContent(c, l)
			if l.zone != nil && r.role(c) == state.ZoneLink {
				content.First = l.zone.PseudonodeTLVs()
			}
			g.publish(cl.lanID.LSP(0), pdu.MaxFragments, content, false)
		}
	}
	g.purgeRest(self)
	g.publishVirtualNode()
	if l.zone != nil {
		l.zone.Published(g.fills)
	}

	clear(l.floors)
	maps.DeleteFunc(l.packers, func(id pdu.LSPID, _ *pdu.Packer) bool { return !g.current[id.LSP(0)] })
	if g.dropped != l.dropped && g.dropped > 0 {
		r.log(config.LogError, nil, fmt.Sprintf("%d links and prefixes do not fit the fragments of a %s LSP, and are left out; summarise, or raise the LSP size",
			g.dropped, l.number))
	}
	l.dropped = g.dropped
	l.generation.ran(r.now, g.changed, r.config.LSPGeneration)
	if refresh {
		l.refreshAt = r.after(r.jitter(r.config.LSPRefresh))
	}
	r.hasten(&l.refreshAt, r.config.LSPRefresh) // it may have been shortened
}

func (g *generation) publishOwn() {
	for _, fragments := range g.ownRanges(g.l) {
		first := g.config.SystemID.Node().LSP(fragments.First)
		g.fills[fragments.Kind] = g.publish(first, fragments.End, g.finish(g.l, fragments.LinkState), false)
	}
}

func (g *generation) publishVirtualNode() {
	if g.l.zone == nil {
		return
	}
	first, duty := g.member.VirtualID().Node().LSP(0), g.l.zone.Duty()
	if duty == zone.Originate {
		// A new leader keeps each entry in its fragment. It sends them all, as
		// it cannot know how long the copies outside have left.
		takesOver := g.l.packers[first] == nil
		if takesOver {
			var fragments []*pdu.LSP
			for e := range g.l.database.Node(first.NodeID) {
				fragments = append(fragments, e.Decode())
			}
			g.packer(first).Adopt(fragments)
			g.reopenFragments(first.System)
		}
		g.retireSpentFragments(first.System)
		g.fills[zone.Exported] = g.publish(first, pdu.MaxFragments, g.l.zone.VirtualNode(), takesOver)
	}
	if duty != zone.Ignore {
		g.purgeRest(first.System)
	}
}

func (g *generation) packer(first pdu.LSPID) *pdu.Packer {
	if g.l.packers[first] == nil {
		g.l.packers[first] = new(pdu.Packer)
	}
	return g.l.packers[first]
}

// fragmentRoom is the bytes that one LSP has for its content.
func (r *Router) fragmentRoom(l *level) int {
	return r.config.LSPSize - pdu.LSPHeaderLen - r.lspKey(l).Size()
}

// publish fills a node's fragments from first up to end, which is not included.
func (g *generation) publish(first pdu.LSPID, end int, content zone.Content, all bool) zone.Fill {
	packer, room := g.packer(first), g.fragmentRoom(g.l)
	packer.Spare, packer.Closed = content.Spare, g.closedFragments(first)
	packer.Reserved = pdu.MaxFragments - (end - int(first.Fragment))
	fragments, dropped := packer.Pack(room, content.First, content.Rest)
	g.dropped += dropped
	for i, tlvs := range fragments {
		id, flags := first.LSP(first.Fragment+uint8(i)), content.Flags
		if id.Fragment > 0 {
			flags &= pdu.FlagLevel2System
		}
		if id.Fragment == 0 || len(tlvs) > 0 {
			g.current[id] = true
			g.publishFragment(id, flags, tlvs, all || g.refresh)
		}
	}
	return zone.FillOf(fragments, dropped, room*(end-int(first.Fragment)))
}

func (g *generation) publishFragment(id pdu.LSPID, flags pdu.LSPFlags, tlvs []byte, always bool) {
	l := g.l
	if _, waits := l.exhausted[id]; waits || g.frozen(id) {
		return
	}
	s := pdu.Summary{ID: id, Lifetime: uint16(g.config.LSPLifetime / time.Second)}
	floor, rivalled := l.floors[id]
	if held := l.database.Get(id); held != nil {
		s.Sequence = held.Sequence
		if !always && !rivalled && pdu.SameLSP(held.Raw, pdu.NewLSP(l.number, s, flags, tlvs, g.key).Raw) {
			return
		}
	}
	g.changed = true
	if s.Sequence = max(s.Sequence, floor); s.Sequence < math.MaxUint32 {
		s.Sequence++
		g.install(l, pdu.NewLSP(l.number, s, flags, tlvs, g.key), nil)
		return
	}
	g.retire(id)
	g.purge(l, id, s.Sequence)
}

// purgeRest purges a system's LSPs that this generation did not publish.
func (g *generation) purgeRest(system pdu.SystemID) {
	stale := map[pdu.LSPID]uint32{}
	for e := range g.l.database.System(system) {
		if !e.Purge() {
			stale[e.ID] = e.Sequence
		}
	}
	for id, floor := range g.l.floors {
		if id.System == system {
			stale[id] = max(stale[id], floor)
		}
	}
	for _, id := range slices.SortedFunc(maps.Keys(stale), pdu.LSPID.Compare) {
		if _, waits := g.l.exhausted[id]; !g.current[id] || waits {
			g.purge(g.l, id, stale[id])
			g.changed = true
		}
	}
}

// reclaim deals with a version of one of our LSPs that we did not send last,
// and reports whether s is one (7.3.16.1). It is not stored: we go above it, or
// purge it.
func (r *Router) reclaim(l *level, s pdu.Summary) bool {
	if r.restart.holdsLSPs() || s.ID.System != r.config.SystemID && !r.originatesVirtualNode(l, s.ID.System) {
		return false
	}
	held := l.database.Get(s.ID)
	if s.Sequence == 0 || s.Purge() && (held == nil || held.Purge()) {
		return false
	}
	if held != nil && (s.Compare(held.Summary) < 0 || s.Compare(held.Summary) == 0 && s.Checksum == held.Checksum) {
		return false
	}
	if floor, known := l.floors[s.ID]; known && floor >= s.Sequence {
		return true
	}
	if s.Purge() {
		l.counters.OwnLSPPurges++
	} else {
		l.counters.SequenceSkips++
	}
	// Soon after a start it is our own past.
	if s.ID.System == r.config.SystemID && r.now.Sub(r.restart.began) > troubleMemory && r.now.Sub(l.rivalAt) > troubleMemory {
		l.rivalAt = r.now
		r.log(config.LogWarning, nil, fmt.Sprintf("another router has sent or purged our %s LSP %s; if this repeats, two routers share the system ID", l.number, s.ID))
	}
	l.floors[s.ID] = s.Sequence
	r.scheduleGeneration(l)
	return true
}

// outbidPurge replaces two purges of one of our pseudonodes by a newer one. A
// router that takes over as DIS purges it as well (7.2.3), and FRR routers whose
// copies differ in their checksums send them to and fro until they age out. It
// does so once, lest it vie with a router that rewrites every purge.
func (r *Router) outbidPurge(l *level, held, heard pdu.Summary) {
	id := held.ID
	if id.System == r.config.SystemID && id.IsPseudonode() && held.Purge() && heard.Checksum != held.Checksum &&
		held.Sequence != l.outbid[id] && held.Sequence < math.MaxUint32 {
		l.outbid[id] = held.Sequence + 1
		r.purge(l, id, held.Sequence+1)
	}
}
