package ttzd

import (
	"cmp"
	"net/netip"
	"strings"

	"isis-ttz/controller/internal/network"
)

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
			ID network.ZoneID `json:"zone-id"`
		}
		State struct {
			Role     string
			SpeaksAs network.SystemID `json:"speaks-as"`
		}
	}
	Levels struct {
		Level []struct {
			Number   network.Level `json:"level-number"`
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

func (c *circuitTree) convert(addresses []netip.Prefix) network.Interface {
	i := network.Interface{
		Name:      c.Name,
		Up:        c.State.Up,
		Addresses: addresses,
		Problem:   c.State.Problem,
		Passive:   c.State.Passive || !c.State.Enabled || c.Name == network.Loopback,
		ZoneRole:  c.Zone.State.Role,
	}
	if !i.Passive {
		i.LAN = c.State.Type == "BROADCAST"
		i.SpeaksAs = c.Zone.State.SpeaksAs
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
			i.Adjacencies = append(i.Adjacencies, entry.State.convert(c.Name, level.Number))
		}
	}
	return i
}

type adjacencyTree struct {
	System   network.SystemID `json:"system-id"`
	Hostname string
	State    string     `json:"adjacency-state"`
	HoldTime uint16     `json:"remaining-hold-time"`
	Areas    []string   `json:"area-address"`
	IPv4     netip.Addr `json:"neighbor-ipv4-address"`
	IPv6     netip.Addr `json:"neighbor-ipv6-address"`
}

func (t *adjacencyTree) convert(circuit string, level network.Level) network.Adjacency {
	a := network.Adjacency{
		Interface: circuit,
		Level:     level,
		System:    t.System,
		Hostname:  t.Hostname,
		State:     strings.ToLower(t.State),
		HoldTime:  t.HoldTime,
		Areas:     t.Areas,
	}
	for _, addr := range []netip.Addr{t.IPv4, t.IPv6} {
		if addr.IsValid() {
			a.Addresses = append(a.Addresses, addr)
		}
	}
	return a
}
