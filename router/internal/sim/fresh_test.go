package sim_test

import (
	"cmp"
	"fmt"
	"maps"
	"net/netip"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/sim"
	"isis-ttz/router/internal/state"
)

// TestARouterEndsLikeAFreshOne looks for state that outlives its cause. A random network goes through a random
// history of Sets, restarts and zone phases. Then every router is replaced by a new one with the same
// configuration and the same place on its zone's walk, which must advertise and install the same.
//
// A failure prints the history as a scenario, cut down to the lines that it needs.
func TestARouterEndsLikeAFreshOne(t *testing.T) {
	eachSeed(t, 60, 2000, func(t *testing.T, seed uint64) {
		t.Helper()
		network, history := randomHistory(seed)
		if compareWithFresh(t, network, history) == "" {
			return
		}
		history = shrink(history, func(shorter []string) bool { return compareWithFresh(t, network, shorter) != "" })
		lines := strings.Join(slices.Concat(network, history), "\n")
		t.Errorf("%s\n\n%s", lines, compareWithFresh(t, network, history))
	})
}

// shrink takes lines out of a history for as long as it still fails, many at a time at first.
func shrink(history []string, fails func([]string) bool) []string {
	for size := len(history) / 2; size > 0; size /= 2 {
		for i := len(history) - size; i >= 0; i -= size {
			if shorter := slices.Concat(history[:i], history[min(i+size, len(history)):]); fails(shorter) {
				history = shorter
			}
		}
	}
	return history
}

const (
	// lastingTime outlasts every LSP that nobody refreshes, and its purge.
	lastingTime = 25 * time.Minute
	// startingTime outlasts an overload on start, a proxy's withdrawal delay and the walk that follows.
	startingTime = 10 * time.Minute
)

// agedNetwork is a scenario that goes through a random history.
type agedNetwork struct{ *scenario }

// compareWithFresh plays a history, and returns how its end differs from a fresh start, or how it panicked.
func compareWithFresh(t *testing.T, network, history []string) (problem string) {
	t.Helper()
	defer func() {
		if cause := recover(); cause != nil {
			problem = fmt.Sprintf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	s := agedNetwork{newScenario(t)}
	s.play("network", strings.Join(network, "\n"))
	for _, w := range s.Wires {
		for _, p := range w.Ports {
			p.Configure(sim.SlowPeriodicPDUs)
		}
	}
	s.Refused = func(*sim.Router, error) {} // a random Set may well be refused, and then changes nothing
	s.Start()
	s.Run(time.Minute)
	for _, line := range history {
		if s.possible(strings.Fields(line)) {
			s.play("history", line)
		}
	}
	s.Start()
	for sound := time.Duration(0); sound < lastingTime; sound += time.Minute {
		s.Run(time.Minute)
		if s.mendZone() {
			sound = 0
		}
	}
	aged := s.outcome()

	for _, r := range s.Routers {
		r.Kill()
	}
	s.Start()
	s.Run(startingTime)
	fresh := s.outcome()
	return missing("after the history: ", aged, fresh) + missing("afresh: ", fresh, aged)
}

// mendZone does what an operator would, and reports whether there was anything to do. Of a zone in pieces it keeps
// one, and it rolls back a zone that has an alarm. Which piece has the virtual node, and how far the zone had got
// when the alarm stopped it, rightly depend on the order of events.
func (s agedNetwork) mendZone() bool {
	var first *state.Zone
	mended := false
	for _, r := range s.Routers {
		z := r.Status().Zone
		first = cmp.Or(first, z)
		switch {
		case z == nil:
		case z.Leader != first.Leader:
			r.Kill()
			r.Configure(func(c *config.Router) {
				c.ISIS.Zone = nil
				for i := range c.ISIS.Circuits {
					c.ISIS.Circuits[i].Zone = 0
				}
			})
			r.Start()
			mended = true
		case len(z.Alarms) > 0 && z.Desired != config.Visible:
			s.commandMembers(config.Visible)
			mended = true
		}
	}
	return mended
}

func (s agedNetwork) commandMembers(intent config.Intent) {
	for _, r := range s.Routers {
		r.Protocol().Command(s.Now(), intent)
	}
}

// missing lists the first lines that are more often in one sorted list than in the other.
func missing(label string, lines, others []string) string {
	const most = 8
	var text strings.Builder
	others = slices.Clone(others)
	for _, line := range lines {
		if i, found := slices.BinarySearch(others, line); found {
			others = slices.Delete(others, i, i+1)
		} else if strings.Count(text.String(), "\n") < most {
			text.WriteString(label + strings.TrimSpace(line) + "\n")
		}
	}
	return text.String()
}

// possible reports whether a command of a random history makes sense in the state that the network is in.
func (s agedNetwork) possible(words []string) bool {
	z := s.zone("600")
	switch words[0] {
	case "join":
		r := s.router(words[2])
		return !z.Has(r) && slices.ContainsFunc(r.Ports, func(p *sim.Port) bool {
			return slices.ContainsFunc(p.Wire.Ports, func(far *sim.Port) bool { return z.Has(far.Router) })
		})
	case "leave":
		return z.Has(s.router(words[2])) && len(z.Members) > 1
	case "command":
		return z.Members[0].Running()
	case "restart":
		return !s.router(words[1]).Running()
	case "crash", "pause", "kill", "drain", "switch-off":
		return s.router(words[1]).Running()
	case "set":
		c := s.router(words[1]).Config().ISIS
		lacksZone := c.Zone == nil && slices.Contains(zoneSettings(), words[2])
		lacksSegments := c.Segments == nil && strings.HasPrefix(words[2], "srgb=")
		isProxy := c.Zone != nil && c.Zone.Model == pdu.ProxyModel
		lacksProxy := !isProxy && (strings.HasPrefix(words[2], "proxy-id=") || strings.HasPrefix(words[2], "area-sid="))
		return !lacksZone && !lacksSegments && !lacksProxy
	}
	return true
}

// outcome lists what each router advertises and installs, less what depends on the order of events by design:
// sequence numbers, fragments, pseudonode numbers, the labels dealt to adjacencies, and a zone's counters.
func (s agedNetwork) outcome() []string {
	var lines []string
	for _, r := range s.Routers {
		for _, line := range slices.Concat(s.advertised(r), installed(r)) {
			lines = append(lines, r.Name+" "+line)
		}
	}
	slices.Sort(lines)
	return lines
}

func installed(r *sim.Router) []string {
	var lines []string
	for _, prefix := range slices.SortedFunc(maps.Keys(r.Routes), netip.Prefix.Compare) {
		route := r.Routes[prefix]
		lines = append(lines, fmt.Sprintln("route", prefix, route.Level, route.Metric, route.Discard, route.NextHops))
	}
	for _, route := range r.Labels {
		if route.Kind == state.AdjacencySegment {
			route.Label = 0
		}
		lines = append(lines, "label "+describeLabel(route))
	}
	return lines
}

// advertised is the content of a router's own LSPs, and of its zone's virtual node as it holds that.
func (s agedNetwork) advertised(r *sim.Router) []string {
	if !slices.ContainsFunc(r.Status().Circuits, hasAdjacency) {
		return nil // nobody hears it, and a member that starts alone still waits for its zone
	}
	var lines []string
	systems := []pdu.SystemID{r.SystemID()}
	if z := r.Status().Zone; z != nil {
		systems = append(systems, z.VirtualID)
		lines = append(lines, fmt.Sprintln("zone", z.Phase, z.Desired, z.Leader))
	}
	for level := range r.Config().ISIS.Levels.All {
		for _, lsp := range heldLSPs(r, level) {
			if lsp.Purge() || !slices.Contains(systems, lsp.ID.System) {
				continue
			}
			for _, entry := range lastingEntries(lsp) {
				lines = append(lines, fmt.Sprintln(level, s.name(anyLAN(lsp.ID.NodeID)), entry))
			}
		}
	}
	return lines
}

func hasAdjacency(c state.Circuit) bool {
	return slices.ContainsFunc(c.Levels, func(l state.CircuitLevel) bool { return len(l.Adjacencies) > 0 })
}

func anyLAN(id pdu.NodeID) pdu.NodeID {
	id.Pseudonode = min(id.Pseudonode, 1)
	return id
}

func lastingEntries(lsp *pdu.LSP) []string {
	var entries []string
	add := func(values ...any) { entries = append(entries, strings.TrimSpace(fmt.Sprintln(values...))) }
	if lsp.ID.Fragment == 0 {
		add("flags", lsp.Flags)
	}
	for _, t := range lsp.TLVs {
		switch t := pdu.DefaultZoneCodes().Interpret(t).(type) {
		case pdu.ISReach:
			for _, n := range t.Neighbors {
				add("link", t.Type, anyLAN(n.ID), n.Metric, len(n.Sub))
			}
		case pdu.IPReach:
			for _, p := range t.Prefixes {
				add("prefix", t.Type, p.Prefix, p.Metric, p.Down, p.External, p.ExternalMetric, []byte(p.Sub))
			}
		case pdu.Zone:
			for _, n := range t.Neighbors {
				add("zone link", anyLAN(n.ID), n.Metric)
			}
			for _, prefix := range slices.Concat(t.Subnets, t.Summaries) {
				add("zone prefix", prefix)
			}
			if t.Status != nil {
				stage := t.Status.Order.Stage
				add("zone", t.ID, t.Edge, t.Kind, t.ProxyID, t.Draining, t.Incomplete, stage, t.Status.Shown)
			}
		case pdu.Virtual:
			add("virtual", t.Zone, t.CrossingCost, t.Turn, t.Priority)
		default:
			add(t.Code(), pdu.EncodeTLVs(t))
		}
	}
	return entries
}
