package isis

import (
	"slices"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/policy"
)

// passesUp keeps the Proxy LSP from announcing what the router's own policy and
// summaries keep out of level 2.
func (r *Router) passesUp(p pdu.Prefix) (pdu.Prefix, bool) {
	summarised := slices.ContainsFunc(r.level(pdu.Level2).config.Summaries, func(s config.Summary) bool { return policy.Covers(s.Prefix, p.Prefix) })
	if p.Down || summarised {
		return p, false
	}
	if len(r.config.Up.Statements) == 0 {
		return p, r.config.Up.AcceptByDefault
	}
	return r.leak(pdu.Level2, p)
}
