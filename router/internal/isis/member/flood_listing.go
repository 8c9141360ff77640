package member

import (
	"maps"
	"math"
	"slices"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/isis/circuit"
	"isis-ttz/router/internal/isis/flood"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// This file keeps what the CSNPs of neighbours outside list of the zone. That is evidence of what the outside holds.

// maxListed bounds what is kept of one neighbour's CSNPs.
const maxListed = 4096

type listingKey struct {
	name  config.InterfaceName
	level pdu.Level
}

func keyOf(x *flood.Exchange) listingKey {
	return listingKey{x.Circuit.Config.Interface, x.Level.Number}
}

// listings are the last complete set of CSNPs on a boundary link, and the one that is coming in.
type listings struct{ complete, partial *listing }

type listing struct {
	state.Listing
	order pdu.ZoneOrder // when the set began
	next  pdu.LSPID     // where the next CSNP must start, at the latest
}

// HeardCSNP adds a CSNP to its set. A set with a gap proves nothing, and is dropped.
func (s FloodSeam) HeardCSNP(x *flood.Exchange, csnp *pdu.SNP) {
	source, level := csnp.Source.System, s.in(x.Level.Number)
	if !s.leadsOut(x) || level.Owns(source) {
		return
	}
	// A new neighbour's first set tells what it held before the exchange.
	isNew := func(a *circuit.Adjacency) bool { return a.System == source && s.is.Now.Sub(a.Since) < flood.CSNPWait }
	if slices.ContainsFunc(x.Circuit.Adjacencies, isNew) {
		return
	}
	if s.listings[keyOf(x)] == nil {
		s.listings[keyOf(x)] = new(listings)
	}
	kept := s.listings[keyOf(x)]
	if csnp.Start.Number() == 0 {
		kept.partial = &listing{order: s.followed, Listing: state.Listing{
			Interface: x.Circuit.Config.Interface,
			Level:     x.Level.Number,
			Neighbor:  source,
			Received:  s.is.Now,
		}}
	}
	set := kept.partial
	if set == nil || set.Neighbor != source || csnp.Start.Compare(set.next) > 0 {
		kept.partial = nil
		return
	}
	set.add(csnp, level.Owns)
	if csnp.End.Number() == math.MaxUint64 {
		s.is.Changed = s.is.Changed || !set.repeats(kept.complete)
		*kept = listings{complete: set}
	}
}

func (l *listing) add(csnp *pdu.SNP, ofZone func(pdu.SystemID) bool) {
	for _, s := range pdu.Join[pdu.LSPEntries](csnp.TLVs) {
		switch {
		case s.Purge() || s.Sequence == 0 || s.ID.Compare(l.next) < 0 || !ofZone(s.ID.System):
		case len(l.LSPs) < maxListed:
			l.LSPs = append(l.LSPs, s)
		default:
			l.Truncated = true
		}
	}
	l.next = pdu.LSPIDOf(csnp.End.Number() + 1)
}

func (l *listing) repeats(last *listing) bool {
	if last == nil || l.order != last.order || l.Neighbor != last.Neighbor || l.Truncated != last.Truncated {
		return false
	}
	return slices.EqualFunc(l.LSPs, last.LSPs, func(a, b pdu.LSPEntry) bool {
		return a.ID == b.ID && a.Sequence == b.Sequence && a.Checksum == b.Checksum
	})
}

// currentListings leaves out those that a step of the zone, or the end of an adjacency, has outdated.
func (s FloodSeam) currentListings() (all []state.Listing) {
	for _, c := range s.parts.Circuits.All {
		for _, l := range s.parts.Flooding.Levels {
			kept := s.listings[keyOf(l.On(c))]
			if kept == nil || kept.complete == nil || kept.complete.order != s.followed || !s.leadsOut(l.On(c)) {
				continue
			}
			set := kept.complete
			upSinceThen := func(a *circuit.Adjacency) bool {
				return a.System == set.Neighbor && a.UpIn(l.Number) && !a.Since.After(set.Received)
			}
			if slices.ContainsFunc(c.Adjacencies, upSinceThen) {
				all = append(all, set.Listing)
			}
		}
	}
	return all
}

func (s FloodSeam) dropListingsOfRemovedCircuits() {
	maps.DeleteFunc(s.listings, func(key listingKey, _ *listings) bool {
		named := func(c config.Circuit) bool { return c.Interface == key.name }
		return !slices.ContainsFunc(s.is.Config.Circuits, named)
	})
}
