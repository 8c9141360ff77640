package flood

import (
	"iter"
	"time"

	"isis-ttz/router/internal/deadline"
	"isis-ttz/router/internal/isis/circuit"
	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// Exchange is one level's flooding on one circuit.
type Exchange struct {
	Circuit *circuit.Circuit
	Level   *Level
	progress
}

// progress is the state of an exchange. It is forgotten with the circuit's last adjacency in the level.
type progress struct {
	Purges LocalPurges

	// srm are the Send Routeing Message flags: the LSPs that the neighbours need.
	srm lsdb.SRM
	// ssn are the Send Sequence Numbers flags: acknowledgements, and requests.
	ssn    map[pdu.LSPID]pdu.LSPEntry
	psnpAt time.Time

	requests requests

	csnps csnpSchedule
	// heardCSNP is set once a neighbour has described the database to its end.
	heardCSNP bool
	// floodAllAt is when a new neighbour is sent everything, unless its CSNP says first what it lacks.
	floodAllAt time.Time
	// databaseRequested is set while a neighbour that restarts waits for the database.
	databaseRequested bool

	pacer pacer
	probe probe
}

const (
	// CSNPWait is how long a new point-to-point neighbour has to say what it
	// holds, before it is sent everything as 7.3.17 would have it at once.
	CSNPWait = 2 * time.Second
	// newcomerCSNP is how soon the DIS describes the database to a new neighbour,
	// whose own side of the adjacency needs a hello of ours to come up.
	newcomerCSNP = 200 * time.Millisecond
)

// Adjacent reports whether the circuit has a neighbour to flood to in the level.
func (x *Exchange) Adjacent() bool { return x.Circuit.AdjacentIn(x.Level.Number) }

func (x *Exchange) pointToPoint() bool { return x.Circuit.Config.PointToPoint }

func (x *Exchange) packets() *state.Packets { return x.Circuit.Packets(x.Level.Number) }

// FollowAdjacencies follows a change of the circuit's neighbours. Flipped is set
// if the first adjacency has come up, or the last has ended.
func (x *Exchange) FollowAdjacencies(flipped bool) {
	now := x.Level.is.Now
	if flipped {
		x.progress = progress{}
	}
	switch {
	case x.pointToPoint() && flipped && x.Adjacent():
		x.csnps.nextSetAt = now
		x.floodAllAt = now.Add(CSNPWait)
	case x.pointToPoint():
	case x.Circuit.Election.IsDIS(x.Level.Number):
		x.Level.is.Hasten(&x.csnps.nextSetAt, newcomerCSNP)
	default:
		x.csnps.nextSetAt = time.Time{}
	}
}

// HastenCSNPs has the database described at once, if that is this router's to do.
func (x *Exchange) HastenCSNPs() {
	if x.pointToPoint() && x.Adjacent() || x.Circuit.Election.IsDIS(x.Level.Number) {
		x.Level.is.Hasten(&x.csnps.nextSetAt, 0)
	}
}

// RequestDatabase has the whole database described and sent to a neighbour that restarts.
func (x *Exchange) RequestDatabase() { x.databaseRequested = true }

// Offer queues LSPs that the neighbours may lack.
func (x *Exchange) Offer(entries iter.Seq[*lsdb.Entry]) {
	for e := range entries {
		x.srm.Offer(e)
	}
}

// AwaitsLSPs reports whether an LSP that was requested has yet to come.
func (x *Exchange) AwaitsLSPs() bool { return x.requests.pending(x.Level.is) }

// Synchronised reports whether the router holds all that the neighbours have described.
func (x *Exchange) Synchronised() bool { return x.heardCSNP && !x.AwaitsLSPs() }

// SendNothing drops all that there is to send.
func (x *Exchange) SendNothing() { x.progress = progress{heardCSNP: x.heardCSNP} }

// SendOnlyPSNPs drops all that there is to send, but for acknowledgements and requests.
func (x *Exchange) SendOnlyPSNPs() {
	x.srm = lsdb.SRM{}
	x.Purges.Clear()
	x.csnps.cancel()
	x.floodAllAt = time.Time{}
	x.databaseRequested = false
}

func (x *Exchange) send() {
	x.requests.dropExpired(x.Level.is)
	switch {
	case !x.Circuit.Identity.Speaks():
		x.SendNothing()
	case x.Adjacent():
		x.supplyDatabase()
		x.sendLSPs()
		x.sendPSNPs()
		x.sendCSNPs()
	}
}

func (x *Exchange) deadline() time.Time {
	if !x.Adjacent() {
		return time.Time{}
	}
	return deadline.First(
		x.floodAllAt,
		x.srm.NextRetry(),
		x.pacer.resumeAt,
		x.Circuit.Identity.WindowEnd(),
		x.Purges.deadline(x.Level.is),
		x.psnpAt,
		x.requests.deadline(),
		x.csnpDeadline(),
	)
}

// supplyDatabase is RFC 8706 section 3.2.1 c.
func (x *Exchange) supplyDatabase() {
	requested := x.databaseRequested
	x.databaseRequested = false
	// The neighbour asks until it has a whole set of CSNPs, and a long set must get to its end.
	if !requested || x.csnps.forRestart {
		return
	}
	x.csnps.forRestart = true
	x.beginCSNPs()
	for _, e := range x.Level.Database.All() {
		x.srm.Flood(e)
	}
}
