package sim

import (
	"fmt"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/driver"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone/stage"
)

// Zone is a set of routers that are configured as one.
type Zone struct {
	ID       pdu.ZoneID
	Members  []*Router
	net      *Network
	template *config.Zone
}

// Zone configures a zone as the controller does: a link among members only is a
// zone link, and a member with no other is internal. Adjust, unless it is nil,
// changes each member's settings.
func (n *Network) Zone(id pdu.ZoneID, members []*Router, adjust func(*config.Zone)) *Zone {
	z := &Zone{ID: id, Members: members, net: n, template: config.DefaultZone(id)}
	if adjust != nil {
		adjust(z.template)
	}
	z.configure()
	return z
}

// Add makes a router a member, whatever state the zone is in.
func (z *Zone) Add(r *Router) {
	z.Members = slices.Insert(slices.Clone(z.Members), 0, r)
	z.template.Desired = config.NoIntent
	z.configure()
}

// Remove takes a member out, whatever state the zone is in.
func (z *Zone) Remove(r *Router) {
	z.Members = slices.DeleteFunc(slices.Clone(z.Members), func(m *Router) bool { return m == r })
	r.Configure(func(c *config.Router) {
		c.ISIS.Zone = nil
		c.ISIS.LeavesZone = true
		for i := range c.ISIS.Circuits {
			c.ISIS.Circuits[i].Zone = 0
		}
	})
	z.configure()
}

// configure goes from member to member, with the pause that a controller would need.
func (z *Zone) configure() {
	for _, r := range z.Members {
		if r.Running() {
			z.net.Run(20 * time.Millisecond)
		}
		r.Configure(func(c *config.Router) {
			if c.ISIS.Zone == nil {
				c.ISIS.Zone = new(*z.template)
			}
			c.ISIS.LeavesZone = false
			if z.Model() == pdu.ProxyModel {
				z.formArea(r, c.ISIS)
			} else {
				z.markZoneLinks(r, c.ISIS)
			}
		})
	}
}

// markZoneLinks makes a member internal, or else names those of its links that stay in the zone.
func (z *Zone) markZoneLinks(r *Router, c *config.ISIS) {
	c.Zone.Internal = !slices.ContainsFunc(r.Ports, func(p *Port) bool { return !z.Inside(p.Wire) })
	for i, circuit := range c.Circuits {
		c.Circuits[i].Zone = 0
		if !c.Zone.Internal && circuit.Interface != r.Loopback.Name && z.Inside(r.portNamed(circuit.Interface).Wire) {
			c.Circuits[i].Zone = z.ID
		}
	}
}

// formArea makes the members an area of their own, unless they run level 1
// already, and limits their other links to level 2.
func (z *Zone) formArea(r *Router, c *config.ISIS) {
	if !c.Levels.Has(pdu.Level1) {
		area, _, _ := pdu.ParseNET(fmt.Sprintf("49.0002.%08x.0000.0000.0001.00", uint32(z.ID)))
		c.Levels = pdu.BothLevels
		c.Areas = []pdu.Area{area}
	}
	for i, circuit := range c.Circuits {
		c.Circuits[i].Levels = pdu.BothLevels
		if circuit.Interface != r.Loopback.Name && !z.Inside(r.portNamed(circuit.Interface).Wire) {
			c.Circuits[i].Levels = pdu.Level2Only
		}
	}
}

// Model is the model that the zone was made with.
func (z *Zone) Model() pdu.ZoneModel { return z.template.Model }

// Has reports whether a router is a member.
func (z *Zone) Has(r *Router) bool { return slices.Contains(z.Members, r) }

// Inside reports whether a wire joins members only.
func (z *Zone) Inside(w *Wire) bool {
	return !slices.ContainsFunc(w.Ports, func(p *Port) bool { return !z.Has(p.Router) })
}

// Command gives the zone's intent to one member, or to all if they would not pass it on.
func (z *Zone) Command(on *Router, intent config.Intent) {
	for _, r := range z.Members {
		if r == on || z.template.Proxy.RFCOnly && r.Running() {
			r.Protocol().Command(z.net.now, intent)
		}
	}
}

// In reports whether every running member has got to where an intent leads.
func (z *Zone) In(intent config.Intent) bool {
	return !slices.ContainsFunc(z.Members, func(r *Router) bool { return r.Running() && !z.arrived(r, intent) })
}

func (z *Zone) arrived(r *Router, intent config.Intent) bool {
	if z.template.Proxy.RFCOnly {
		return r.Status().Zone.Phase.String() == intent.String()
	}
	return stage.Intent(r.Stored.Command) == intent && stage.Towards(r.Stored.Order, intent) == stage.Arrived
}

// Walk commands the zone on its first running member, and reports whether it
// got there within the limit.
func (z *Zone) Walk(intent config.Intent, limit time.Duration) bool {
	z.Command(z.running(), intent)
	return z.net.RunUntil(limit, func() bool { return z.In(intent) })
}

func (z *Zone) running() *Router { return z.Members[slices.IndexFunc(z.Members, (*Router).Running)] }

// Status is the leader's view, as far as the first running member knows the leader.
func (z *Zone) Status() *state.Zone {
	s := z.running().Status().Zone
	for _, r := range z.Members {
		if r.Running() && r.SystemID() == s.Leader {
			return r.Status().Zone
		}
	}
	return s
}

// withoutTurns is a core that cannot hear other zones take their turns: see [Options.NoTurns]. Each zone has its own
// type for the TLV that carries them.
type withoutTurns struct{ driver.ISIS }

func (c withoutTurns) Check(cfg *config.Router) error { return c.ISIS.Check(withOwnTLVType(cfg)) }

func (c withoutTurns) Configure(now time.Time, cfg *config.Router) {
	c.ISIS.Configure(now, withOwnTLVType(cfg))
}

func withOwnTLVType(cfg *config.Router) *config.Router {
	if cfg.ISIS == nil || cfg.ISIS.Zone == nil {
		return cfg
	}
	changed := *cfg
	changed.ISIS = new(*cfg.ISIS)
	changed.ISIS.ZoneCodes.Virtual += pdu.Code(cfg.ISIS.Zone.ID % 16)
	return &changed
}
