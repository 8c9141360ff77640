package main

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/network"
)

// routeChoice says which routes to show. The zero value is all that the router has.
type routeChoice struct {
	kernel bool
	family family
	to     destination
}

func showRoutesCommand(out *console, loc *locator) *cobra.Command {
	var choice routeChoice
	cmd := showPart(out, loc, "routes", "Show a router's best routes", func() showable { return routesPart(choice) })
	cmd.Flags().BoolVar(&choice.kernel, "kernel", false, "show what the kernel has, not what the router says")
	cmd.Flags().Var(&choice.family, "family", "show only the routes of this family")
	cmd.Flags().Var(&choice.to, "to", "show only the longest match for this address or prefix")
	return cmd
}

func routesPart(choice routeChoice) showable {
	parts := network.WithRoutes
	if choice.kernel {
		parts = network.WithTable
	}
	return showable{parts, func(out *console, v *network.View, detail bool) error {
		routes := v.Routes
		if v.Table != nil && !v.Table.FromKernel {
			return fmt.Errorf("%s: the inventory gives it neither ssh nor exec, so its kernel cannot be read", v.Name)
		}
		if v.Table != nil {
			routes = v.Table.Routes
		}
		routes = choice.among(routes)
		if err := showRoutes(out, routes, detail); err != nil || len(routes) > 0 || !choice.to.IsValid() {
			return err
		}
		out.note("%s has no such route to %s", v.Name, &choice.to)
		return exitError(exitNo)
	}}
}

func (c routeChoice) among(routes []network.Route) []network.Route {
	routes = slices.DeleteFunc(routes, func(r network.Route) bool {
		return c.family != "" && r.Prefix.Addr().Is4() != (c.family == ipv4)
	})
	if !c.to.IsValid() {
		return routes
	}
	var longest netip.Prefix
	for _, r := range routes {
		if r.Prefix.Contains(c.to.Addr()) && r.Prefix.Bits() <= c.to.Bits() && r.Prefix.Bits() > longest.Bits() {
			longest = r.Prefix
		}
	}
	return slices.DeleteFunc(routes, func(r network.Route) bool { return r.Prefix != longest })
}

func showRoutes(out *console, routes []network.Route, detail bool) error {
	return out.result(orEmpty(routes), func() {
		t := out.table(briefOrDetailed(detail, 4, "PREFIX", "PROTOCOL", "METRIC", "INTERFACES", "GATEWAYS", "LEVEL")...)
		for _, r := range routes {
			var interfaces, gateways []any
			for _, hop := range r.NextHops {
				interfaces = append(interfaces, hop.Interface)
				gateways = append(gateways, unlessZero(hop.Gateway))
			}
			t.row(briefOrDetailed(detail, 4, r.Prefix, r.Protocol, r.Metric,
				choose(interfaces == nil, "discard", list(interfaces)), list(gateways), unlessZero(r.Level))...)
		}
		t.end()
	})
}

// family is a flag that takes an address family.
type family string

const (
	ipv4 family = "ipv4"
	ipv6 family = "ipv6"
)

func (f *family) Type() string { return "ipv4|ipv6" }

func (f *family) String() string { return string(*f) }

func (f *family) Set(text string) error {
	*f = family(text)
	if *f != ipv4 && *f != ipv6 {
		return errors.New("want ipv4 or ipv6")
	}
	return nil
}

// destination is a flag that takes a prefix, or an address for the prefix that has it alone.
type destination struct{ netip.Prefix }

func (d *destination) Type() string { return "ADDRESS" }

func (d *destination) String() string { return choose(d.IsValid(), d.Prefix.String(), "") }

func (d *destination) Set(text string) (err error) {
	if address, err := netip.ParseAddr(text); err == nil {
		d.Prefix = netip.PrefixFrom(address, address.BitLen())
		return nil
	}
	if d.Prefix, err = netip.ParsePrefix(text); err != nil {
		return errors.New("want an address or a prefix")
	}
	return nil
}
