package sim_test

import (
	"net/netip"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/sim"
	"isis-ttz/router/internal/state"
)

// builder has the commands that build a network, and change its links, routers and configurations.
type builder struct {
	*scenario
	settings settings
}

func (s builder) include(w []string) {
	file := filepath.Join("testdata", w[0])
	s.play(file, s.read(file))
}

func (s builder) simulate(w []string) {
	s.NoTurns = slices.Contains(w, "no-turns")
	s.Jump = slices.Contains(w, "jump")
	s.IPv4Only = slices.Contains(w, "ipv4-only")
}

func (s builder) addRouters(w []string) {
	names, changes := split(w)
	for _, name := range names {
		number, err := strconv.Atoi(strings.TrimPrefix(name, "r"))
		if err != nil {
			number = len(s.Routers) + 1
		}
		s.settings.applyToRouter(s.Add(name, number), changes)
	}
}

func (s builder) link(w []string) {
	words, changes := split(w)
	metrics := []pdu.Metric{10}
	for _, word := range words[2:] {
		metrics = append(metrics, pdu.Metric(s.number(word)))
	}
	there, back := metrics[min(1, len(metrics)-1)], metrics[len(metrics)-1]
	wire := s.Connect(s.router(words[0]), s.router(words[1]), there, back)
	for _, p := range wire.Ports {
		s.settings.applyToPort(p, changes)
	}
}

func (s builder) lan(w []string) {
	names, changes := split(w)
	for _, p := range s.LAN(10, s.routers(names)...).Ports {
		s.settings.applyToPort(p, changes)
	}
}

func (s builder) addZone(w []string) {
	names, changes := split(w[1:])
	s.zones[w[0]] = s.Zone(pdu.ZoneID(s.number(w[0])), s.routers(names), func(z *config.Zone) {
		for _, setting := range changes {
			key, value, _ := strings.Cut(setting, "=")
			s.settings.zoneSetting(z, key, value)
		}
	})
}

func (s builder) join(w []string) { s.zone(w[0]).Add(s.router(w[1])) }

func (s builder) leave(w []string) { s.zone(w[0]).Remove(s.router(w[1])) }

func (s builder) set(w []string) {
	names, changes := split(w)
	for _, r := range s.routers(names) {
		s.settings.applyToRouter(r, changes)
	}
}

func (s builder) setPort(w []string) { s.settings.applyToPort(s.port(w[0], w[1]), w[2:]) }

func (s builder) wire(w []string) *sim.Wire { return s.port(w[0], w[1]).Wire }

func (s builder) down(w []string) { s.wire(w).SetUp(false) }

func (s builder) up(w []string) { s.wire(w).SetUp(true) }

func (s builder) flap(w []string) {
	for i := range 2 * s.number(w[2]) {
		s.wire(w).SetUp(i%2 == 1)
		s.Run(2 * time.Second)
	}
}

func (s builder) switchOff(w []string) {
	r := s.router(w[0])
	if !r.SwitchOffISIS() {
		return
	}
	s.Run(s.duration(w[1]))
	r.Configure(func(*config.Router) {})
}

func (s builder) detach(w []string) {
	lan := s.wire(w)
	piece := s.LAN(10)
	for _, r := range s.routers(w) {
		i := slices.IndexFunc(lan.Ports, func(p *sim.Port) bool { return p.Router == r })
		lan.Ports[i].Wire = piece
		piece.Ports = append(piece.Ports, lan.Ports[i])
		lan.Ports = slices.Delete(lan.Ports, i, i+1)
	}
}

func (s builder) each(do func(*sim.Router)) command {
	return func(w []string) {
		for _, r := range s.routers(w) {
			do(r)
		}
	}
}

func forgetWalk(r *sim.Router) { r.Stored = state.Walk{} }

func (s builder) announce(w []string) { s.router(w[0]).Announce(s.prefixes(w[1:])...) }

func (s builder) withdraw(w []string) { s.router(w[0]).Withdraw(s.prefixes(w[1:])...) }

// prefixes reads a prefix, or with a count that many host routes from it on.
func (s builder) prefixes(w []string) []netip.Prefix {
	list := []netip.Prefix{s.prefix(w[0])}
	for len(w) > 1 && len(list) < s.number(w[1]) {
		last := list[len(list)-1]
		list = append(list, netip.PrefixFrom(last.Addr().Next(), last.Bits()))
	}
	return list
}

// stopping prints how long a router takes to stop.
func (s builder) stopping(stop func(*sim.Router, time.Duration)) command {
	return func(w []string) {
		r := s.router(w[0])
		began := s.Now()
		limit := drainTime
		if len(w) > 1 {
			limit = s.duration(w[1])
		}
		stop(r, limit)
		s.RunUntil(waitLimit, func() bool { return !r.Running() })
		s.printf("stopped after %v", s.Now().Sub(began).Round(time.Second))
	}
}
