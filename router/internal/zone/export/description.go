package export

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
)

// description merges what members say of themselves, beside their links and prefixes, into what the virtual node
// says of itself (RFC 9666 section 4.4).
type description struct {
	flags      pdu.LSPFlags
	areas      pdu.Areas
	protocols  pdu.Protocols
	topologies map[pdu.Topology]pdu.TopologyEntry
	// Each of these is the leader's, or if it has none the first member's.
	routerID, teID, ipv6TEID netip.Addr

	segments pdu.SegmentCapabilities
	copies   map[string]pdu.TLV // These are passed on whole. The key is their bytes.
}

func newDescription(segments pdu.SegmentCapabilities) description {
	return description{
		topologies: map[pdu.Topology]pdu.TopologyEntry{},
		segments:   segments,
		copies:     map[string]pdu.TLV{},
	}
}

// describe takes a member's LSP of the virtual node's level.
func (d *description) describe(lsp *pdu.LSP, leader bool) {
	for _, t := range lsp.TLVs {
		capability, ok := t.(pdu.Capability)
		switch {
		case !ok:
		case capability.Flood: // It is for the whole domain, and names its own router.
			d.copy(capability)
		default:
			preferLeader(&d.routerID, capability.RouterID, leader)
		}
	}
	d.copyBindings(lsp)
	if lsp.ID.Fragment != 0 {
		return
	}
	d.flags |= lsp.Flags & (pdu.FlagLevel2System | pdu.FlagAttached)
	d.areas = append(d.areas, pdu.Join[pdu.Areas](lsp.TLVs)...)
	d.protocols = append(d.protocols, pdu.Join[pdu.Protocols](lsp.TLVs)...)
	for _, t := range pdu.Join[pdu.Topologies](lsp.TLVs) {
		t.Overload = false
		d.addTopology(t)
	}
}

// describeProxied takes from the same LSP what only an area proxy passes on: the router IDs of traffic engineering,
// and the overload bits of topologies.
func (d *description) describeProxied(lsp *pdu.LSP, leader bool) {
	for _, t := range lsp.TLVs {
		id, ok := t.(pdu.RouterID)
		switch {
		case !ok:
		case id.Addr.Is4():
			preferLeader(&d.teID, id.Addr, leader)
		default:
			preferLeader(&d.ipv6TEID, id.Addr, leader)
		}
	}
	if lsp.ID.Fragment != 0 {
		return
	}
	for _, t := range pdu.Join[pdu.Topologies](lsp.TLVs) {
		d.addTopology(t)
	}
}

func preferLeader(id *netip.Addr, offered netip.Addr, leader bool) {
	if !offered.IsUnspecified() && (leader || !id.IsValid()) {
		*id = offered
	}
}

// addTopology sets each bit that any member sets (RFC 9666 section 4.4.9).
func (d *description) addTopology(t pdu.TopologyEntry) {
	old := d.topologies[t.ID]
	d.topologies[t.ID] = pdu.TopologyEntry{
		ID:       t.ID,
		Attached: old.Attached || t.Attached,
		Overload: old.Overload || t.Overload,
	}
}

// describeArea takes a level-1 LSP of an area proxy's member, once level 2 is described. Level 1 is where routers
// set the attached bit of a topology.
func (d *description) describeArea(lsp *pdu.LSP, draining bool) {
	d.copyBindings(lsp)
	if lsp.ID.Fragment != 0 {
		return
	}
	for _, t := range pdu.Join[pdu.Topologies](lsp.TLVs) {
		if _, inLevel2 := d.topologies[t.ID]; inLevel2 {
			t.Overload = t.Overload && !draining
			d.addTopology(t)
		}
	}
}

func (d *description) copy(t pdu.TLV) { d.copies[string(pdu.EncodeTLVs(t))] = t }

func (d *description) copyBindings(lsp *pdu.LSP) {
	for _, t := range lsp.TLVs {
		if t, ok := t.(pdu.Binding); ok && !t.Down && d.segments.Global != nil {
			d.copy(t)
		}
	}
}

// copyRiskGroups takes those of boundary links.
func (d *description) copyRiskGroups(lsp *pdu.LSP, outside func(pdu.NodeID) bool) {
	for _, t := range lsp.TLVs {
		if t, ok := t.(pdu.RiskGroups); ok && outside(t.Neighbor) {
			d.copy(t)
		}
	}
}

// clearBits clears the bits that change paths and have no room for a crossing cost.
func (d *description) clearBits() {
	d.flags &^= pdu.FlagAttached
	for id := range d.topologies {
		d.topologies[id] = pdu.TopologyEntry{ID: id}
	}
}

// identity returns the TLVs of fragment 0.
func (d *description) identity() []pdu.TLV {
	areas := pdu.Areas(slices.Compact(slices.SortedFunc(slices.Values(d.areas), pdu.Area.Compare)))
	protocols := pdu.Protocols(slices.Compact(slices.Sorted(slices.Values(d.protocols))))
	topologies := slices.SortedFunc(maps.Values(d.topologies), func(a, b pdu.TopologyEntry) int {
		return cmp.Compare(a.ID, b.ID)
	})
	tlvs := []pdu.TLV{areas[:min(len(areas), pdu.MaxAreas)], protocols, pdu.Topologies(topologies)}
	for _, id := range []netip.Addr{d.teID, d.ipv6TEID} {
		if id.IsValid() {
			tlvs = append(tlvs, pdu.RouterID{Addr: id})
		}
	}
	if sub := d.segments.Encode(); sub != "" {
		tlvs = append(tlvs, pdu.Capability{RouterID: d.routerID, Sub: sub})
	}
	return tlvs
}

func (d *description) copied() []pdu.TLV {
	var tlvs []pdu.TLV
	for _, key := range slices.Sorted(maps.Keys(d.copies)) {
		tlvs = append(tlvs, d.copies[key])
	}
	return tlvs
}
