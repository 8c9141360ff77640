package fabric

import (
	"cmp"
	"context"
	"fmt"
	"net/netip"
	"slices"

	"isis-ttz/controller/internal/clab"
	"isis-ttz/controller/internal/inventory"
	"isis-ttz/controller/internal/netns"
)

const loopback = "lo"

// Table is what decides where a router sends a packet.
type Table struct {
	FromKernel bool // or else it is the router's own word
	Devices    map[string]Device
	Routes     []Route // sorted by prefix, the preferred one first
	// The kernel passes on no packet of the family.
	NoIPv4Transit, NoIPv6Transit bool
}

// Forwards reports whether the router passes on other routers' packets to addr.
func (t *Table) Forwards(addr netip.Addr) bool {
	return addr.Is4() && !t.NoIPv4Transit || addr.Is6() && !t.NoIPv6Transit
}

// Device is a network interface.
type Device struct {
	Up        bool
	Addresses []netip.Addr
}

// Loopbacks returns the router's addresses on lo that others could reach.
func (t *Table) Loopbacks() []netip.Addr {
	return slices.DeleteFunc(slices.Clone(t.Devices[loopback].Addresses), func(a netip.Addr) bool { return !a.IsGlobalUnicast() })
}

func (t *Table) has(addr netip.Addr) bool {
	for _, device := range t.Devices {
		if slices.Contains(device.Addresses, addr) {
			return true
		}
	}
	return false
}

// Lookup returns the route that a packet to addr takes, or nil.
func (t *Table) Lookup(addr netip.Addr) *Route {
	for bits := addr.BitLen(); bits >= 0; bits-- {
		prefix := netip.PrefixFrom(addr, bits).Masked()
		if i, found := slices.BinarySearchFunc(t.Routes, prefix, func(r Route, p netip.Prefix) int { return r.Prefix.Compare(p) }); found {
			return &t.Routes[i]
		}
	}
	return nil
}

// SourceFor returns the loopback from which to reach an address that IS-IS routes, or else the zero address.
// The kernel would send from a link's own address, to which a hidden zone leaves no way back.
func (t *Table) SourceFor(addr netip.Addr) netip.Addr {
	route := t.Lookup(addr)
	if route == nil || route.Protocol != "isis" {
		return netip.Addr{}
	}
	for _, source := range t.Loopbacks() {
		if source.Is4() == addr.Is4() {
			return source
		}
	}
	return netip.Addr{}
}

// reportedTable stands in for the kernel's where no command can be run.
func reportedTable(v *View) *Table {
	t := &Table{Devices: map[string]Device{}, Routes: v.Routes}
	for _, i := range cmp.Or(v.ISIS, new(ISIS)).Interfaces {
		d := Device{Up: i.Up}
		for _, address := range i.Addresses {
			d.Addresses = append(d.Addresses, address.Addr())
		}
		t.Devices[i.Name] = d
	}
	return t
}

// ReadKernel reads the interfaces and the main routing table of any node.
func ReadKernel(ctx context.Context, node *inventory.Node) (t *Table, err error) {
	if n, ok := node.Shell.(*netns.Node); ok {
		err = n.InNetwork(func() error {
			t, err = askKernel()
			return err
		})
		return t, err
	}
	t, err = uninterrupted(func() (*Table, error) { return askIP(ctx, node) })
	if err == nil || node.PID == 0 || node.Role != clab.Host {
		return t, err
	}
	// A host's image may have no ip that prints JSON. Root can ask its kernel directly.
	directErr := netns.InNetwork(node.PID, func() (err error) {
		t, err = askKernel()
		return err
	})
	if directErr != nil {
		return nil, err
	}
	return t, nil
}

// ReadKernels reads nodes side by side, and returns views that have only their Table, in the same order.
func ReadKernels(ctx context.Context, nodes []*inventory.Node) []*View {
	return sideBySide(nodes, func(node *inventory.Node) *View {
		ctx, cancel := withTimeout(ctx)
		defer cancel()
		table, err := ReadKernel(ctx, node)
		if err != nil {
			return &View{Name: node.Name, Role: node.Role, Err: fmt.Errorf("%s: %w", node.Name, err)}
		}
		return &View{Name: node.Name, Role: node.Role, Table: table}
	})
}

// protocolNamed takes a name, or the number from a reader with no table of names.
func protocolNamed(protocol string) string {
	switch protocol {
	case "186":
		return "bgp"
	case "187":
		return "isis"
	case "196": // FRR's
		return "static"
	}
	return protocol
}
