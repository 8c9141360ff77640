package fabric

import (
	"cmp"
	"context"
	"fmt"
	"net/netip"
	"strings"

	"github.com/openconfig/gnmi/proto/gnmi"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// With wildcards, a router that has no such data answers with none, not with an error.
const (
	anyInstance = "/network-instances/network-instance[name=*]"
	anyISIS     = anyInstance + "/protocols/protocol[identifier=ISIS][name=*]/isis"
)

// The types of this file and its siblings spell out the few leaves of the YANG
// modules that the controller reads. The generated code would take some ten
// milliseconds to read each LSP.

type systemTree struct{ State struct{ Hostname string } }

type addressesTree struct {
	Addresses struct {
		Address []struct {
			IP    netip.Addr
			State struct {
				Length int `json:"prefix-length"`
			}
		}
	}
}

type devicesTree struct {
	Interface []struct {
		Name          string
		Subinterfaces struct {
			Subinterface []struct{ IPv4, IPv6 addressesTree }
		}
	}
}

type globalTree struct {
	State struct {
		System     SystemID `json:"system-id"`
		NETs       []string `json:"net"`
		Levels     string   `json:"level-capability"`
		Converged  bool
		Overloaded bool
	}
}

// areas returns the NETs less their system ID and selector.
func (g *globalTree) areas() (all []string) {
	for _, net := range g.State.NETs {
		all = append(all, strings.ToLower(net[:max(0, len(net)-len(".0000.0000.0000.00"))]))
	}
	return all
}

type circuitsTree struct{ Interface []circuitTree }

type circuitTree struct {
	Name  string `json:"interface-id"`
	State struct {
		Enabled, Up, Passive bool
		Problem              string
		Type                 string `json:"circuit-type"`
	}
	Zone struct {
		Config struct {
			ID ZoneID `json:"zone-id"`
		}
		State struct {
			Role     string
			SpeaksAs SystemID `json:"speaks-as"`
		}
	}
	Levels struct {
		Level []struct {
			Number   Level `json:"level-number"`
			State    struct{ Enabled *bool }
			Families struct {
				AF []struct {
					Name  string `json:"afi-name"`
					State struct{ Metric uint32 }
				}
			} `json:"afi-safi"`
			Adjacencies struct {
				Adjacency []struct{ State adjacencyTree }
			}
		}
	}
}

type adjacencyTree struct {
	System   SystemID `json:"system-id"`
	Hostname string
	State    string     `json:"adjacency-state"`
	HoldTime uint16     `json:"remaining-hold-time"`
	Areas    []string   `json:"area-address"`
	IPv4     netip.Addr `json:"neighbor-ipv4-address"`
	IPv6     netip.Addr `json:"neighbor-ipv6-address"`
}

func (c *client) read(ctx context.Context, parts Parts, v *View) (err error) {
	var (
		system   systemTree
		devices  devicesTree
		global   globalTree
		circuits circuitsTree
		zones    zonesTree
		listings listingsTree
		afts     aftsTree
		bfd      bfdTree
	)
	wanted := queries{}
	if parts&WithISIS != 0 {
		wanted["/system"], wanted["/interfaces"] = &system, &devices
		wanted[anyISIS+"/global"], wanted[anyISIS+"/interfaces"] = &global, &circuits
	}
	if parts&WithZone != 0 {
		wanted[anyISIS+"/zones"] = &zones
	}
	if parts&WithDatabase != 0 {
		wanted[anyISIS+"/neighbor-databases"] = &listings
	}
	if parts&WithRoutes != 0 {
		wanted[anyInstance+"/afts"] = &afts
	}
	if parts&WithBFD != 0 {
		wanted[anyBFD] = &bfd
	}
	if _, err := c.get(ctx, wanted); err != nil {
		return err
	}
	if parts&(WithPhase|WithZone) == WithPhase {
		if _, err := c.get(ctx, queries{anyISIS + "/zones": &zones}, shallow()); err != nil {
			return err
		}
	}

	v.Routes, v.Listings, v.BFD = afts.routes(), listings.convert(), bfd
	if global.State.System != (SystemID{}) {
		v.ISIS = &ISIS{System: global.State.System, Hostname: system.State.Hostname, Busy: !global.State.Converged, Overloaded: global.State.Overloaded}
		v.ISIS.Areas, v.ISIS.Levels = global.areas(), levelsNamed(global.State.Levels)
		for _, circuit := range circuits.Interface {
			v.ISIS.Interfaces = append(v.ISIS.Interfaces, circuit.convert(devices.addresses(circuit.Name)))
		}
	} else if parts&WithISIS != 0 {
		return nil // whatever is configured, it runs no IS-IS
	}
	for _, zone := range zones.Zone {
		if !zone.State.Enabled {
			v.DisabledZone = zone.ID
			continue
		}
		if v.Zone = zone.convert(); v.Zone.Levels == nil {
			return fmt.Errorf("its zone has the unknown level %q", zone.State.Level)
		}
	}
	if parts&WithDatabase != 0 {
		v.Database, err = c.database(ctx)
	}
	return err
}

// unconfigured reports whether the router's configuration has neither an interface nor a network instance.
func (c *client) unconfigured(ctx context.Context) (bool, error) {
	ctx, server, err := c.open(ctx)
	if err != nil {
		return false, err
	}
	for _, container := range []string{"interfaces", "network-instances"} {
		path := &gnmi.Path{Elem: []*gnmi.PathElem{{Name: container}}}
		reply, err := server.Get(ctx, &gnmi.GetRequest{Path: []*gnmi.Path{path}, Type: gnmi.GetRequest_CONFIG})
		if err != nil && status.Code(err) != codes.NotFound {
			return false, c.explain(err)
		}
		settings, err := settingsOf(reply.GetNotification()...)
		if err != nil || len(settings) > 0 {
			return false, err
		}
	}
	return true, nil
}

func (d *devicesTree) addresses(name string) (all []netip.Prefix) {
	for _, device := range d.Interface {
		if device.Name != name {
			continue
		}
		for _, sub := range device.Subinterfaces.Subinterface {
			for _, a := range append(sub.IPv4.Addresses.Address, sub.IPv6.Addresses.Address...) {
				if !a.IP.IsLoopback() {
					all = append(all, netip.PrefixFrom(a.IP, a.State.Length))
				}
			}
		}
	}
	return all
}

func (c *circuitTree) convert(addresses []netip.Prefix) Interface {
	i := Interface{
		Name: c.Name, Up: c.State.Up, Addresses: addresses, Problem: c.State.Problem,
		Passive: c.State.Passive || !c.State.Enabled || c.Name == loopback, ZoneRole: c.Zone.State.Role,
	}
	if !i.Passive {
		i.LAN, i.SpeaksAs = c.State.Type == "BROADCAST", c.Zone.State.SpeaksAs
	}
	for _, level := range c.Levels.Level {
		if enabled := level.State.Enabled; level.Number == 1 && enabled != nil {
			i.NoLevel1 = !*enabled
		}
		for _, family := range level.Families.AF {
			if family.Name == "IPV4" && (level.Number == 2 || i.Metric == 0) {
				i.Metric = cmp.Or(family.State.Metric, i.Metric)
			}
		}
		for _, entry := range level.Adjacencies.Adjacency {
			s := entry.State
			a := Adjacency{
				Interface: c.Name, Level: level.Number, System: s.System, Hostname: s.Hostname,
				State: strings.ToLower(s.State), HoldTime: s.HoldTime, Areas: s.Areas,
			}
			for _, addr := range []netip.Addr{s.IPv4, s.IPv6} {
				if addr.IsValid() {
					a.Addresses = append(a.Addresses, addr)
				}
			}
			i.Adjacencies = append(i.Adjacencies, a)
		}
	}
	return i
}
