package sim

import (
	"fmt"
	"net/netip"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/driver"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// Router is a machine with links, a forwarding table and a disk, on which a router's process may run.
type Router struct {
	Name     string
	Number   int
	Ports    []*Port
	Loopback state.Link
	// Routes is the forwarding table, without the connected subnets.
	Routes map[netip.Prefix]state.Route
	Labels map[pdu.Label]state.LabelRoute
	// Stored is how far the router's zone has walked, and Memory what a graceful restart needs. Both are on its disk.
	Stored state.Walk
	Memory state.Memory

	net       *Network
	config    *config.Router
	likeFRR   bool
	externals []external // see [Network.External]
	// slowness is the most that this router takes to install routes, to choose an exit or to plan a step.
	slowness time.Duration

	process  *process // nil while the router is not running
	forwards bool     // stays true if a process ends and leaves its routes in place
	inbox    *batch   // the frames of the next tick
	// installedAt is when the last changes of the forwarding table take effect.
	installedAt time.Time
}

// MaxRouterNumber is the highest number that gives a loopback address.
const MaxRouterNumber = 1<<16 - 1

// Add makes a level-2 router that is not yet running. Number N gives it system
// ID N in decimal digits, and the loopbacks 10.255.(N/256).(N%256) and 2001:db8:ff::N.
func (n *Network) Add(name string, number int) *Router {
	area, system, _ := pdu.ParseNET(fmt.Sprintf("49.0001.%012d.00", number))
	cfg := config.DefaultISIS()
	cfg.SystemID, cfg.Areas = system, []pdu.Area{area}
	cfg.Levels = pdu.Level2Only
	cfg.IPv6 = !n.IPv4Only
	cfg.Circuits = []config.Circuit{config.DefaultCircuit("lo")}
	r := &Router{
		Name:     name,
		Number:   number,
		Loopback: state.Link{Index: 1, Name: "lo", Loopback: true, AdminUp: true, Up: true, MTU: 1 << 16},
		Routes:   map[netip.Prefix]state.Route{},
		Labels:   map[pdu.Label]state.LabelRoute{},
		net:      n,
		config:   &config.Router{Hostname: name, ISIS: cfg},
		slowness: n.upTo(n.Slowest),
	}
	n.Routers = append(n.Routers, r)
	r.Announce(netip.PrefixFrom(r.Address(), 32))
	if !n.IPv4Only {
		r.Announce(netip.MustParsePrefix(fmt.Sprintf("2001:db8:ff::%d:%d/128", number/10000, number%10000)))
	}
	return r
}

// Address is the router's IPv4 loopback address.
func (r *Router) Address() netip.Addr {
	return netip.AddrFrom4([4]byte{10, 255, byte(r.Number >> 8), byte(r.Number)})
}

// Config is the router's configuration, which must not be changed in place.
func (r *Router) Config() *config.Router { return r.config }

// SystemID is the system ID in the router's configuration.
func (r *Router) SystemID() pdu.SystemID { return r.config.ISIS.SystemID }

// Announce adds prefixes to the loopback.
func (r *Router) Announce(prefixes ...netip.Prefix) {
	r.Loopback.Addresses = slices.Concat(r.Loopback.Addresses, prefixes)
	r.linksChanged()
}

// Withdraw takes prefixes off the loopback.
func (r *Router) Withdraw(prefixes ...netip.Prefix) {
	withdrawn := func(p netip.Prefix) bool { return slices.Contains(prefixes, p) }
	r.Loopback.Addresses = slices.DeleteFunc(slices.Clone(r.Loopback.Addresses), withdrawn)
	r.linksChanged()
}

// links lists the router's links as a kernel would.
func (r *Router) links() []state.Link {
	links := []state.Link{r.Loopback}
	for _, p := range r.Ports {
		if !p.Deleted {
			links = append(links, p.Link)
		}
	}
	return links
}

func (r *Router) linksChanged() {
	if p := r.process; p != nil {
		p.driver.SetLinks(r.net.now, r.links())
		p.advanceSoon()
	}
	r.net.checker.networkChanged()
}

func (r *Router) port(index state.LinkIndex) *Port {
	if i := int(index) - firstPortIndex; i >= 0 && i < len(r.Ports) && r.Ports[i].Link.Index == index {
		return r.Ports[i] // unless a test has changed its index
	}
	for _, p := range r.Ports {
		if p.Link.Index == index {
			return p
		}
	}
	return nil
}

func (r *Router) portNamed(name config.InterfaceName) *Port {
	return r.Ports[slices.IndexFunc(r.Ports, func(p *Port) bool { return p.Link.Name == name })]
}

// Configure changes a copy of the configuration, and commits it unless the router refuses it: see [Network.Refused].
// Change may alter the circuits and the zone in place, and must replace anything else that is shared.
func (r *Router) Configure(change func(*config.Router)) {
	next := *r.config
	next.ISIS = new(*next.ISIS)
	next.ISIS.Circuits = slices.Clone(next.ISIS.Circuits)
	if next.ISIS.Zone != nil {
		next.ISIS.Zone = new(*next.ISIS.Zone)
	}
	change(&next)
	if r.commit(&next) {
		r.config = &next
		r.net.checker.networkChanged()
	}
}

// SwitchOffISIS commits a configuration without IS-IS, which lasts until the next [Router.Configure] or
// [Router.Start]. It reports whether the router has accepted that.
func (r *Router) SwitchOffISIS() bool {
	off := *r.config
	off.ISIS = nil
	return r.commit(&off)
}

// commit checks a configuration as the daemon does, and gives it to the process if there is one.
func (r *Router) commit(cfg *config.Router) (accepted bool) {
	p := r.process
	var err error
	if p == nil {
		err = driver.CheckStartup(cfg, "", nil)
	} else {
		err = p.driver.Check(cfg)
	}
	if err != nil {
		r.net.Refused(r, err)
		return false
	}
	if p != nil {
		p.driver.Configure(r.net.now, cfg)
		p.advanceSoon()
	}
	return true
}

// Protocol is the running IS-IS, for what a test wants to ask or tell it.
func (r *Router) Protocol() driver.Protocol {
	r.process.advanceSoon()
	return r.process.driver
}

// Status is the protocol's state, or nil while the router is not running.
func (r *Router) Status() *state.ISIS {
	if r.process == nil {
		return nil
	}
	return r.process.driver.Status()
}

// LiveNodes counts the live LSPs with fragment number 0 that the router holds.
func (r *Router) LiveNodes(level pdu.Level) int {
	count := 0
	for _, lsp := range r.process.driver.Database(level) {
		if lsp.ID.Fragment == 0 && !lsp.Expires.IsZero() {
			count++
		}
	}
	return count
}
