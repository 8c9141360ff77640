package zone

import (
	"hash/maphash"

	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
)

// outline is what a router's LSPs tell without being decoded. Every member
// repeats every order, so nearly all LSPs of a large zone differ from their last
// versions in the status alone.
type outline struct {
	status   pdu.ZoneStatus
	shape    uint64 // a hash of all but the status
	meshEdge bool
}

func (p *Part) glance(id pdu.SystemID) (o outline) {
	z := p.zone
	if z.mesh() {
		private := p.Database.Get(id.Node().LSP(FirstPrivateFragment))
		o.meshEdge = private != nil && !private.Purge() && z.names(private.Decode())
	}
	shape := p.roster.scratch[:0]
	shape = append(shape, z.virtual[:]...)
	for e := range p.Database.System(id) {
		switch {
		case !o.counts(e):
		case o.signals(e.ID):
			shape = z.appendShape(shape, e, &o.status)
		default:
			shape = z.appendShape(shape, e, new(pdu.ZoneStatus))
		}
	}
	if p.Area != nil {
		for e := range p.Area.Database.System(id) {
			if !e.Purge() {
				shape = z.appendShape(shape, e, new(pdu.ZoneStatus))
			}
		}
	}
	o.shape, p.roster.scratch = maphash.Bytes(p.roster.seed, shape), shape
	return o
}

// appendShape adds an LSP, less what changes along the walk. It sets the status if the LSP has one.
func (z *Zone) appendShape(shape []byte, e *lsdb.Entry, status *pdu.ZoneStatus) []byte {
	shape = append(shape, e.ID.Pseudonode, e.ID.Fragment, byte(e.Flags))
	for raw := range pdu.RawTLVs(e.Raw) {
		switch value := raw[2:]; pdu.Code(raw[0]) {
		case pdu.CodeAuthentication, z.Codes.Virtual:
		case z.Codes.Zone:
			if t, ok := z.Codes.ReadZone(value); ok && t.ID == z.config.ID && !z.Plain() {
				if shape = pdu.AppendSteadyZone(shape, value); t.Status != nil {
					*status = *t.Status
				}
			}
		default:
			shape = append(shape, raw...)
		}
	}
	return shape
}

// counts reports whether an LSP of the router tells of its real links and prefixes.
func (o *outline) counts(e *lsdb.Entry) bool {
	return !e.Purge() && (!o.meshEdge || !inMeshRange(e.ID))
}

// signals reports whether an LSP of the router may speak of the zone. Of a mesh's
// edge only the private fragments do, as the others also come from outside.
func (o *outline) signals(id pdu.LSPID) bool {
	return !o.meshEdge || !id.IsPseudonode() && id.Fragment >= FirstPrivateFragment
}
