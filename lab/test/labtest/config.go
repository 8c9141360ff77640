package labtest

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

func (r *Router) net() string { return r.Area + "." + r.SystemID + ".00" }

func (r *Router) loopback() *Port {
	return &Port{Name: "lo", IPv4: netip.PrefixFrom(r.IPv4, 32), IPv6: netip.PrefixFrom(r.IPv6, 128)}
}

func (r *Router) frrConfig(defaultTimers bool) string {
	var c strings.Builder
	add := func(when bool, format string, args ...any) {
		if when {
			fmt.Fprintf(&c, format+"\n", args...)
		}
	}
	add(true, "frr defaults traditional\nhostname %s\nrouter isis lab", r.Name)
	add(!defaultTimers, " lsp-gen-interval 1")
	isType := [...]string{L2: "level-2-only", L1: "level-1", L1L2: "level-1-2"}[r.Levels]
	add(true, " is-type %s\n net %s\n%s\nexit", isType, r.net(), r.ISIS)
	for _, p := range append([]*Port{r.loopback()}, r.ports...) {
		add(true, "interface %s", p.Name)
		add(p.IPv4.IsValid(), " ip address %s", p.IPv4)
		add(p.IPv6.IsValid(), " ipv6 address %s", p.IPv6)
		add(!p.NoISIS, " ip router isis lab\n ipv6 router isis lab")
		add(p.link == nil, " isis passive")
		if p.link != nil && !p.NoISIS {
			add(!p.link.lan, " isis network point-to-point")
			add(!defaultTimers, " isis hello-interval 1")
			add(true, " isis metric %d", p.Metric)
		}
		add(true, "%s\nexit", p.Config)
	}
	return c.String() + r.Config + "\n"
}

func (r *Router) ttzdConfig(defaultTimers bool) (string, error) {
	device := new(tree).add("system: {config: {hostname: %s}}", r.Name)
	capability := [...]string{L2: "LEVEL_2", L1: "LEVEL_1", L1L2: "LEVEL_1_2"}[r.Levels]
	isis := new(tree).add("global: {config: {net: [%q], level-capability: %s}}", r.net(), capability)
	levels := [...][]int{L2: {2}, L1: {1}, L1L2: {1, 2}}[r.Levels]
	internal := !slices.ContainsFunc(r.ports, func(p *Port) bool { return !p.NoISIS && !p.inZone() })

	for _, p := range append([]*Port{r.loopback()}, r.ports...) {
		for family, address := range map[string]netip.Prefix{"ipv4": p.IPv4, "ipv6": p.IPv6} {
			if address.IsValid() {
				entry := new(tree).add("{ip: %q, config: {prefix-length: %d}}", address.Addr(), address.Bits())
				sub := new(tree).add("{index: 0, %s: {addresses: {address: [%v]}}}", family, entry)
				device.add("interfaces: {interface: [{name: %s, subinterfaces: {subinterface: [%v]}}]}", p.Name, sub)
			}
		}
		if !p.NoISIS {
			isis.add("interfaces: {interface: [%v]}", p.circuit(levels, internal, defaultTimers))
		}
	}
	if r.zone != 0 {
		zone := new(tree).add("{zone-id: %d, config: {internal: %t, level: %d}}", r.zone, internal, slices.Max(levels))
		if !defaultTimers {
			zone.add("config: {flood-time: 1000, neighbor-hold-down: 2000}")
		}
		isis.add("zones: {zone: [%v]}", zone)
	}
	protocol := new(tree).add("{identifier: ISIS, name: DEFAULT, isis: %v}", isis.add("%s", r.ISIS))
	device.add("network-instances: {network-instance: [{name: DEFAULT, protocols: {protocol: [%v]}}]}", protocol)
	device.add("%s", r.Config)
	text, err := yaml.Marshal(device.value)
	return string(text), errors.Join(device.err, err)
}

func (p *Port) circuit(levels []int, internal, defaultTimers bool) *tree {
	c := new(tree).add("interface-id: %s", p.Name)
	if p.link == nil {
		return c.add("config: {passive: true}")
	}
	if !p.link.lan {
		c.add("config: {circuit-type: POINT_TO_POINT}")
	}
	if p.inZone() && !internal {
		c.add("zone: {config: {zone-id: %d}}", p.router.zone)
	}
	for _, number := range levels {
		level := new(tree).add("level-number: %d", number)
		level.add("afi-safi: {af: [{afi-name: IPV4, safi-name: UNICAST, config: {metric: %d}}]}", p.Metric)
		if !defaultTimers {
			level.add("timers: {config: {hello-interval: 1}}")
		}
		c.add("levels: {level: [%v]}", level)
	}
	return c.add("%s", p.Config)
}
