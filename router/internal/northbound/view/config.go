package view

import (
	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/northbound/tree"
	"isis-ttz/router/internal/pdu"
)

// Config is the configuration as it was written, less its secrets, and beside
// it the state that follows from it alone: OpenConfig repeats each leaf there,
// with the value that is in force.
func (p Paths) Config(written *tree.Node, typed *config.Router) *tree.Node {
	root := p.newRoot()
	publish(root, written)
	for _, i := range typed.Interfaces {
		// The state of a link replaces this, if the kernel has one of that name.
		root.At("interfaces/interface", string(i.Name)).Set("state/oper-status", "NOT_PRESENT")
	}
	if typed.BGP != nil {
		bgpInForce(root.Reach(p.bgp()), typed.BGP)
	}
	if typed.ISIS != nil {
		inForce(root.Reach(p.ISIS), typed.ISIS)
		p.bfdInForce(root, typed.ISIS.Circuits)
	}
	return root
}

// Software is the state that names the program's version.
func (p Paths) Software(version string) *tree.Node {
	root := p.newRoot()
	root.Set("system/state/software-version", text(version)...)
	return root
}

// publish fills a container or entry from what was written there, if anything.
func publish(n, written *tree.Node) {
	for _, s := range n.Schema.Children {
		switch child := written.Child(s); {
		case s.ReadOnly || s.IsLeaf():
		case s.Name == "config":
			publishLeaves(n, s, written)
		case s.Kind == tree.List:
			for e := range child.Entries {
				publish(n.At(s.Name, e.Values()...), e)
			}
		case s.Name != "isis" && s.Name != "bgp" || !child.Empty(): // every protocol has these containers
			publish(n.At(s.Name), child)
		}
	}
}

func publishLeaves(n *tree.Node, container *tree.Schema, written *tree.Node) {
	for _, leaf := range container.Children {
		values := written.Child(container).Child(leaf).Values()
		if key := n.Schema.Child(leaf.Name); key != nil && key.IsKey() {
			values = n.Child(key).Values()
		}
		switch {
		case leaf.Secret():
			continue
		case len(values) == 0 && leaf.Default != "":
			values = []string{leaf.Default}
			n.At("config").SetDefault(leaf.Name, leaf.Default)
		case written != nil:
			n.Set("config/"+leaf.Name, values...)
		}
		if !observed(leaf) {
			n.Set("state/"+leaf.Name, values...)
		}
	}
}

// observed reports whether a leaf's state is what the router finds, and not
// what it was told.
func observed(leaf *tree.Schema) bool {
	switch leaf.Parent.Parent.Name + "/" + leaf.Name {
	case "interface/type", "interface/mtu", "address/ip", "address/prefix-length", "zone/desired-state":
		return true
	}
	return false
}

// implied is an entry that is in force whether or not it was written.
func implied(n *tree.Node, list string, keys ...string) *tree.Node {
	e := n.At(list, keys...)
	if e.Child(e.Schema.Child("state")) == nil {
		e.Imply()
		publish(e, nil)
	}
	return e
}

// inForce sets the state whose value is inherited or derived.
func inForce(isis *tree.Node, c *config.ISIS) {
	implied(isis, "global/afi-safi/af", "IPV4", "UNICAST").Set("multi-topology/state/enabled", boolean(false))
	implied(isis, "global/afi-safi/af", "IPV6", "UNICAST").Set("multi-topology/state/enabled", boolean(c.MultiTopology))
	for level := range c.Levels.All {
		implied(isis, "levels/level", number(level)).
			Set("authentication/state/enabled", boolean(len(c.Level[level.Index()].Authentication.Keys) > 0))
	}
	paddings := map[config.Padding]string{
		config.PadAlways:     "STRICT",
		config.PadUntilHeard: "LOOSE",
		config.PadUntilUp:    "ADAPTIVE",
		config.PadNever:      "DISABLE",
	}
	for _, circuit := range c.Circuits {
		n := isis.At("interfaces/interface", string(circuit.Interface))
		n.Set("state/hello-padding", paddings[circuit.Padding])
		for level := range (c.Levels & circuit.Levels).All {
			l := implied(n, "levels/level", number(level))
			settings := circuit.Level[level.Index()]
			l.Set("hello-authentication/state/enabled", boolean(len(settings.Authentication.Keys) > 0))
			family(l, "IPV4", c.IPv4 && circuit.IPv4, settings.Metric)
			family(l, "IPV6", c.IPv6 && circuit.IPv6, settings.IPv6Metric)
		}
	}
	restartInForce(isis, c)
	if z := c.Zone; z != nil {
		n := isis.At("zones/zone", number(z.ID))
		n.Set("state/virtual-hostname", z.Hostname)
		n.Set("state/export-link-subnets", boolean(z.ExportLinkSubnets))
		if z.Model == pdu.ProxyModel {
			s := n.At("area-proxy/state")
			s.Set("proxy-system-id", z.VirtualID().String())
			s.Set("extensions", boolean(!z.Proxy.RFCOnly))
			s.Set("withdrawal-delay", number(uint32(z.Proxy.WithdrawalDelay.Milliseconds())))
		}
	}
}

func family(level *tree.Node, name string, enabled bool, metric pdu.Metric) {
	state := implied(level, "afi-safi/af", name, "UNICAST").At("state")
	state.Set("enabled", boolean(enabled))
	state.Set("metric", number(metric))
}
