package sim_test

import (
	"fmt"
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

const waitLimit = 30 * time.Minute

// commands is the language of scenarios. Settings are in settings_test.go.
func (s *scenario) commands() map[string]func([]string) {
	return map[string]func([]string){
		// The network.
		"include":    s.include,                                                // FILE, of testdata
		"simulate":   s.simulate,                                               // jump | no-turns | ipv4-only ...
		"routers":    s.addRouters,                                             // NAME... [SETTING...]; rN has number N
		"link":       s.link,                                                   // A B [METRIC [REVERSE]] [SETTING...]
		"lan":        s.lan,                                                    // NAME... [SETTING...]
		"zone":       s.addZone,                                                // ID NAME... [SETTING...]
		"join":       func(w []string) { s.zone(w[0]).Add(s.router(w[1])) },    // ID NAME
		"leave":      func(w []string) { s.zone(w[0]).Remove(s.router(w[1])) }, // ID NAME
		"set":        s.set,                                                    // NAME... SETTING...
		"port":       s.setPort,                                                // A B SETTING...
		"announce":   s.prefixes((*sim.Router).Announce),                       // NAME PREFIX [COUNT]
		"withdraw":   s.prefixes((*sim.Router).Withdraw),                       // NAME PREFIX [COUNT]
		"down":       func(w []string) { s.wire(w).SetUp(false) },              // A B
		"up":         func(w []string) { s.wire(w).SetUp(true) },               // A B
		"flap":       s.flap,                                                   // A B TIMES
		"detach":     s.detach,                                                 // A B...: those on their LAN that are not named hear them no more
		"kill":       s.each((*sim.Router).Kill),                               // NAME...
		"restart":    s.each((*sim.Router).Start),                              // NAME...
		"crash":      s.each((*sim.Router).Crash),                              // NAME...: as kill, but the routes stay
		"pause":      s.stopping((*sim.Router).Pause),                          // NAME [LIMIT]: the same, announced
		"drain":      s.stopping((*sim.Router).Drain),                          // NAME [LIMIT]: and stop for good
		"forge":      s.forge,                                                  // A B ID WHAT...: A sends B what no router would; see forge_test.go
		"switch-off": s.switchOff,                                              // NAME TIME: IS-IS is off for that long, if the router lets it be
		"renumber":   s.renumber,                                               // A B NAME FRAGMENT LEFT: see forge_test.go
		"forget":     s.each(func(r *sim.Router) { r.Stored = state.Walk{} }),

		// Time.
		"start":    func([]string) { s.Start(); s.settle(nil) },
		"settle":   s.settle,
		"run":      func(w []string) { s.Run(s.duration(w[0])) },
		"migrate":  func(w []string) { s.walk(w, config.Hidden) },  // ID [until PHASE] [on NAME]
		"rollback": func(w []string) { s.walk(w, config.Visible) }, // the same
		"prepare":  func(w []string) { s.walk(w, config.Prepared) },
		"command":  s.command, // hidden | visible | prepared ID...: all at once
		"follow":   func(w []string) { s.walk(w, config.NoIntent) },

		// Evidence.
		"watch":     func([]string) { s.checker = s.Watch() },
		"faults":    s.faults, // [NAME...]: since "watch", towards anything or their loopbacks
		"reach":     func([]string) { s.checker = s.Watch(); s.faults(nil); s.Unwatch() },
		"tap":       s.tap,
		"crossed":   s.crossed,   // ID: what has left the zone since "tap"
		"renewed":   s.renewed,   // [NAME]: the LSPs with new versions since "tap", as that router holds them
		"signals":   s.signals,   // A B: the restart flags in the hellos from A to B since "tap"
		"routes":    s.routes,    // NAME [PREFIX...]
		"path":      s.path,      // NAME (NAME | PREFIX)
		"labels":    s.labels,    // NAME [WORD...]: lines with any of the words
		"send":      s.send,      // NAME LABEL...
		"database":  s.database,  // NAME
		"lsp":       s.lsp,       // NAME OF [WORD...]: lines with any of the words
		"neighbors": s.neighbors, // NAME
		"status":    s.status,    // NAME
		"log":       s.log,       // NAME WORD
	}
}

func (s *scenario) include(w []string) {
	file := filepath.Join("testdata", w[0])
	s.play(file, s.read(file))
}

func (s *scenario) simulate(w []string) {
	s.NoTurns = slices.Contains(w, "no-turns")
	s.Jump, s.IPv4Only = slices.Contains(w, "jump"), slices.Contains(w, "ipv4-only")
}

func (s *scenario) addRouters(w []string) {
	names, settings := split(w)
	for _, name := range names {
		number, err := strconv.Atoi(strings.TrimPrefix(name, "r"))
		if err != nil {
			number = len(s.Routers) + 1
		}
		s.applyToRouter(s.Add(name, number), settings)
	}
}

func (s *scenario) link(w []string) {
	words, settings := split(w)
	metrics := []pdu.Metric{10}
	for _, word := range words[2:] {
		metrics = append(metrics, pdu.Metric(s.number(word)))
	}
	wire := s.Connect(s.router(words[0]), s.router(words[1]), metrics[min(1, len(metrics)-1)], metrics[len(metrics)-1])
	for _, p := range wire.Ports {
		s.applyToPort(p, settings)
	}
}

func (s *scenario) lan(w []string) {
	names, settings := split(w)
	for _, p := range s.LAN(10, s.routers(names)...).Ports {
		s.applyToPort(p, settings)
	}
}

func (s *scenario) addZone(w []string) {
	names, settings := split(w[1:])
	s.zones[w[0]] = s.Zone(pdu.ZoneID(s.number(w[0])), s.routers(names), func(z *config.Zone) {
		for _, setting := range settings {
			key, value, _ := strings.Cut(setting, "=")
			s.zoneSetting(z, key, value)
		}
	})
}

func (s *scenario) set(w []string) {
	names, settings := split(w)
	for _, r := range s.routers(names) {
		s.applyToRouter(r, settings)
	}
}

func (s *scenario) setPort(w []string) { s.applyToPort(s.port(w[0], w[1]), w[2:]) }

func (s *scenario) wire(w []string) *sim.Wire { return s.port(w[0], w[1]).Wire }

func (s *scenario) flap(w []string) {
	for i := range 2 * s.number(w[2]) {
		s.wire(w).SetUp(i%2 == 1)
		s.Run(2 * time.Second)
	}
}

func (s *scenario) switchOff(w []string) {
	r := s.router(w[0])
	if !r.SwitchOffISIS() {
		return
	}
	s.Run(s.duration(w[1]))
	r.Configure(func(*config.Router) {})
}

func (s *scenario) detach(w []string) {
	lan, piece := s.wire(w), s.LAN(10)
	for _, r := range s.routers(w) {
		i := slices.IndexFunc(lan.Ports, func(p *sim.Port) bool { return p.Router == r })
		lan.Ports[i].Wire, piece.Ports = piece, append(piece.Ports, lan.Ports[i])
		lan.Ports = slices.Delete(lan.Ports, i, i+1)
	}
}

func (s *scenario) each(do func(*sim.Router)) func([]string) {
	return func(w []string) {
		for _, r := range s.routers(w) {
			do(r)
		}
	}
}

// prefixes takes a prefix, or that many host routes from it on.
func (s *scenario) prefixes(do func(*sim.Router, ...netip.Prefix)) func([]string) {
	return func(w []string) {
		list := []netip.Prefix{s.prefix(w[1])}
		for len(w) > 2 && len(list) < s.number(w[2]) {
			last := list[len(list)-1]
			list = append(list, netip.PrefixFrom(last.Addr().Next(), last.Bits()))
		}
		do(s.router(w[0]), list...)
	}
}

func (s *scenario) prefix(word string) netip.Prefix {
	if !strings.Contains(word, "/") {
		return netip.PrefixFrom(s.router(word).Address(), 32)
	}
	p, err := netip.ParsePrefix(word)
	s.must(err)
	return p
}

func (s *scenario) settle([]string) {
	if !s.Settle(waitLimit) {
		s.fail("the network does not settle; it goes on sending:\n%s", chatter(s.Network))
	}
}

// chatter lists some of the LSPs and PSNPs of the next seconds.
func chatter(n *sim.Network) string {
	var lines []string
	n.Tap = func(from *sim.Port, f state.Frame) bool {
		switch p, _ := pdu.Decode(f.PDU); p := p.(type) {
		case *pdu.LSP:
			lines = append(lines, fmt.Sprint(n.Elapsed(), " ", from.Router.Name, " ", from.Link.Name, " LSP ", p.Summary))
		case *pdu.SNP:
			if !p.Complete {
				lines = append(lines, fmt.Sprint(n.Elapsed(), " ", from.Router.Name, " ", from.Link.Name, " PSNP ", p.TLVs))
			}
		}
		return true
	}
	n.Run(11 * time.Second)
	return strings.Join(lines[:min(len(lines), 12)], "\n")
}

func (s *scenario) command(w []string) {
	for _, id := range w[1:] {
		z := s.zone(id)
		z.Command(z.Members[0], pick(s, w[0], map[string]config.Intent{
			"hidden": config.Hidden, "visible": config.Visible, "prepared": config.Prepared,
		}))
	}
	s.Run(0)
}

// walk prints each phase until the zone rests, or what it is stuck on.
func (s *scenario) walk(w []string, intent config.Intent) {
	z := s.zone(w[0])
	on, until := z.Members[slices.IndexFunc(z.Members, (*sim.Router).Running)], ""
	for i := 1; i+1 < len(w); i += 2 {
		if w[i] == "on" {
			on = s.router(w[i+1])
		} else {
			until = w[i+1]
		}
	}
	if intent == config.NoIntent {
		intent = on.Status().Zone.Desired
	} else {
		z.Command(on, intent)
	}
	var phases []string
	last := on.Stored.Order
	arrived := s.RunUntil(waitLimit/3, func() bool {
		if on.Stored.Order != last {
			last = on.Stored.Order
			status := on.Status().Zone
			phase := status.Phase.String()
			if cost := status.CrossingCost.Value; cost > 0 || status.Phase == state.Ramp {
				phase += fmt.Sprintf(" %d", cost)
			}
			phases = slices.Compact(append(phases, phase))
			return status.Phase.String() == until || z.In(intent)
		}
		return z.In(intent)
	})
	if len(phases) > 0 {
		s.printf("%s", strings.Join(phases, ", "))
	}
	if !arrived {
		s.printf("stuck, waiting for %s", z.Status().WaitingFor)
	}
}
