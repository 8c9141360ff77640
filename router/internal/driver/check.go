package driver

import (
	"fmt"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/state"
)

// CheckStartup says why a router with these links would not start with a configuration.
func CheckStartup(cfg *config.Router, managementInterface config.InterfaceName, links []state.Link) error {
	if err := cfg.Validate(); err != nil {
		return err
	}
	return management(managementInterface).check(cfg, links)
}

// Check says why the running router refuses a configuration. It changes nothing.
func (d *Driver) Check(cfg *config.Router) error {
	if err := CheckStartup(cfg, config.InterfaceName(d.links.management), d.links.all); err != nil {
		return err
	}
	return d.isis.Check(cfg)
}

// management is the interface by which the router is reached, and which it
// must not touch, advertise or route over. The empty name matches no link.
type management config.InterfaceName

func (m management) is(name config.InterfaceName) bool {
	return m != "" && name == config.InterfaceName(m)
}

// check refuses a configuration that involves the interface.
func (m management) check(cfg *config.Router, links []state.Link) error {
	refuse := func(what string) error {
		return fmt.Errorf("%s is the management interface (--management-interface): %s", string(m), what)
	}
	isCircuit := func(c config.Circuit) bool { return m.is(c.Interface) }
	if cfg.ISIS != nil && slices.ContainsFunc(cfg.ISIS.Circuits, isCircuit) {
		return refuse("IS-IS must not run on it")
	}
	if slices.ContainsFunc(cfg.Interfaces, func(i config.Interface) bool { return m.is(i.Name) }) {
		return refuse("it must not be configured")
	}
	for _, route := range cfg.Statics {
		for _, hop := range route.NextHops {
			if m.is(hop.Interface) || hop.Interface == "" && m.reaches(hop.Address, links) {
				return refuse(fmt.Sprintf("the static route to %s must not lead over it", route.Prefix))
			}
		}
	}
	return nil
}

// reaches reports whether a gateway is in a subnet of the interface.
func (m management) reaches(gateway netip.Addr, links []state.Link) bool {
	holdsGateway := func(subnet netip.Prefix) bool { return subnet.Contains(gateway) }
	return slices.ContainsFunc(links, func(l state.Link) bool {
		return m.is(l.Name) && slices.ContainsFunc(l.Addresses, holdsGateway)
	})
}
