package isis

import (
	"net/netip"

	"isis-ttz/router/internal/isis/circuit"
	"isis-ttz/router/internal/isis/flood"
	"isis-ttz/router/internal/pdu"
)

// wiring is the listener of every part: it says which other parts follow each change.
// It is called in the middle of a part's work. So it only updates the others' state and starts their
// timers, and never has the calling part send, compute or generate.
type wiring struct{ *Router }

// What follows from the circuits: see [circuit.Listener].

func (w wiring) CircuitsChanged() { w.flooding.FollowCircuits() }

func (w wiring) Closed(c *circuit.Circuit) {
	w.restart.Closed(c)
	w.sourcesStale = true
}

func (w wiring) AdjacenciesMayHaveChanged(*circuit.Circuit) { w.segments.Invalidate() }

func (w wiring) LevelMayHaveChanged(c *circuit.Circuit, level pdu.Level, flipped bool) {
	x := w.flooding.Level(level).On(c)
	x.FollowAdjacencies(flipped)
	w.seam.Flood.AdjacenciesMayHaveChanged(x)
	w.isReachabilityChanged(level)
}

func (w wiring) DatabaseRequested(c *circuit.Circuit, level pdu.Level) {
	w.flooding.Level(level).On(c).RequestDatabase()
}

func (w wiring) HandOverAnswered(c *circuit.Circuit) {
	for _, l := range w.flooding.Levels {
		l.On(c).HastenCSNPs() // the neighbour expects them of a new adjacency
	}
}

// What follows from the databases: see [flood.Listener].

// Stored is where an LSP passes from the update process to the decision process.
func (w wiring) Stored(change flood.Change) {
	if w.seam.Flood.AffectsRoutes(change) {
		w.routes.Level(change.Level.Number).Learn(change.LSP)
		w.stopWaitingForDISs(change)
	}
	w.seam.Flood.Stored(change)
}

// stopWaitingForDISs ends the wait for a DIS that has announced a restart, on each LAN
// that a change must cross. That DIS would not repair a loss (RFC 8706 section 3.2.3).
func (w wiring) stopWaitingForDISs(change flood.Change) {
	level := change.Level.Number
	for _, x := range change.Level.Exchanges {
		election := &x.Circuit.Election
		if election.LANID(level).IsPseudonode() && w.seam.Flood.MaySend(x, change.LSP.ID) {
			election.StopWaitingForDIS(level)
		}
	}
}

func (w wiring) Forgotten(l *flood.Level, id pdu.LSPID) {
	w.routes.Level(l.Number).Forget(id)
	w.seam.Flood.Forgotten(l.Number, id)
}

func (w wiring) CountEntries(l *flood.Level) int { return w.routes.Level(l.Number).Table.Entries() }

func (w wiring) CountGrowth(l *flood.Level, lsp *pdu.LSP) int {
	return w.routes.Level(l.Number).Table.Growth(lsp)
}

func (w wiring) FullChanged() {
	w.is.Changed = true
	w.origin.ScheduleAll() // for the overload bit, and for what each level leaks from the other
}

func (w wiring) Described(x *flood.Exchange, csnp *pdu.SNP) { w.restart.Described(x, csnp) }

// What follows from the router's own prefixes: see [reach.Listener].

func (w wiring) AdvertisementsChanged(level pdu.Level) { w.origin.Schedule(level) }

func (w wiring) PrefixChanged(prefix netip.Prefix) { w.routes.Reselect(prefix) }

// What follows from the routes: see [route.Listener].

func (w wiring) AttachmentChanged() { w.origin.Schedule(pdu.Level1) }
