// Package linkstate owns the way from IS-IS's link state to that of BGP-LS (RFC
// 9552, and RFC 9085 for segment routing): which objects there are, their bytes,
// and what has changed. It knows nothing of sessions. Section numbers are those
// of RFC 9552 unless they name another.
package linkstate

import (
	"bytes"
	"cmp"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// Options are the same for all objects of an export.
type Options struct {
	AS            config.ASN
	Instance      uint64
	DefaultRoutes bool
}

// Change is a node, link or prefix that is new, different or gone.
type Change struct {
	NLRI      []byte
	Attribute []byte // the value of the BGP-LS attribute, which may be empty
	Withdrawn bool
}

// Export is what one collector has been told.
type Export struct {
	Options
	nodes   map[nodeKey]*node
	virtual pdu.NodeID
	objects int
}

type nodeKey struct {
	level pdu.Level
	id    pdu.NodeID
}

// objects are attributes by NLRI. Each NLRI begins with its node, so no two nodes share one.
type objects map[string]string

// New returns an export that has told nothing.
func New(o Options) *Export { return &Export{Options: o} }

// Len is the number of objects that are not withdrawn.
func (x *Export) Len() int { return x.objects }

// Update returns the changes that bring a collector to a topology: new nodes
// before their links and prefixes, and then the withdrawals in the opposite order.
// It decodes only the nodes that have changed, and encodes only those and their neighbours.
func (x *Export) Update(t state.Topology) []Change {
	old := x.nodes
	moved := map[nodeKey]bool{}
	x.nodes = make(map[nodeKey]*node, len(t.Nodes))
	for _, in := range t.Nodes {
		key := nodeKey{in.Level, in.ID}
		n := old[key]
		unchanged := n != nil && n.Inside == in.Inside && slices.EqualFunc(n.Fragments, in.Fragments, bytes.Equal)
		if !unchanged || t.Virtual != x.virtual {
			n = read(in, cmp.Or(n, new(node)).advertised)
			moved[key] = true
		}
		x.nodes[key] = n
	}
	x.virtual = t.Virtual

	var changes []Change
	for key, n := range old {
		if x.nodes[key] == nil {
			changes = x.appendChanges(changes, n, nil)
			moved[key] = true
		}
	}
	if len(moved) == 0 {
		return nil
	}
	for key, n := range x.nodes {
		leadsToMoved := func(l link) bool { return moved[nodeKey{key.level, l.ID}] || l.ID == x.virtual }
		if moved[key] || slices.ContainsFunc(n.links, leadsToMoved) {
			changes = x.appendChanges(changes, n, x.encode(n))
		}
	}
	slices.SortFunc(changes, inOrder)
	return changes
}

// appendChanges adds what takes a collector from the advertised objects of a node to its present ones.
func (x *Export) appendChanges(changes []Change, n *node, now objects) []Change {
	for nlri, attribute := range now {
		if was, known := n.advertised[nlri]; !known || was != attribute {
			changes = append(changes, Change{NLRI: []byte(nlri), Attribute: []byte(attribute)})
		}
	}
	for nlri := range n.advertised {
		if _, stays := now[nlri]; !stays {
			changes = append(changes, Change{NLRI: []byte(nlri), Withdrawn: true})
		}
	}
	x.objects += len(now) - len(n.advertised)
	n.advertised = now
	return changes
}

// inOrder is the order in which changes are sent. It counts on an NLRI to begin with its type.
func inOrder(a, b Change) int {
	switch {
	case a.Withdrawn && b.Withdrawn:
		return bytes.Compare(b.NLRI, a.NLRI)
	case a.Withdrawn:
		return 1
	case b.Withdrawn:
		return -1
	}
	return bytes.Compare(a.NLRI, b.NLRI)
}

// encode gives one object for each NLRI. Of the entries that have the same, the first counts.
func (x *Export) encode(n *node) objects {
	attributes := map[string]tlvs{} // the attribute of each NLRI
	add := func(nlri string, attribute tlvs) {
		if _, taken := attributes[nlri]; !taken {
			attributes[nlri] = attribute
		}
	}
	add(x.nlri(nodeNLRI, n, nil), n.attribute())
	for _, l := range joinRepeatedLinks(x.realLinks(n)) {
		far := cmp.Or(x.nodes[nodeKey{n.Level, l.ID}], new(node))
		add(x.nlri(linkNLRI, n, append(l.descriptors(), x.nodeDescriptor(tlvRemoteNode, l.ID))), l.attribute(n, far))
	}
	for _, p := range n.prefixes {
		if nlri, exported := x.prefixNLRI(n, p.Prefix.Prefix, p.topology); exported {
			add(nlri, p.attribute())
		}
	}
	// A range goes with its first prefix, which has a metric only if the node has a route (RFC 9085 section 2.3.5).
	for _, b := range n.bindings {
		if nlri, exported := x.prefixNLRI(n, b.Prefix, b.Topology); exported {
			attributes[nlri] = append(attributes[nlri], rangeTLV(b))
		}
	}

	all := make(objects, len(attributes))
	for nlri, attribute := range attributes {
		all[nlri] = string(attribute.encode(maxAttribute))
	}
	return all
}

func (x *Export) prefixNLRI(n *node, p netip.Prefix, topology pdu.Topology) (nlri string, exported bool) {
	return x.nlri(prefixNLRIType(p), n, prefixDescriptors(p, topology)), p.Bits() > 0 || x.DefaultRoutes
}
