package flood

import "isis-ttz/router/internal/pdu"

// Listener reads the LSPs. It is told at once of each change to a database.
type Listener interface {
	// Stored says that a new version of an LSP is in the database, and has been queued for flooding.
	Stored(change Change)
	// Forgotten says that an LSP has left the database.
	Forgotten(l *Level, id pdu.LSPID)
	// CountEntries returns how many links and prefixes a level's LSPs list.
	CountEntries(l *Level) int
	// CountGrowth returns what an LSP would add to that.
	CountGrowth(l *Level, lsp *pdu.LSP) int
	// FullChanged says that a database has become full, or has room again.
	FullChanged()
	// Described says that a neighbour has sent a CSNP, and is not one that restarts and so knows little.
	Described(x *Exchange, csnp *pdu.SNP)
}

// Change is a new version of an LSP.
type Change struct {
	Level *Level
	LSP   *pdu.LSP
	// Replaced is the version before, or nil.
	Replaced []byte
	// From is where it was received, or nil if the router has made it.
	From *Exchange
}

// Originator makes the router's own LSPs, and hears what the network holds of them.
type Originator interface {
	// Reclaim reports whether an LSP entry is of an LSP that the router originates, in a version that it did not
	// send last (7.3.16.1). That version is not stored. The LSP is nil if an SNP only lists it.
	Reclaim(l *Level, s pdu.LSPEntry, lsp *pdu.LSP) bool
	// HeardAgain takes an LSP that is neither newer nor older than the one that is held.
	HeardAgain(l *Level, held, heard pdu.LSPEntry)
}
