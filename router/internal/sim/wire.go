package sim

import (
	"fmt"
	"net/netip"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// Wire is a point-to-point link or a LAN.
type Wire struct {
	Ports     []*Port
	Broadcast bool
	Delay     time.Duration
	// Loss and Duplication are the shares of frames that are lost, and that
	// arrive twice. Jitter is added to each frame's delay, and so reorders them.
	Loss, Duplication float64
	Jitter            time.Duration

	net *Network
}

// Port is a router's end of a wire.
type Port struct {
	Router *Router
	Wire   *Wire
	// Link is the port as the router's kernel has it, unless Deleted. After a change of either, call [Port.Changed].
	Link    state.Link
	Deleted bool
}

// Connect joins two routers point to point, with a metric for each direction.
func (n *Network) Connect(a, b *Router, metric, reverse pdu.Metric) *Wire {
	w := n.newWire()
	w.attach(a, metric, true)
	w.attach(b, reverse, true)
	return w
}

// LAN joins routers on a broadcast link.
func (n *Network) LAN(metric pdu.Metric, routers ...*Router) *Wire {
	w := n.newWire()
	w.Broadcast = true
	for _, r := range routers {
		w.attach(r, metric, false)
	}
	return w
}

func (n *Network) newWire() *Wire {
	w := &Wire{net: n, Delay: 100*time.Microsecond + n.upTo(2*time.Millisecond)}
	n.Wires = append(n.Wires, w)
	return w
}

// firstPortIndex follows the loopback's.
const firstPortIndex = 2

// attach adds a port to the newest wire. Wire W has 10.(W/256).(W%256).0/24 and 2001:db8:0:W::/64.
func (w *Wire) attach(r *Router, metric pdu.Metric, pointToPoint bool) {
	wire := len(w.net.Wires)
	host := len(w.Ports) + 1
	number := len(r.Ports) + 1
	link := state.Link{
		Index:     state.LinkIndex(firstPortIndex + len(r.Ports)),
		Name:      config.InterfaceName(fmt.Sprintf("eth%d", number)),
		MAC:       pdu.MAC{2, 0, byte(r.Number >> 8), byte(r.Number), byte(number >> 8), byte(number)},
		MTU:       1500,
		AdminUp:   true,
		Up:        true,
		Addresses: []netip.Prefix{netip.MustParsePrefix(fmt.Sprintf("10.%d.%d.%d/24", wire/256, wire%256, host))},
	}
	if !w.net.IPv4Only {
		link.Addresses = append(link.Addresses,
			netip.MustParsePrefix(fmt.Sprintf("2001:db8:0:%x::%x/64", wire, host)),
			netip.MustParsePrefix(fmt.Sprintf("fe80::%x/64", host)))
	}
	p := &Port{Router: r, Wire: w, Link: link}
	w.Ports = append(w.Ports, p)
	r.Ports = append(r.Ports, p)
	r.Configure(func(c *config.Router) {
		circuit := config.DefaultCircuit(link.Name)
		circuit.PointToPoint = pointToPoint
		c.ISIS.Circuits = append(c.ISIS.Circuits, circuit)
	})
	p.SetMetric(metric)
	p.Changed()
}

// Unnumber takes the wire's subnets away, so that its routers use their loopbacks' addresses on it.
func (w *Wire) Unnumber() {
	routable := func(a netip.Prefix) bool { return !a.Addr().IsLinkLocalUnicast() }
	for _, p := range w.Ports {
		p.Link.Addresses = slices.DeleteFunc(slices.Clone(p.Link.Addresses), routable)
		p.Changed()
	}
}

// Configure changes the port's circuit.
func (p *Port) Configure(change func(*config.Circuit)) {
	p.Router.Configure(func(c *config.Router) {
		for i := range c.ISIS.Circuits {
			if c.ISIS.Circuits[i].Interface == p.Link.Name {
				change(&c.ISIS.Circuits[i])
			}
		}
	})
}

// SlowPeriodicPDUs makes a circuit's periodic PDUs few and small, with the usual holding
// time. They would otherwise be most of the work of a large simulation.
func SlowPeriodicPDUs(c *config.Circuit) {
	c.Padding = config.PadNever
	c.CSNPInterval = 30 * time.Second
	for i := range c.Level {
		c.Level[i].HelloInterval, c.Level[i].HelloMultiplier = 10*time.Second, 3
	}
}

// SetMetric sets the metric of all levels and families.
func (p *Port) SetMetric(metric pdu.Metric) {
	p.Configure(func(c *config.Circuit) {
		for i := range c.Level {
			c.Level[i].Metric, c.Level[i].IPv6Metric = metric, metric
		}
	})
}

// Changed tells the router what its link is now.
func (p *Port) Changed() { p.Router.linksChanged() }

// SetUp takes the wire down or up, as all its ports see at once.
func (w *Wire) SetUp(up bool) {
	for _, p := range w.Ports {
		p.Link.Up = up
		p.Changed()
	}
}

// Send puts a frame on the wire, as if the port's router had.
func (p *Port) Send(f state.Frame) {
	w, n := p.Wire, p.Wire.net
	if f.Source == (pdu.MAC{}) {
		f.Source = p.Link.MAC
	}
	if !p.Link.Up || n.Tap != nil && !n.Tap(p, f) {
		return
	}
	for _, to := range w.Ports {
		fits := len(f.PDU)+pdu.LLCLen <= to.Link.MTU
		if to == p || !fits || n.happens(w.Loss) {
			continue
		}
		duplicated := n.happens(w.Duplication)
		w.deliver(to, f)
		if duplicated {
			w.deliver(to, f)
		}
	}
}

func (w *Wire) deliver(to *Port, f state.Frame) {
	if w.net.Tick > 0 {
		to.receiveAtTick(f)
	} else {
		to.receiveAfter(w.Delay+w.net.upTo(w.Jitter), f)
	}
}

func (p *Port) receiveAfter(d time.Duration, f state.Frame) {
	p.Wire.net.after(d, func() {
		if p.receive(f) {
			p.Router.process.advanceSoon()
		}
	})
}

// receive reports whether the frame got to a process.
func (p *Port) receive(f state.Frame) bool {
	r := p.Router
	if r.process == nil || !p.Link.Up {
		return false
	}
	f.Link = p.Link.Index
	r.process.driver.Receive(r.net.now, f)
	return true
}

// peer finds the port with an address.
func (w *Wire) peer(addr netip.Addr) *Port {
	for _, p := range w.Ports {
		for _, own := range p.Link.Addresses {
			if own.Addr() == addr {
				return p
			}
		}
	}
	// An unnumbered neighbour answers for its loopback.
	for _, p := range w.Ports {
		if p.Router.Address() == addr {
			return p
		}
	}
	return nil
}
