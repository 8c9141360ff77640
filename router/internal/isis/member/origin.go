package member

import (
	"net/netip"
	"slices"
	"time"

	"isis-ttz/router/internal/isis/circuit"
	"isis-ttz/router/internal/isis/origin"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone"
)

// OriginSeam implements [origin.Seam]: it adds a member's part to its own LSPs,
// and has the leader write the virtual node.
type OriginSeam struct{ *membership }

// Withholds keeps what a hidden zone does not export out of the other level too.
func (s OriginSeam) Withholds(into pdu.Level) func(netip.Prefix) bool {
	if from := s.in(pdu.Level1 + pdu.Level2 - into); from != nil {
		return from.Withholds
	}
	return nil
}

// Divide has the zone add to the router's link state, and lay it out.
func (s OriginSeam) Divide(level pdu.Level, plain origin.LinkState) []origin.Range {
	if s.zone == nil {
		return []origin.Range{origin.WholeNode(plain)}
	}
	own := zone.Own{RouterID: s.parts.Reach.RouterID(level)}
	own.Content = zone.Content{Flags: plain.Flags, First: plain.First, Rest: plain.Rest}
	own.Links, own.Prefixes = plain.Links, plain.Prefixes
	if s.in(level) != nil {
		s.addZoneLinks(&own, level)
	}
	var ranges []origin.Range
	for _, r := range s.zone.Originate(level, own) {
		content := linkState(r.LinkState)
		ranges = append(ranges, origin.Range{LinkState: content, Start: r.First, End: r.End, Tag: int(r.Kind)})
	}
	return ranges
}

func linkState(s zone.LinkState) origin.LinkState {
	return origin.LinkState{
		Flags:    s.Flags,
		First:    s.First,
		Rest:     s.Rest,
		Links:    s.Links,
		Prefixes: s.Prefixes,
		Spare:    s.Spare,
	}
}

// addZoneLinks adds the far ends of the router's zone links, and their subnets.
func (s OriginSeam) addZoneLinks(own *zone.Own, level pdu.Level) {
	var ofOtherLinks []netip.Prefix
	for _, c := range s.parts.Circuits.All {
		// A link that is down has lost its configured subnets.
		// The leader must know them to be inside before it sees them.
		subnets := s.parts.Reach.Subnets(slices.Concat(c.Link.Addresses, c.ConfiguredAddresses()))
		if s.Role(c) != state.ZoneLink {
			ofOtherLinks = append(ofOtherLinks, subnets...)
			continue
		}
		own.Subnets = append(own.Subnets, subnets...)
		if far, ok := c.FarEnd(level); ok {
			own.ZoneLinks = append(own.ZoneLinks, pdu.ZoneNeighbor{ID: far, Metric: c.Metric(level, pdu.Standard)})
		} else if c.Levels.Has(level) {
			own.Incomplete = true
		}
	}
	// An unnumbered link's address is the loopback's.
	own.Subnets = slices.DeleteFunc(own.Subnets, func(p netip.Prefix) bool { return slices.Contains(ofOtherLinks, p) })
	slices.SortFunc(own.Subnets, netip.Prefix.Compare)
	own.Subnets = slices.Compact(own.Subnets)
}

// RangeStart follows the zone's layout.
func (s OriginSeam) RangeStart(number pdu.Level, id pdu.LSPID) pdu.LSPID {
	if level := s.in(number); level != nil {
		return level.RangeStart(id)
	}
	return id.LSP(0)
}

// PseudonodeTLVs are the zone's for a LAN that is a zone link.
func (s OriginSeam) PseudonodeTLVs(c *circuit.Circuit, number pdu.Level) []pdu.TLV {
	if level := s.in(number); level != nil && s.Role(c) == state.ZoneLink {
		return level.PseudonodeTLVs()
	}
	return nil
}

// Packed tells the zone how full its ranges are.
func (s OriginSeam) Packed(number pdu.Level, ranges []origin.Packing) {
	level := s.in(number)
	if level == nil {
		return
	}
	var fills zone.Fills
	for _, r := range ranges {
		fills[r.Tag] = zone.FillOf(r.Fragments, r.Dropped, r.Room)
	}
	level.Published(fills)
}

// Alias is the virtual node.
func (s OriginSeam) Alias(level pdu.Level) (pdu.SystemID, bool) {
	if s.in(level) == nil {
		return pdu.SystemID{}, false
	}
	return s.zone.VirtualID(), true
}

// Duty is this member's for the virtual node.
func (s OriginSeam) Duty(level pdu.Level) origin.Duty {
	switch s.in(level).Duty() {
	case zone.Originate:
		return origin.Write
	case zone.Purge:
		return origin.Purge
	}
	return origin.Ignore
}

// AliasContent is what the virtual node says.
func (s OriginSeam) AliasContent(level pdu.Level) origin.Range {
	r := origin.WholeNode(linkState(zone.LinkState{Content: s.in(level).VirtualNode()}))
	r.Tag = int(zone.Exported)
	return r
}

// Overwritten tells the leader that another router writes the virtual node too.
func (s OriginSeam) Overwritten(level pdu.Level, lsp *pdu.LSP) {
	s.in(level).Overwritten(s.is.Now, lsp)
}

// RetirementTime may be shorter for the virtual node.
func (s OriginSeam) RetirementTime(number pdu.Level, id pdu.LSPID, usual time.Duration) time.Duration {
	if level := s.in(number); level != nil {
		return level.RetirementTime(id, usual)
	}
	return usual
}

// KeepsLastVersion may be true of the virtual node, which carries the traffic until the zone has shown itself.
func (s OriginSeam) KeepsLastVersion(number pdu.Level, id pdu.LSPID) bool {
	level := s.in(number)
	return level != nil && level.KeepsLastVersion(id)
}
