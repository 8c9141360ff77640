package restart

import (
	"math"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/deadline"
	"isis-ttz/router/internal/isis/circuit"
	"isis-ttz/router/internal/isis/flood"
	"isis-ttz/router/internal/isis/instance"
	"isis-ttz/router/internal/pdu"
)

// This file gets the database back, with the timers T1, T2 and T3 of section 3.1.

// circuitState is a circuit's part in a start or restart.
type circuitState struct {
	// expected is set once a neighbour's hello names the circuit as it was before the restart.
	expected bool
	t1       [2]t1 // by level
}

// t1 is the wait for one level's database from one circuit.
type t1 struct {
	// askAt is when the requests begin, and until is when T1 has run out for the last time.
	// Both are zero before the wait.
	askAt, until time.Time
	// t3 is when a helper's adjacency runs out, for as long as it is asked.
	t3 time.Time
	// asking is set while hellos have the RR flag.
	asking bool
	// cancelled is set once the wait is over.
	cancelled bool

	// nextID is the first LSP ID that no CSNP has covered, and described is set after a complete set.
	nextID    uint64
	described bool
}

func (t *t1) begun() bool { return !t.until.IsZero() }

func (t *t1) stopAsking() {
	t.asking = false
	t.askAt = time.Time{}
}

func (t *t1) deadline(is *instance.Instance) time.Time {
	return deadline.First(is.Ahead(t.askAt), is.Ahead(t.until), is.Ahead(t.t3))
}

// t1Period is the time between two requests on a circuit.
func (p *Process) t1Period(c *circuit.Circuit) time.Duration {
	return c.Config.RestartT1.Or(p.is.Config.Restart.T1)
}

// t1Limit is that period as often as T1 may run out.
func (p *Process) t1Limit(c *circuit.Circuit) time.Duration {
	return p.t1Period(c) * time.Duration(c.Config.RestartT1Expirations.Or(p.is.Config.Restart.T1Expirations))
}

// t2 is when a level stops waiting for its database.
func (p *Process) t2(level pdu.Level) time.Time {
	return p.began.Add(p.is.Config.Restart.T2[level.Index()])
}

func longestT2(cfg *config.ISIS) (longest time.Duration) {
	for level := range cfg.Levels.All {
		longest = max(longest, cfg.Restart.T2[level.Index()])
	}
	return longest
}

// t3HasRunOut counts only the circuits on which requests go on: any other hello renews the adjacency.
func (p *Process) t3HasRunOut() bool {
	for _, s := range p.circuits {
		if slices.ContainsFunc(s.t1[:], func(t t1) bool { return t.asking && p.is.Due(t.t3) }) {
			return true
		}
	}
	return false
}

// synchronise runs T1 everywhere, and reports whether each level has its database, or has waited for T2.
func (p *Process) synchronise() bool {
	all, lsps := true, 0
	for _, l := range p.parts.Flooding.Levels {
		for _, x := range l.Exchanges {
			if s := p.circuits[x.Circuit]; s != nil {
				p.runT1(x, &s.t1[l.Number.Index()])
			}
		}
		lsps += l.Database.Len()
		all = all && (p.hasDatabase(l) || p.is.Due(p.t2(l.Number)))
	}
	if lsps != p.lsps {
		p.lsps = lsps
		p.quietAt = p.is.Now.Add(quietTime)
	}
	quiet := p.is.Ahead(p.quietAt).IsZero() || p.is.Due(p.began.Add(longestT2(p.is.Config)))
	return all && (quiet || p.phase == starting)
}

// runT1 is sections 3.3.1 and 3.3.2. A router that starts asks only if the usual CSNPs have not come by then.
func (p *Process) runT1(x *flood.Exchange, t *t1) {
	c, level := x.Circuit, x.Level.Number
	unheard := c.Resumption.Remembers(level.Set())
	if t.cancelled || !t.begun() && !unheard && !x.Adjacent() {
		return
	}
	restarting := p.phase == resynchronising
	if !t.begun() {
		t.until = p.is.Now.Add(p.t1Limit(c))
		t.askAt = p.is.Now
		if !restarting && !c.Election.IsDIS(level) {
			t.askAt = p.is.Now.Add(p.t1Period(c))
		}
	}
	hasHelper, acknowledged := helpersOf(c, level)
	supplied := t.described && !x.AwaitsLSPs() && (acknowledged || !restarting)
	nothingToAsk := supplied || !hasHelper || !c.Identity.Speaks()
	t.cancelled = p.is.Due(t.until) || !unheard && nothingToAsk
	if asking := !t.cancelled && c.Identity.Speaks() && p.is.Due(t.askAt); asking != t.asking {
		t.asking = asking
		c.Hellos.Hasten(0)
	}
	if t.asking {
		c.Hellos.HastenLevel(level, p.t1Period(c))
	}
}

// helpersOf reports whether a neighbour in a level can help, and whether one has acknowledged our request.
func helpersOf(c *circuit.Circuit, level pdu.Level) (capable, acknowledged bool) {
	for _, a := range c.Adjacencies {
		if a.Levels.Has(level) {
			capable = capable || a.Restart.Capable && a.State == pdu.Up
			acknowledged = acknowledged || a.Restart.Acknowledged.Has(pdu.RestartAck)
		}
	}
	return capable, acknowledged
}

// hasDatabase asks more of a router that restarts than of one that starts, since it withdraws the
// routes which it does not find again: some neighbour must have described the database, and each must be in it.
func (p *Process) hasDatabase(l *flood.Level) bool {
	missing := func(a *circuit.Adjacency) bool {
		return a.UpIn(l.Number) && l.Database.Get(a.System.Node().LSP(0)) == nil
	}
	described, anyWaits := false, false
	for c, s := range p.circuits {
		t, x := &s.t1[l.Number.Index()], l.On(c)
		if !t.begun() {
			continue
		}
		waits := p.phase != starting && x.Adjacent() && !p.is.Due(t.until)
		if !t.cancelled || x.AwaitsLSPs() || waits && slices.ContainsFunc(c.Adjacencies, missing) {
			return false
		}
		described = described || t.described
		anyWaits = anyWaits || waits
	}
	return described || !anyWaits
}

// Described follows a neighbour's set of CSNPs to its end.
func (p *Process) Described(x *flood.Exchange, csnp *pdu.SNP) {
	t := &p.circuits[x.Circuit].t1[x.Level.Number.Index()]
	if end := csnp.End.Number(); csnp.Start.Number() <= t.nextID && end >= t.nextID {
		t.nextID = end + 1
		t.described = t.described || end == math.MaxUint64
	}
}
