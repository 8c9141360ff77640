//go:build soak

package soak

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"isis-ttz/lab/test/labtest"
)

// An event is one disturbance of the lab. All that is random in it is drawn before it runs, so
// a seed gives the same events on any machine.
type event struct {
	kind, object string
	run          func(*labtest.Lab)
}

func pick[T any](random *rand.Rand, from []T) T { return from[random.IntN(len(from))] }

// next draws the kinds of event without replacement, so that a short run has all of them too.
func (s *soak) next() event {
	if len(s.undrawn) == 0 {
		s.undrawn = []func() event{
			s.cutOrRepair, s.cutOrRepair, s.flap, s.silence, s.partition,
			s.kill, s.kill, s.killMidway,
			s.metric, s.metric, s.address, s.priority,
			s.migrateOrRollBack, s.migrateOrRollBack, s.migrateOrRollBack, s.reverseMidway,
		}
		s.random.Shuffle(len(s.undrawn), func(i, j int) { s.undrawn[i], s.undrawn[j] = s.undrawn[j], s.undrawn[i] })
	}
	draw := s.undrawn[0]
	s.undrawn = s.undrawn[1:]
	return draw()
}

func nameOf(p *labtest.Port) string { return p.Router().Name + ":" + p.Name }

func setLink(lab *labtest.Lab, p *labtest.Port, state string) {
	lab.Exec(p.Router().Name, "ip link set "+p.Name+" "+state)
}

func (s *soak) anyPort() *labtest.Port { return pick(s.random, pick(s.random, s.links).Ports) }

// workingPort returns a port on any link but the one that is cut.
func (s *soak) workingPort() *labtest.Port {
	working := slices.DeleteFunc(slices.Clone(s.links), func(l *labtest.Link) bool {
		return slices.Contains(l.Ports, s.cut)
	})
	return pick(s.random, pick(s.random, working).Ports)
}

func (s *soak) cutOrRepair() event {
	if p := s.cut; p != nil {
		s.cut = nil
		return event{"repair", nameOf(p), func(lab *labtest.Lab) { setLink(lab, p, "up") }}
	}
	p := s.anyPort()
	for p == s.dis { // without it the LAN joins only edges, whose alarm rightly refuses a migration
		p = s.anyPort()
	}
	s.cut = p
	return event{"cut", nameOf(p), func(lab *labtest.Lab) { setLink(lab, p, "down") }}
}

func (s *soak) flap() event {
	p := s.workingPort()
	times := 1 + s.random.IntN(10)
	return event{"flap", fmt.Sprint(nameOf(p), " x", times), func(lab *labtest.Lab) {
		for range times {
			setLink(lab, p, "down")
			setLink(lab, p, "up")
		}
	}}
}

// silence lasts until the holding time has run out. It is at every end: ttzd's sockets
// get frames before a filter does, and an edge that only listens would lose nothing.
func (s *soak) silence() event {
	p := s.workingPort()
	return event{"silence", nameOf(p), func(lab *labtest.Lab) {
		link := s.links[slices.IndexFunc(s.links, func(l *labtest.Link) bool { return slices.Contains(l.Ports, p) })]
		for _, end := range link.Ports {
			defer lab.Silence(end.Router().Name, end.Name)()
		}
		lab.Eventually(nameOf(p)+" to lose its neighbours", func() bool {
			return !slices.ContainsFunc(lab.Neighbors(p.Router().Name), func(n labtest.Neighbor) bool {
				return n.Interface == p.Name
			})
		})
	}}
}

// partition lasts until status has seen it. It repairs the link that is cut.
func (s *soak) partition() event {
	z := s.zones[0]
	cut := s.cut
	s.cut = nil
	return event{"partition", z.id, func(lab *labtest.Lab) {
		if cut != nil {
			setLink(lab, cut, "up")
		}
		for _, p := range s.cutSet {
			setLink(lab, p, "down")
		}
		lab.Eventually("the zone to be in parts", func() bool {
			return strings.Contains(lab.Ctl("status").String(), "is in 2 parts")
		})
		for _, p := range s.cutSet {
			setLink(lab, p, "up")
		}
	}}
}

func (s *soak) kill() event {
	r := pick(s.random, s.killable)
	return event{"kill", r.Name, func(lab *labtest.Lab) { s.killTTZD(lab, r) }}
}

// killTTZD kills a ttzd, and returns when the next one runs.
func (s *soak) killTTZD(lab *labtest.Lab, r *labtest.Router) {
	starts := func() int { return strings.Count(lab.Logs(r.Name), "ttzd is running") }
	before := starts()
	lab.Exec(r.Name, labtest.SignalTTZD("KILL"))
	lab.Eventually(r.Name+" to run again", func() bool { return starts() > before })
	s.usage[slices.IndexFunc(s.usage, func(u *usage) bool { return u.node.Name == r.Name })].killed()
}

func (s *soak) metric() event {
	p := s.anyPort()
	metric := 1 + s.random.IntN(60)
	return event{"metric", fmt.Sprint(nameOf(p), " ", metric), func(lab *labtest.Lab) {
		r := p.Router()
		if r.IsFRR() {
			lab.Configure(r.Name, "interface "+p.Name, fmt.Sprint("isis metric ", metric))
			return
		}
		lab.Set(r.Name, labtest.MetricPath(p.Name, "IPV4"), fmt.Sprint(metric))
	}}
}

// address gives a member a second loopback, which verify must then reach, or takes it away.
func (s *soak) address() event {
	r := pick(s.random, pick(s.random, s.zones).members)
	path := fmt.Sprintf("%s/addresses/address[ip=10.254.0.%d]", labtest.IPv4Path("lo"), r.IPv4.As4()[3])
	s.addressed[r] = !s.addressed[r]
	if s.addressed[r] {
		return event{"address", r.Name + " added", func(lab *labtest.Lab) {
			lab.Set(r.Name, path+"/config/prefix-length", "32")
		}}
	}
	return event{"address", r.Name + " deleted", func(lab *labtest.Lab) { lab.Delete(r.Name, path) }}
}

// priority changes a member's leader priority, and so often the leader.
func (s *soak) priority() event {
	z := pick(s.random, s.zones)
	r := pick(s.random, z.members)
	priority := 1 + s.random.IntN(255)
	return event{"priority", fmt.Sprint(r.Name, " ", priority), func(lab *labtest.Lab) {
		lab.Set(r.Name, z.path()+"/config/leader-priority", fmt.Sprint(priority))
	}}
}

// The command, and the desired state, that lead to hidden or away from it.
var (
	commandTo = map[bool]string{true: "migrate", false: "rollback"}
	stateOf   = map[bool]string{true: "hidden", false: "visible"}
)

// zoneToReverse returns a zone that can go the other way, and leave one hidden for verify to pass.
func (s *soak) zoneToReverse() *zone {
	if i := slices.IndexFunc(s.zones, func(z *zone) bool { return !z.hidden }); i >= 0 {
		return s.zones[i]
	}
	return pick(s.random, s.zones)
}

func (s *soak) migrateOrRollBack() event {
	z := s.zoneToReverse()
	z.hidden = !z.hidden
	return event{commandTo[z.hidden], z.id, z.finishChange}
}

func (z *zone) finishChange(lab *labtest.Lab) { lab.Must(commandTo[z.hidden], z.id) }

// startChange commands the zone through one member, and returns when that has left the phase that it was in.
func (z *zone) startChange(lab *labtest.Lab, r *labtest.Router, hidden bool) {
	lab.Set(r.Name, z.path()+"/config/desired-state", stateOf[hidden])
	lab.Eventually("zone "+z.id+" to set out", func() bool {
		return lab.Get(r.Name, z.path()+"/state/phase") != stateOf[!hidden]
	})
}

func (s *soak) reverseMidway() event {
	z := pick(s.random, s.zones)
	r := pick(s.random, z.members)
	return event{"turn round", z.id + " at " + r.Name, func(lab *labtest.Lab) {
		z.startChange(lab, r, !z.hidden)
		z.finishChange(lab)
	}}
}

func (s *soak) killMidway() event {
	z := s.zoneToReverse()
	z.hidden = !z.hidden
	spared := func(r *labtest.Router) bool { return !slices.Contains(s.killable, r) }
	r := pick(s.random, slices.DeleteFunc(slices.Clone(z.members), spared))
	return event{"kill on the walk", r.Name + " to " + stateOf[z.hidden], func(lab *labtest.Lab) {
		z.startChange(lab, r, z.hidden)
		s.killTTZD(lab, r)
		lab.WaitGet(r.Name, z.path()+"/state/phase", stateOf[z.hidden])
		z.finishChange(lab) // so that all members store the same desired state
	}}
}
