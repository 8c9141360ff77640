package origin

import (
	"fmt"
	"math"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/isis/flood"
	"isis-ttz/router/internal/pdu"
)

// This file implements [flood.Originator].

// Reclaim deals with a version of one of our LSPs that we did not send last, and
// reports whether s is one (7.3.16.1). The next generation goes above it, or purges it.
func (p *Process) Reclaim(flooding *flood.Level, s pdu.LSPEntry, lsp *pdu.LSP) bool {
	own := s.ID.System == p.is.Config.SystemID
	if p.held || !own && !p.writes(flooding.Number, s.ID.System) {
		return false
	}
	l := p.Level(flooding.Number)
	if !l.supersedes(s) {
		return false
	}
	if floor, known := l.floors[s.ID]; !known || floor < s.Sequence {
		l.raiseFloor(s)
	}
	if !own && lsp != nil {
		p.seam.Overwritten(l.Number, lsp)
	}
	return true
}

// writes reports whether the router writes another system's LSPs.
func (p *Process) writes(level pdu.Level, system pdu.SystemID) bool {
	alias, ok := p.seam.Alias(level)
	return ok && system == alias && p.seam.Duty(level) == Write
}

// supersedes reports whether the network might keep a version in place of the one that we hold.
func (l *Level) supersedes(s pdu.LSPEntry) bool {
	held := l.flooding.Database.Get(s.ID)
	switch {
	case s.Sequence == 0:
		return false
	case held == nil:
		return !s.Purge()
	case s.Purge() && held.Purge():
		return false
	}
	order := s.Compare(held.LSPEntry)
	return order > 0 || order == 0 && s.Checksum != held.Checksum
}

// rivalSilence is how long nothing is logged of another writer: after the start, when
// it is most likely the router's own past, and after each such line.
const rivalSilence = time.Minute

func (l *Level) raiseFloor(s pdu.LSPEntry) {
	if s.Purge() {
		l.flooding.Counters.OwnLSPPurges++
	} else {
		l.flooding.Counters.SequenceSkips++
	}
	now := l.is.Now
	quiet := now.Sub(l.process.began) > rivalSilence && now.Sub(l.rivalLoggedAt) > rivalSilence
	if quiet && s.ID.System == l.is.Config.SystemID {
		l.rivalLoggedAt = now
		l.is.Log(config.LogWarning, fmt.Sprintf(
			"another router has sent or purged our %s LSP %s; if this repeats, two routers share the system ID",
			l.Number, s.ID))
	}
	l.floors[s.ID] = s.Sequence
	l.schedule()
}

// HeardAgain replaces two purges of one of our pseudonodes by a newer one. A router that
// takes over as DIS purges it as well (7.2.3), and some routers send purges to and fro that
// differ in their checksums. It does so once, lest it vie with a router that rewrites every purge.
func (p *Process) HeardAgain(flooding *flood.Level, held, heard pdu.LSPEntry) {
	id := held.ID
	ofOurLAN := id.System == p.is.Config.SystemID && id.IsPseudonode()
	if !ofOurLAN || !held.Purge() || heard.Checksum == held.Checksum {
		return
	}
	l := p.Level(flooding.Number)
	if held.Sequence != l.repurged[id] && held.Sequence < math.MaxUint32 {
		l.repurged[id] = held.Sequence + 1
		flooding.Purge(id, held.Sequence+1)
	}
}
