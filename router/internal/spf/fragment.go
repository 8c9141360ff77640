package spf

import (
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
)

// fragment is what one LSP adds to the graph.
type fragment struct {
	number       uint8
	overload     [planes]bool
	entries      int32 // as [entriesOf] counts them
	hostname     pdu.Hostname
	areas        []pdu.Area
	capabilities []pdu.Capability // those to pass on between levels
	globalBlock  pdu.SubTLVs
	sids         []listedSID
	links        []listedLink
	prefixes     []listedPrefix
}

type listedLink struct {
	Link
	plane  uint8
	narrow bool
}

type listedPrefix struct {
	to *destination
	announcement
}

func (f *fragment) sameShape(o fragment) bool {
	return f.overload == o.overload && slices.Equal(f.links, o.links) &&
		slices.Equal(f.areas, o.areas) && slices.Equal(f.capabilities, o.capabilities) &&
		f.globalBlock == o.globalBlock && slices.Equal(f.sids, o.sids)
}

func planeOf(t pdu.Topology) (topologyIndex, bool) {
	switch t {
	case pdu.Standard:
		return standardIndex, true
	case pdu.IPv6Unicast:
		return ipv6Index, true
	}
	return 0, false
}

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

// read decodes an LSP of v, and holds the vertices that it links to.
func (g *Graph) read(v Vertex, lsp *pdu.LSP) fragment {
	f := fragment{number: lsp.ID.Fragment, entries: int32(entriesOf(lsp))}
	lan := lsp.ID.IsPseudonode()
	for _, t := range lsp.TLVs {
		switch t := t.(type) {
		case pdu.Hostname:
			f.hostname = t
		case pdu.Areas:
			f.areas = append(f.areas, t...)
		case pdu.Capability:
			if t.Flood {
				f.capabilities = append(f.capabilities, t)
			} else { // the other kind may be another router's
				f.globalBlock += t.Sub.Only(pdu.SubGlobalBlock)
			}
		case pdu.ISReach:
			g.readLinks(&f, t, lan)
		case pdu.IPReach:
			if !lan {
				g.readPrefixes(&f, v, t)
			}
		case pdu.Locators:
			if !lan {
				g.readLocators(&f, v, t)
			}
		}
	}
	if f.number == 0 && !lan {
		g.readFlags(&f, v, lsp)
	}
	return f
}

func (g *Graph) readLinks(f *fragment, t pdu.ISReach, lan bool) {
	p, ok := planeOf(t.Topology)
	if !ok || t.Type == pdu.CodeMTISReach && p == standardIndex { // RFC 5120 section 7.2
		return
	}
	f.links = slices.Grow(f.links, len(t.Neighbors))
	for _, n := range t.Neighbors {
		if lan && n.ID.IsPseudonode() {
			continue // a LAN joins routers, and nothing else
		}
		f.links = append(f.links, listedLink{Link{g.hold(n.ID), n.Metric}, uint8(p), t.Type == pdu.CodeNarrowISReach})
		if !lan {
			f.readSIDs(n, p)
		}
	}
}

func (g *Graph) readPrefixes(f *fragment, v Vertex, t pdu.IPReach) {
	p, ok := planeOf(t.Topology)
	if !ok || t.Type == pdu.CodeMTIPv4Reach || t.Type == pdu.CodeMTIPv6Reach && p == standardIndex {
		return
	}
	f.prefixes = slices.Grow(f.prefixes, len(t.Prefixes))
	for _, prefix := range t.Prefixes {
		if !Routable(prefix) {
			continue
		}
		f.prefixes = append(f.prefixes, listedPrefix{g.destination(prefix.Prefix), announcement{
			sub: prefix.Sub, vertex: v, metric: prefix.Metric, fragment: f.number, plane: uint8(p),
			class: ClassOf(g.level, prefix), external: prefix.External, narrow: t.Narrow(),
		}})
	}
}

// Routable reports whether an announcement counts. Left out are a metric above
// the limit (RFC 5305 section 4), an internal prefix with an external metric
// (RFC 5302 section 3.3), and addresses that never leave a link or a host.
func Routable(p pdu.Prefix) bool {
	addr := p.Prefix.Addr()
	return p.Metric <= pdu.MaxPathMetric && (p.External || !p.ExternalMetric) &&
		!addr.IsLoopback() && !addr.IsMulticast() && (addr.Is4() || !addr.IsLinkLocalUnicast())
}

// readFlags reads overload and attachment. An attached router of level 1 is a
// way out of the area, so it announces the default routes in effect.
func (g *Graph) readFlags(f *fragment, v Vertex, lsp *pdu.LSP) {
	f.overload[standardIndex] = lsp.Flags.Has(pdu.FlagOverload)
	attach := func(p topologyIndex, addr netip.Addr) {
		if g.level == pdu.Level1 && !f.overload[p] {
			a := announcement{vertex: v, plane: uint8(p), class: AttachedDefault}
			f.prefixes = append(f.prefixes, listedPrefix{g.destination(netip.PrefixFrom(addr, 0)), a})
		}
	}
	if lsp.Flags.Has(pdu.FlagAttached) {
		attach(standardIndex, netip.IPv4Unspecified())
		attach(standardIndex, netip.IPv6Unspecified())
	}
	for _, t := range pdu.Join[pdu.Topologies](lsp.TLVs) {
		if t.ID == pdu.IPv6Unicast {
			if f.overload[ipv6Index] = t.Overload; t.Attached {
				attach(ipv6Index, netip.IPv6Unspecified())
			}
		}
	}
}
