package spf

import (
	"cmp"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
)

// fragment is what one LSP adds to the graph.
type fragment struct {
	number       uint8
	overload     [topologies]bool
	entries      int32 // This is the result of [entriesOf].
	hostname     pdu.Hostname
	areas        []pdu.Area
	capabilities []pdu.Capability // These are the ones to pass on between levels.
	globalBlock  pdu.SubTLVs
	sids         []listedSID
	links        []listedLink
	prefixes     []listedPrefix
}

type listedLink struct {
	Link
	topology pdu.Topology
	narrow   bool
}

// compare orders links by their far ends, and puts the best of parallel ones first.
// A wide link is better than a narrow one, whose metric may have been cut to fit.
func (l listedLink) compare(o listedLink) int {
	switch {
	case l.To != o.To:
		return cmp.Compare(l.To, o.To)
	case l.narrow == o.narrow:
		return cmp.Compare(l.Metric, o.Metric)
	case l.narrow:
		return 1
	}
	return -1
}

type listedPrefix struct {
	to *destination
	announcement
}

// sameButForPrefixes reports whether nothing differs that calls for a run of Dijkstra's algorithm.
func (f *fragment) sameButForPrefixes(o fragment) bool {
	return f.overload == o.overload &&
		slices.Equal(f.links, o.links) &&
		slices.Equal(f.areas, o.areas) &&
		slices.Equal(f.capabilities, o.capabilities) &&
		f.globalBlock == o.globalBlock &&
		slices.Equal(f.sids, o.sids)
}

func isUnicast(id pdu.Topology) bool { return id == pdu.Standard || id == pdu.IPv6Unicast }

// entriesOf counts the links, prefixes and locators that an LSP lists.
func entriesOf(lsp *pdu.LSP) (n int) {
	for _, t := range lsp.TLVs {
		switch t := t.(type) {
		case pdu.ISReach:
			n += len(t.Neighbors)
		case pdu.IPReach:
			n += len(t.Prefixes)
		case pdu.Locators:
			n += len(t.List)
		}
	}
	return n
}

// read decodes an LSP of v, and retains the vertices that it links to.
func (g *Graph) read(v Vertex, lsp *pdu.LSP) fragment {
	f := fragment{number: lsp.ID.Fragment, entries: int32(entriesOf(lsp))}
	pseudonode := lsp.ID.IsPseudonode()
	for _, t := range lsp.TLVs {
		switch t := t.(type) {
		case pdu.Hostname:
			f.hostname = t
		case pdu.Areas:
			f.areas = append(f.areas, t...)
		case pdu.Capability:
			f.readCapability(t)
		case pdu.ISReach:
			g.readLinks(&f, t, pseudonode)
		case pdu.IPReach:
			if !pseudonode {
				g.readPrefixes(&f, v, t)
			}
		case pdu.Locators:
			if !pseudonode {
				g.readLocators(&f, v, t)
			}
		}
	}
	if f.number == 0 && !pseudonode {
		g.readFlags(&f, v, lsp)
	}
	return f
}

// readCapability takes no global block from a TLV that floods the domain, as that may be another router's.
func (f *fragment) readCapability(t pdu.Capability) {
	if t.Flood {
		f.capabilities = append(f.capabilities, t)
	} else {
		f.globalBlock += t.Sub.Only(pdu.SubGlobalBlock)
	}
}

func (g *Graph) readLinks(f *fragment, t pdu.ISReach, pseudonode bool) {
	misplaced := t.Type == pdu.CodeMTISReach && t.Topology == pdu.Standard // RFC 5120 section 7.2
	if misplaced || !isUnicast(t.Topology) {
		return
	}
	f.links = slices.Grow(f.links, len(t.Neighbors))
	for _, n := range t.Neighbors {
		if pseudonode && n.ID.IsPseudonode() {
			continue // A LAN joins routers, and nothing else.
		}
		f.links = append(f.links, listedLink{
			Link:     Link{g.retain(n.ID), n.Metric},
			topology: t.Topology,
			narrow:   t.Type == pdu.CodeNarrowISReach,
		})
		if !pseudonode {
			f.readSIDs(n, t.Topology)
		}
	}
}

func (g *Graph) readPrefixes(f *fragment, v Vertex, t pdu.IPReach) {
	misplaced := t.Type == pdu.CodeMTIPv4Reach || t.Type == pdu.CodeMTIPv6Reach && t.Topology == pdu.Standard
	if misplaced || !isUnicast(t.Topology) {
		return
	}
	f.prefixes = slices.Grow(f.prefixes, len(t.Prefixes))
	for _, prefix := range t.Prefixes {
		if !Routable(prefix) {
			continue
		}
		f.prefixes = append(f.prefixes, listedPrefix{g.destination(prefix.Prefix), announcement{
			sub:      prefix.Sub,
			vertex:   v,
			metric:   prefix.Metric,
			topology: t.Topology,
			fragment: f.number,
			class:    ClassOf(g.level, prefix),
			external: prefix.External,
			narrow:   t.Narrow(),
		}})
	}
}

// Routable reports whether an announcement counts. Left out are a metric above
// the limit (RFC 5305 section 4), an internal prefix with an external metric
// (RFC 5302 section 3.3), and addresses that never leave a link or a host.
func Routable(p pdu.Prefix) bool {
	addr := p.Prefix.Addr()
	validMetric := p.Metric <= pdu.MaxPathMetric && (p.External || !p.ExternalMetric)
	local := addr.IsLoopback() || addr.IsMulticast() || !addr.Is4() && addr.IsLinkLocalUnicast()
	return validMetric && !local
}

// readFlags reads overload and attachment. An attached router of level 1 is a
// way out of the area, so it announces the default routes in effect.
func (g *Graph) readFlags(f *fragment, v Vertex, lsp *pdu.LSP) {
	announceDefault := func(id pdu.Topology, addr netip.Addr) {
		if g.level == pdu.Level1 && !f.overload[id.Index()] {
			a := announcement{vertex: v, topology: id, class: AttachedDefault}
			f.prefixes = append(f.prefixes, listedPrefix{g.destination(netip.PrefixFrom(addr, 0)), a})
		}
	}
	f.overload[pdu.Standard.Index()] = lsp.Flags.Has(pdu.FlagOverload)
	if lsp.Flags.Has(pdu.FlagAttached) {
		announceDefault(pdu.Standard, netip.IPv4Unspecified())
		announceDefault(pdu.Standard, netip.IPv6Unspecified())
	}
	for _, t := range pdu.Join[pdu.Topologies](lsp.TLVs) {
		if t.ID != pdu.IPv6Unicast {
			continue
		}
		f.overload[t.ID.Index()] = t.Overload
		if t.Attached {
			announceDefault(t.ID, netip.IPv6Unspecified())
		}
	}
}
