package flood

import (
	"slices"

	"isis-ttz/router/internal/isis/circuit"
	"isis-ttz/router/internal/pdu"
)

// Purge replaces an LSP by its purge, and floods that.
func (l *Level) Purge(id pdu.LSPID, sequence uint32) {
	l.store(l.newPurge(id, sequence, l.purgeOrigin(nil)), nil)
}

func (l *Level) newPurge(id pdu.LSPID, sequence uint32, tlvs []pdu.TLV) *pdu.LSP {
	listed := pdu.LSPEntry{ID: id, Sequence: sequence}
	return pdu.NewLSP(l.Number, listed, SystemType(l.Number.Set()), pdu.EncodeTLVs(tlvs...), l.LSPKey())
}

// SystemType returns the IS type bits of a router that runs some levels.
func SystemType(levels pdu.Levels) pdu.LSPFlags {
	if levels.Has(pdu.Level2) {
		return pdu.FlagLevel2System
	}
	return pdu.FlagLevel1System
}

// purgeOrigin returns the TLVs of RFC 6232, if they are configured.
func (l *Level) purgeOrigin(receivedFrom *pdu.SystemID) []pdu.TLV {
	if !l.is.Config.PurgeOrigin {
		return nil
	}
	if other, ok := l.process.seam.PurgeOriginator(); ok {
		return []pdu.TLV{pdu.PurgeOriginator{Originator: other}}
	}
	return []pdu.TLV{
		pdu.PurgeOriginator{Originator: l.is.Config.SystemID, ReceivedFrom: receivedFrom},
		pdu.Hostname(l.is.RouterConfig.Hostname),
	}
}

// completePurge returns a received purge as it is to be stored. One that names no originator gets the
// neighbour that it came from (RFC 6232 section 3). One with a wrong checksum is made anew, as not
// every router would take it from us.
func (x *Exchange) completePurge(from pdu.MAC, purge *pdu.LSP) *pdu.LSP {
	l, adjacencies := x.Level, x.Circuit.Adjacencies
	if !purge.ChecksumOK() {
		return l.newPurge(purge.ID, purge.Sequence, l.purgeOrigin(nil))
	}
	_, named := pdu.Find[pdu.PurgeOriginator](purge.TLVs)
	sender := slices.IndexFunc(adjacencies, func(a *circuit.Adjacency) bool { return a.MAC == from })
	if named || sender < 0 || !l.is.Config.PurgeOrigin {
		return purge
	}
	return l.newPurge(purge.ID, purge.Sequence, l.purgeOrigin(&adjacencies[sender].System))
}

// fitForPurge is RFC 6233 section 3. No digest covers the lifetime, so anyone
// could turn a signed LSP into a purge, were its content allowed in one.
func fitForPurge(tlvs []pdu.TLV) bool {
	_, named := pdu.Find[pdu.PurgeOriginator](tlvs)
	for _, t := range tlvs {
		switch t.(type) {
		case pdu.Authentication, pdu.PurgeOriginator, pdu.Instance:
		case pdu.Hostname, pdu.Unknown:
			if !named {
				return false
			}
		default:
			return false
		}
	}
	return true
}
