package origin

import (
	"time"

	"isis-ttz/router/internal/deadline"
	"isis-ttz/router/internal/isis/auth"
	"isis-ttz/router/internal/isis/flood"
	"isis-ttz/router/internal/isis/instance"
	"isis-ttz/router/internal/pdu"
)

// Level is what the router remembers of the LSPs that it originates in one level: its
// own, those of its LANs, and perhaps those of its alias. Their sequence numbers are in the database.
type Level struct {
	Number pdu.Level

	is       *instance.Instance
	process  *Process
	flooding *flood.Level

	delay     generationDelay
	refreshAt time.Time
	key       *pdu.Key // that signs the LSPs

	// packers keep each link and prefix in its fragment. Each is filed under the first fragment of its range.
	packers map[pdu.LSPID]*pdu.Packer
	// dropped counts the entries that did not fit at the last generation.
	dropped int
	// floors are sequence numbers that the network holds for our LSPs, from an
	// earlier run or another router, and that the next versions must pass.
	floors map[pdu.LSPID]uint32
	// retired are the LSPs that have used up their sequence numbers, and when each may start again.
	retired map[pdu.LSPID]time.Time
	// repurged has the sequence numbers of the purges that [Process.HeardAgain] has sent.
	repurged map[pdu.LSPID]uint32
	// rivalLoggedAt is when the log last told of another router with our system ID.
	rivalLoggedAt time.Time
}

func newLevel(p *Process, flooding *flood.Level) *Level {
	return &Level{
		Number:   flooding.Number,
		is:       p.is,
		process:  p,
		flooding: flooding,
		packers:  map[pdu.LSPID]*pdu.Packer{},
		floors:   map[pdu.LSPID]uint32{},
		retired:  map[pdu.LSPID]time.Time{},
		repurged: map[pdu.LSPID]uint32{},
	}
}

func (l *Level) schedule() { l.delay.event(l.is.Now, l.is.Config.LSPGeneration) }

// Refresh has new versions of all the level's LSPs sent at once, changed or not.
func (l *Level) Refresh() { l.refreshAt = l.is.Now }

// RefreshDue reports whether such versions are yet to be sent.
func (l *Level) RefreshDue() bool { return l.is.Due(l.refreshAt) }

// FragmentRoom is the bytes that one LSP has for its content.
func (l *Level) FragmentRoom() int {
	return l.is.Config.LSPSize - pdu.LSPHeaderLen - l.flooding.LSPKey().Size()
}

// Advance sends new versions of the fragments that have changed or are due, and purges those that are no longer needed.
func (l *Level) Advance() {
	cfg := l.is.Config
	// The old key may stop being accepted long before the LSPs are refreshed.
	if key := l.flooding.LSPKey(); key != l.key {
		l.key = key
		l.schedule()
	}
	if l.process.held {
		l.delay.cancel()
		return
	}
	for id, until := range l.retired {
		if l.is.Due(until) {
			delete(l.retired, id)
			l.schedule()
		}
	}
	refresh := l.RefreshDue() || l.refreshAt.IsZero()
	if !refresh && !l.is.Due(l.delay.at) {
		return
	}
	changed := l.generate(refresh)
	l.delay.ran(l.is.Now, changed, cfg.LSPGeneration)
	if refresh {
		l.refreshAt = l.is.Now.Add(l.is.Jitter(cfg.LSPRefresh))
	}
	l.is.Hasten(&l.refreshAt, cfg.LSPRefresh) // the interval may have been shortened
}

// Deadline is when the level must next be advanced.
func (l *Level) Deadline() time.Time {
	if l.process.held {
		return l.delay.at
	}
	next := deadline.First(l.delay.at, l.refreshAt, auth.NextChange(l.is.Level(l.Number).Authentication, l.is.Now))
	for _, until := range l.retired {
		next = deadline.First(next, until)
	}
	return next
}
