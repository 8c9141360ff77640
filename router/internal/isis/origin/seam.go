package origin

import (
	"net/netip"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/isis/circuit"
	"isis-ttz/router/internal/pdu"
)

// Seam is a zone's say in what the router originates.
// With no zone nothing is withheld or added, the router's LSP is one range, and it has no alias.
type Seam interface {
	// Withholds returns a predicate that is true of the prefixes that must not enter a level, or nil.
	Withholds(into pdu.Level) func(netip.Prefix) bool
	// Divide returns the router's own link state, with any further content, in ranges of fragments.
	Divide(level pdu.Level, own LinkState) []Range
	// RangeStart returns the first fragment of the range that one of the router's own LSPs is in.
	RangeStart(level pdu.Level, id pdu.LSPID) pdu.LSPID
	// PseudonodeTLVs returns further TLVs for a LAN that the router is the DIS of.
	PseudonodeTLVs(c *circuit.Circuit, level pdu.Level) []pdu.TLV
	// Packed takes how full each range is, at the end of a generation.
	Packed(level pdu.Level, ranges []Packing)

	// Alias returns the system ID of the virtual node, whose LSPs the router may have to write.
	Alias(level pdu.Level) (_ pdu.SystemID, ok bool)
	// Duty says what the router must do about those LSPs now.
	Duty(level pdu.Level) Duty
	// AliasContent returns their content, while the duty is to write them.
	AliasContent(level pdu.Level) Range
	// Overwritten takes a version of one of them that another router has written meanwhile.
	Overwritten(level pdu.Level, lsp *pdu.LSP)

	// RetirementTime is how long an LSP that has used up its sequence numbers stays out of use.
	RetirementTime(level pdu.Level, id pdu.LSPID, usual time.Duration) time.Duration
	// KeepsLastVersion reports whether such an LSP is left as it is instead.
	KeepsLastVersion(level pdu.Level, id pdu.LSPID) bool
}

// Range is a run of one node's fragments, and what goes in them.
type Range struct {
	LinkState
	// Start is the first fragment number in the range.
	Start uint8
	// End is the first fragment number that is not in the range.
	End int
	// Tag comes back in the range's [Packing].
	Tag int
}

// WholeNode returns the one range of plain IS-IS.
func WholeNode(s LinkState) Range { return Range{LinkState: s, End: pdu.MaxFragments} }

// Packing is how a [Range] has turned out.
type Packing struct {
	Tag       int
	Fragments [][]byte
	// Dropped counts the entries that did not fit.
	Dropped int
	// Room is the bytes that all fragments of the range have for TLVs.
	Room int
}

// Duty is what the router must do about the LSPs of the alias.
type Duty uint8

// The duties.
const (
	Ignore Duty = iota // They are another router's.
	Write
	Purge // There should be none.
)

// interpreted returns a copy of some TLVs with those of zones decoded, so that a packer knows them again.
func interpreted(cfg *config.ISIS, tlvs []pdu.TLV) []pdu.TLV {
	all := make([]pdu.TLV, len(tlvs))
	for i, t := range tlvs {
		all[i] = cfg.ZoneCodes.Interpret(t)
	}
	return all
}
