package circuit

import (
	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
)

// Seam is a zone's say in who the router is on a circuit, and in whom it admits there.
// With no zone the router is always itself, offers all its levels, may be the DIS, and admits every hello.
type Seam interface {
	// Identify brings a circuit's [Identity] up to date. It is called as the circuit opens.
	Identify(c *Circuit)
	// Alias returns the system ID and MAC address of the [Alias] on LANs,
	// which is the virtual node. Both are zero with no zone.
	Alias() (pdu.SystemID, pdu.MAC)
	// OfferedLevels returns those of a circuit's levels that its hellos offer.
	OfferedLevels(c *Circuit) pdu.Levels
	// MayBeDIS reports whether the router may have a priority above 0 on a LAN.
	MayBeDIS(c *Circuit) bool
	// HelloTLVs returns further TLVs for a circuit's hellos.
	HelloTLVs(c *Circuit) []pdu.TLV
	// IgnoresHello reports whether the hellos of a system are dropped without a word.
	IgnoresHello(c *Circuit, source pdu.SystemID) bool
	// CheckHello returns why a neighbour is refused, or "".
	CheckHello(c *Circuit, fields *HelloFields) (problem string)
}

// Affiliation is the zone that a neighbour's hellos name. It is zero if they name none.
type Affiliation struct {
	Zone pdu.ZoneID
	Kind pdu.ZoneKind
}

func (a Affiliation) differs(other Affiliation) bool { return a.Zone != other.Zone }

// interpret decodes in place the TLVs whose meaning depends on the types that are configured for zones.
func interpret(cfg *config.ISIS, tlvs []pdu.TLV) {
	for i, t := range tlvs {
		tlvs[i] = cfg.ZoneCodes.Interpret(t)
	}
}

func readAffiliation(interpreted []pdu.TLV) (a Affiliation) {
	for _, t := range interpreted {
		if t, ok := t.(pdu.Zone); ok {
			a = Affiliation{t.ID, t.Kind}
		}
	}
	return a
}

// typeIsTaken reports whether a TLV type is configured for zones, and so lacks its usual meaning.
func typeIsTaken(cfg *config.ISIS, code pdu.Code) bool {
	return code == cfg.ZoneCodes.Zone || code == cfg.ZoneCodes.Virtual
}

// The messages that allow for a zone as their cause.
const (
	reasonMismatch = "its levels, areas or zone no longer match"
	problemSilent  = "silent, so that the zone stays hidden"
)
