package circuit

import (
	"fmt"
	"slices"
	"time"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// MaxHelloRate is how many hellos a link may deliver in a second. Having a limit
// of their own, they are not dropped for a flood of LSPs.
const MaxHelloRate = 10_000

// arrivals counts what a link has delivered in one second.
type arrivals struct {
	until          time.Time
	hellos, others int
}

// Arrive counts a frame against its link's limits. It returns the circuit that is to read it, or nil.
func (s *Set) Arrive(f state.Frame) *Circuit {
	c := s.open[f.Link]
	if c == nil || !c.Active() {
		return nil
	}
	if !s.is.Now.Before(c.arrivals.until) {
		c.arrivals = arrivals{until: s.is.Now.Add(time.Second)}
	}
	arrived, limit, what := &c.arrivals.others, s.is.Config.Limits.OrDefaults().PDURate, "LSPs and SNPs"
	if t := pdu.TypeOf(f.PDU); t == pdu.TypeP2PHello || t == pdu.TypeL1Hello || t == pdu.TypeL2Hello {
		arrived, limit, what = &c.arrivals.hellos, MaxHelloRate, "hellos"
	}
	*arrived++
	if *arrived <= limit {
		return c
	}
	c.Counters.RateLimitedPDUs++
	if *arrived == limit+1 {
		c.Problems.Report(causeRate,
			fmt.Sprintf("more than %d %s came in a second, and the rest are dropped", limit, what))
	}
	return nil
}

// AdjacentTo reports whether the sender of an LSP or SNP is adjacent in its level (7.3.15.1 a).
func (c *Circuit) AdjacentTo(from pdu.MAC, level pdu.Level) bool {
	return slices.ContainsFunc(c.Adjacencies, func(a *Adjacency) bool {
		return a.UpIn(level) && (c.Config.PointToPoint || a.MAC == from)
	})
}

// HearFlooding takes a hello or SNP as a sign of life, and takes its flooding
// parameters. Each holds until it is given again (RFC 9681 section 4).
func (c *Circuit) HearFlooding(from pdu.MAC, tlvs []pdu.TLV) {
	c.signsOfLife++
	interpret(c.is.Config, tlvs)
	for _, t := range tlvs {
		given, ok := t.(pdu.Flooding)
		if !ok {
			continue
		}
		for _, a := range c.Adjacencies {
			if a.MAC == from {
				a.Flooding = given.Or(a.Flooding)
			}
		}
	}
}

// SignsOfLife counts the hellos and SNPs that the circuit has taken.
func (c *Circuit) SignsOfLife() uint64 { return c.signsOfLife }

// Count adds a received PDU to its counters.
func Count(counters *state.PacketCounters, processed bool) {
	counters.Received++
	if processed {
		counters.Processed++
	} else {
		counters.Dropped++
	}
}
