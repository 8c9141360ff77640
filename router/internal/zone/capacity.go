package zone

import (
	"cmp"
	"math"
	"slices"
	"time"

	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
)

// What stands for a zone outside can run out of two things: room in its
// fragments, and sequence numbers. Either makes the zone show itself again.

// Fill is how much of its fragments a virtual node or an edge's share of a mesh takes.
type Fill uint8

// The fills, in rising order.
const (
	Roomy       Fill = iota
	NearlyFull       // four fifths of the bytes are in use
	Overflowing      // entries were left out
)

// FillOf judges the result of [pdu.Packer.Pack], which had capacity bytes for it.
func FillOf(fragments [][]byte, dropped, capacity int) Fill {
	used := 0
	for _, fragment := range fragments {
		used += len(fragment)
	}
	switch {
	case dropped > 0:
		return Overflowing
	case used > capacity*4/5:
		return NearlyFull
	}
	return Roomy
}

// Published takes the fill of what this member has just originated for the zone.
func (p *Part) Published(fills Fills) {
	fill := fills[Exported]
	p.crowded = p.zone.MeshEdge() && fills[Public] == Overflowing
	if fill != p.fill {
		p.fill, p.zone.effects.Status = fill, true
	}
}

func (z *Zone) fill() Fill {
	var most Fill
	for _, p := range z.parts {
		most = max(most, p.fill)
	}
	return most
}

// spareFragments hold the links to the edges that the virtual node needs on its way back, however full it is.
func (p *Part) spareFragments() int {
	const bytesPerEdge = 3 * 12 // a link in each of the TLVs 2, 22 and 222
	edges := 0
	for _, m := range p.survey.reachable {
		edges += rank(m.edge)
	}
	return edges * bytesPerEdge / p.FragmentRoom()
}

// findSizeAlarms reports whether the leader must walk back, as the zone is too large to be hidden.
func (z *Zone) findSizeAlarms(found *alarms) (unfit bool) {
	fill := z.fill()
	if fill == NearlyFull {
		found.raise(AlarmNearlyFull, "the zone's prefixes fill four fifths of the fragments that it has outside, "+
			"and it will show itself if they outgrow those; announce fewer, or summarise them")
	}
	switch {
	case z.leading != nil && !z.Plain():
		return z.findLimitAlarms(found)
	case fill == Overflowing && z.Plain():
		found.raise(AlarmTooLarge, "the Proxy LSP has no room for some prefixes, "+
			"which the outside cannot reach; summarise them")
	case fill == Overflowing && z.mesh():
		found.raise(AlarmTooLarge, "this edge's share of the mesh does not fit its fragments; "+
			"announce fewer prefixes, or raise its LSP size")
	}
	return false
}

// findLimitAlarms is the leader's part. It tries the [limits] before the ramp and throughout a mesh's life.
// A virtual node's are slow to work out, so later it tries them only once that has overflowed.
func (z *Zone) findLimitAlarms(found *alarms) (unfit bool) {
	l, wanted := z.leading, goalOf(z.command) != pdu.StageVisible
	tried := wanted && (z.mesh() || z.order.Stage <= pdu.StageOffered)
	// The way back leaves some prefixes out, so only a trial of all can show that they fit again.
	stillOutgrown := (tried || l.outgrown) && wanted && z.limits().oversize != ""
	l.outgrown = wanted && z.fill() == Overflowing || stillOutgrown

	walksBack := z.order.Stage == pdu.StageRamp && z.order.Backward && !z.inward()
	switch {
	case l.outgrown:
		problem := cmp.Or(z.limits().oversize, "its fragments are full; announce fewer prefixes")
		found.raise(AlarmTooLarge, "the zone cannot be hidden: "+problem)
		return true
	case tried && z.limits().problem != "":
		found.raise(AlarmTooLarge, "the zone cannot be hidden: "+z.limits().problem)
		return z.mesh()
	case !tried && walksBack && z.limits().short:
		found.raise(AlarmTooLarge, "the metrics have no room for the whole ramp, so it jumps, and may loop briefly")
	}
	return false
}

// sequenceReserve is more versions of the virtual node than any way back needs.
const sequenceReserve = 1 << 16

// noteSequence takes a version of the virtual node's fragment 0. Near the end of
// its numbers, they may start again only once every copy has aged out (ISO 10589
// section 7.3.16.1). The virtual node cannot be away for so long, so the zone shows itself.
func (p *Part) noteSequence(now time.Time, sequence uint32) {
	if sequence > math.MaxUint32-sequenceReserve && !p.zone.Plain() && !p.zone.mesh() {
		p.zone.spentUntil = later(p.zone.spentUntil, now.Add(p.LSPLifetime+lsdb.ZeroAgeLifetime))
	}
}

func (z *Zone) watchSequenceNumbers(now time.Time) {
	if spent := !z.due(now, z.spentUntil); spent != z.spent {
		z.spent, z.effects.Status = spent, true
	}
}

// frozen reports whether the virtual node's fragment 0 can have no further
// version. The crossing cost cannot rise then, so the way back has no ramp.
func (z *Zone) frozen() bool {
	return slices.ContainsFunc(z.parts, func(p *Part) bool {
		e := p.Database.Get(z.virtual.Node().LSP(0))
		return e != nil && e.Sequence == math.MaxUint32
	})
}
