package flood

import "isis-ttz/router/internal/pdu"

// Seam is a zone's say in which LSPs cross a circuit.
// With no zone no exchange is guarded, every LSP is admitted and may be sent, and none is essential.
type Seam interface {
	// Guards reports whether the seam may hold back any LSP of an exchange, in either direction.
	Guards(x *Exchange) bool
	// Admit reports whether the database may take notice of an LSP that a neighbour sends.
	// The LSP is nil if an SNP only lists it.
	Admit(x *Exchange, s pdu.LSPEntry, lsp *pdu.LSP) bool
	// MaySend reports whether an LSP may be sent, or listed in a CSNP.
	MaySend(x *Exchange, id pdu.LSPID) bool
	// MayAcknowledge reports whether an LSP may be listed in a PSNP.
	MayAcknowledge(x *Exchange, id pdu.LSPID) bool
	// MayPurge reports whether one of the exchange's [LocalPurges] is still wanted.
	MayPurge(x *Exchange, id pdu.LSPID) bool
	// PurgeOriginator returns the system that purges name in place of the router, if there is one.
	PurgeOriginator() (_ pdu.SystemID, ok bool)
	// Essential reports whether an LSP is flooded ahead of others, and stored even in a full database.
	Essential(level pdu.Level, id pdu.LSPID) bool
	// HeardCSNP takes each authentic CSNP.
	HeardCSNP(x *Exchange, csnp *pdu.SNP)
}
