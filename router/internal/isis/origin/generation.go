package origin

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
)

// generation is one pass over all that the router originates in a level.
type generation struct {
	*Level
	// resend has a new version sent even of a fragment that has not changed.
	resend bool

	wanted   map[pdu.LSPID]bool // the fragments that are to exist
	changed  bool
	overflow int // the entries that did not fit
}

// generate reports whether any LSP has changed.
func (l *Level) generate(refresh bool) (changed bool) {
	g := &generation{Level: l, resend: refresh, wanted: map[pdu.LSPID]bool{}}
	seam, self := l.process.seam, l.is.Config.SystemID
	var packings []Packing

	g.retireSpentFragments(self)
	for _, r := range seam.Divide(l.Number, l.ownLinkState()) {
		packings = append(packings, g.publish(self.Node(), r))
	}
	for _, c := range l.process.parts.Circuits.All {
		if c.Election.IsDIS(l.Number) {
			g.publish(c.Election.LANID(l.Number), WholeNode(l.pseudonodeLinkState(c)))
		}
	}
	g.purgeUnwanted(self)

	if alias, ok := seam.Alias(l.Number); ok {
		switch seam.Duty(l.Number) {
		case Write:
			packings = append(packings, g.publishAlias(alias))
			g.purgeUnwanted(alias)
		case Purge:
			g.purgeUnwanted(alias)
		}
	}
	seam.Packed(l.Number, packings)
	g.finish()
	return g.changed
}

func (g *generation) finish() {
	clear(g.floors)
	maps.DeleteFunc(g.packers, func(first pdu.LSPID, _ *pdu.Packer) bool { return !g.wanted[first.LSP(0)] })
	if g.overflow != g.dropped && g.overflow > 0 {
		g.is.Log(config.LogError, fmt.Sprintf(
			"%d links and prefixes do not fit the fragments of a %s LSP, and are left out; "+
				"summarise, or raise the LSP size",
			g.overflow, g.Number))
	}
	g.dropped = g.overflow
}

func (g *generation) publishAlias(system pdu.SystemID) Packing {
	if takesOver := g.packers[system.Node().LSP(0)] == nil; takesOver {
		// Each entry stays in its fragment. All are sent, as the router
		// cannot know how long the copies elsewhere have left.
		g.adopt(system.Node())
		g.reopenFragments(system)
		g.resend = true
	}
	g.retireSpentFragments(system)
	return g.publish(system.Node(), g.process.seam.AliasContent(g.Number))
}

// publish packs a range of a node's fragments, and sends those that need it.
func (g *generation) publish(node pdu.NodeID, r Range) Packing {
	first := node.LSP(r.Start)
	if g.packers[first] == nil {
		g.packers[first] = new(pdu.Packer)
	}
	packer, room, count := g.packers[first], g.FragmentRoom(), r.End-int(r.Start)
	packer.Spare = r.Spare
	packer.Closed = g.closedFragments(first)
	packer.Reserved = pdu.MaxFragments - count
	fragments, dropped := packer.Pack(room, r.First, r.rest(g.is.Config, g.Number))
	g.overflow += dropped
	for i, tlvs := range fragments {
		id, flags := node.LSP(r.Start+uint8(i)), r.Flags
		if id.Fragment > 0 {
			flags &= pdu.FlagLevel2System
		}
		if id.Fragment == 0 || len(tlvs) > 0 {
			g.wanted[id] = true
			g.publishFragment(id, flags, tlvs)
		}
	}
	return Packing{Tag: r.Tag, Fragments: fragments, Dropped: dropped, Room: room * count}
}

func (g *generation) publishFragment(id pdu.LSPID, flags pdu.LSPFlags, tlvs []byte) {
	if g.isRetired(id) || g.frozen(id) {
		return
	}
	s := pdu.LSPEntry{ID: id, Lifetime: uint16(g.is.Config.LSPLifetime / time.Second)}
	floor, overwritten := g.floors[id]
	if held := g.flooding.Database.Get(id); held != nil {
		s.Sequence = held.Sequence
		if !g.resend && !overwritten && pdu.SameLSP(held.Raw, pdu.NewLSP(g.Number, s, flags, tlvs, g.key).Raw) {
			return
		}
	}
	g.changed = true
	s.Sequence = max(s.Sequence, floor)
	if s.Sequence == math.MaxUint32 {
		g.retire(id)
		g.flooding.Purge(id, s.Sequence)
		return
	}
	s.Sequence++
	g.flooding.Originate(pdu.NewLSP(g.Number, s, flags, tlvs, g.key))
}

// purgeUnwanted purges a system's LSPs that this generation did not publish.
func (g *generation) purgeUnwanted(system pdu.SystemID) {
	sequences := map[pdu.LSPID]uint32{}
	for e := range g.flooding.Database.System(system) {
		if !e.Purge() {
			sequences[e.ID] = e.Sequence
		}
	}
	for id, floor := range g.floors {
		if id.System == system {
			sequences[id] = max(sequences[id], floor)
		}
	}
	for _, id := range slices.SortedFunc(maps.Keys(sequences), pdu.LSPID.Compare) {
		if !g.wanted[id] || g.isRetired(id) {
			g.flooding.Purge(id, sequences[id])
			g.changed = true
		}
	}
}
