package origin

import (
	"time"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// Memory returns what the level would need after a graceful restart.
func (l *Level) Memory() state.LevelMemory {
	alias, ok := l.process.seam.Alias(l.Number)
	return state.LevelMemory{Refresh: l.refreshAt, WritesAlias: ok && l.packers[alias.Node().LSP(0)] != nil}
}

// RecallRefresh has the LSPs refreshed when the last run would have.
func (l *Level) RecallRefresh(m state.LevelMemory) {
	if !m.Refresh.IsZero() {
		left := min(max(m.Refresh.Sub(l.is.Now), time.Nanosecond), l.is.Config.LSPRefresh)
		l.refreshAt = l.is.Now.Add(left)
	}
}

// AdoptFragments keeps each link and prefix in the fragment that the last run put it in (RFC 8706 section 3.4.1.1).
func (l *Level) AdoptFragments(m state.LevelMemory) {
	seam := l.process.seam
	ranges := map[pdu.LSPID][]*pdu.LSP{}
	for e := range l.flooding.Database.System(l.is.Config.SystemID) {
		first, lsp := seam.RangeStart(l.Number, e.ID), *e.Decode()
		lsp.ID.Fragment -= first.Fragment
		lsp.TLVs = interpreted(l.is.Config, lsp.TLVs)
		ranges[first] = append(ranges[first], &lsp)
	}
	for first, fragments := range ranges {
		l.packers[first] = new(pdu.Packer)
		l.packers[first].Adopt(fragments)
	}
	if alias, ok := seam.Alias(l.Number); ok && m.WritesAlias {
		l.adopt(alias.Node())
	}
}

// adopt takes over the layout of another system's fragments, if the database has any.
func (l *Level) adopt(node pdu.NodeID) {
	var fragments []*pdu.LSP
	for e := range l.flooding.Database.Node(node) {
		fragments = append(fragments, e.Decode())
	}
	if fragments != nil {
		l.packers[node.LSP(0)] = new(pdu.Packer)
		l.packers[node.LSP(0)].Adopt(fragments)
	}
}
