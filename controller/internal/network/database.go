package network

import (
	"cmp"
	"net/netip"
	"slices"
)

// LSP is an entry of a link-state database.
type LSP struct {
	Level    Level  `json:"level"`
	ID       LSPID  `json:"lsp_id"`
	Hostname string `json:"hostname,omitempty"`
	Sequence uint32 `json:"sequence"`
	Checksum uint16 `json:"checksum"`
	Length   uint16 `json:"length"`
	// Lifetime is the remaining lifetime in seconds, which is 0 in a purge.
	Lifetime   uint16   `json:"lifetime"`
	Overloaded bool     `json:"overloaded,omitempty"`
	Neighbors  []Link   `json:"neighbors,omitempty"`
	Prefixes   []Prefix `json:"prefixes,omitempty"`
	// Text is all the content, as the router shows it. Searching it finds
	// what is in TLVs that the fields above leave out.
	Text string `json:"-"`
}

// Link is a neighbour that an LSP lists.
type Link struct {
	ID     NodeID `json:"id"`
	Metric uint32 `json:"metric"`
	// Topology is the link's topology ID (RFC 5120).
	Topology uint16 `json:"topology,omitempty"`
}

// IPv6Topology is where IPv6 unicast is routed, if it has a topology of its own.
const IPv6Topology = 2

// Prefix is a destination that an LSP announces.
type Prefix struct {
	Prefix netip.Prefix `json:"prefix"`
	Metric uint32       `json:"metric"`
}

// Live reports whether the LSP is not a purge.
func (l *LSP) Live() bool { return l.Lifetime > 0 }

// Mentions returns every system ID in the LSP's content.
func (l *LSP) Mentions() []SystemID {
	var all []SystemID
	for _, text := range systemPattern.FindAllString(l.Text, -1) {
		id, _ := ParseID(text) // The pattern matches only what can be parsed.
		all = append(all, id.System)
	}
	return all
}

// Sort orders the neighbours and prefixes. A client calls it once, when it reads the LSP, so that views may share
// the lists.
func (l *LSP) Sort() {
	slices.SortFunc(l.Neighbors, func(a, b Link) int {
		return cmp.Or(a.ID.Compare(b.ID), cmp.Compare(a.Metric, b.Metric))
	})
	slices.SortFunc(l.Prefixes, func(a, b Prefix) int {
		return cmp.Or(a.Prefix.Compare(b.Prefix), cmp.Compare(a.Metric, b.Metric))
	})
}

// Announced returns what the live fragments of a node list at a level, as this
// router holds them. Without fragment 0 the node is not found (ISO 10589, 7.2.5).
func (v *View) Announced(level Level, node NodeID) (links []Link, prefixes []Prefix, found bool) {
	for _, lsp := range v.Database {
		if lsp.Level == level && lsp.ID.NodeID == node && lsp.Live() {
			links = append(links, lsp.Neighbors...)
			prefixes = append(prefixes, lsp.Prefixes...)
			found = found || lsp.ID.Fragment == 0
		}
	}
	return links, prefixes, found
}

// Adjacent returns the routers that a router's LSP lists, directly or through
// the pseudonode of a LAN.
func (v *View) Adjacent(level Level, system SystemID) map[SystemID]bool {
	routers := map[SystemID]bool{}
	links, _, _ := v.Announced(level, NodeID{System: system})
	for _, link := range links {
		beyond := []Link{link}
		if link.ID.Pseudonode != 0 {
			beyond, _, _ = v.Announced(level, link.ID)
		}
		for _, l := range beyond {
			routers[l.ID.System] = true
		}
	}
	delete(routers, system)
	return routers
}

// An edge of a mesh announces its share of the mesh in one range of fragments, and what only members may see in
// the next.
const (
	FirstMeshFragment    = 128
	FirstPrivateFragment = 192
)

// LiveLSPs counts the LSPs of a database that are not purges.
func LiveLSPs(database []LSP) (count int) {
	for _, lsp := range database {
		if lsp.Live() {
			count++
		}
	}
	return count
}

// Hostnames returns the host names that the live LSPs of a database announce.
func Hostnames(database []LSP) map[SystemID]string {
	names := map[SystemID]string{}
	for _, lsp := range database {
		if lsp.Live() && lsp.Hostname != "" {
			names[lsp.ID.System] = lsp.Hostname
		}
	}
	return names
}
