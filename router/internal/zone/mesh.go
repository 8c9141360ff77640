package zone

import (
	"slices"
	"time"

	"isis-ttz/router/internal/pdu"
)

// An edge of a mesh divides its fragments in three. Those below the mesh range
// are for everyone, the mesh range is for the outside, and the private range
// for the members.
const (
	FirstMeshFragment    = 128
	FirstPrivateFragment = 192
)

func inMeshRange(id pdu.LSPID) bool {
	return !id.IsPseudonode() && id.Fragment >= FirstMeshFragment && id.Fragment < FirstPrivateFragment
}

// MeshEdge reports whether this member is an edge of a mesh.
func (z *Zone) MeshEdge() bool { return z.mesh() && !z.config.Internal }

// Mutes reports whether an LSP is left out of this member's graph. Members route
// on the real topology, and not on the mesh. But an edge that is cut off from us
// is known only as the outside knows it, and what we hold of its private range is old.
func (p *Part) Mutes(id pdu.LSPID) bool {
	m := p.roster.members[id.System]
	switch {
	case m == nil || !m.meshEdge || id.IsPseudonode() || id.Fragment < FirstMeshFragment:
		return false
	case p.survey.reaches(m.id):
		return inMeshRange(id)
	}
	return !inMeshRange(id) && p.zone.order.Stage >= pdu.StageFiltered && !m.status.Shown
}

// Mesh is this edge's share of the mesh: a link to every other edge, and the
// prefixes of the internal routers, each at its real cost over zone links. So
// no distance changes when the inside goes.
func (p *Part) Mesh() []pdu.TLV {
	self := slices.IndexFunc(p.survey.reachable, func(m *member) bool { return m.id == p.zone.Self })
	if self < 0 {
		return nil
	}
	return p.meshFrom(self).reach(0)
}

func (p *Part) meshFrom(source int) *exports {
	x, self := newExports(p.Number), p.survey.reachable[source]
	x.sids = self.segments.Global != nil
	for _, topology := range pdu.UnicastTopologies() {
		p.interior(topology).from(source, func(m *member, way span) {
			if m != self && m.edge {
				for _, l := range self.links {
					if l.topology == topology {
						x.addLink(l.form(), linkKey{to: m.id.Node()}, way.metric)
					}
				}
			}
			if m == self || m.edge || self.overloaded() {
				return
			}
			p.read(m, func(lsp *pdu.LSP) {
				eachPrefix(lsp, func(f form, key prefixKey, prefix pdu.Prefix) {
					if f.topology == topology && !p.unexported()[prefix.Prefix] {
						x.addPrefix(f, key, prefix, way.metric)
					}
				})
			})
		})
	}
	return x
}

// MeshNotice is what an edge of a mesh tells other zones, in place of a virtual node.
func (p *Part) MeshNotice() pdu.Virtual {
	z := p.zone
	// A path can leave a mesh and come back, so any number of members may be on it.
	settle := p.meshLead() + time.Duration(len(p.survey.reachable))*z.config.RankDelay
	return pdu.Virtual{Type: z.Codes.Virtual, Zone: z.config.ID, Turn: z.turn, SettleMillis: milliseconds(settle)}
}
