package fabric

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net/netip"
	"slices"
	"strings"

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

// showKernel is the script whose output parseKernel takes.
const showKernel = "ip -j address && ip -j -4 route && ip -j -6 route && " +
	"{ cat /proc/sys/net/ipv4/ip_forward /proc/sys/net/ipv6/conf/all/forwarding 2>/dev/null || true; }"

// ReadKernel reads the interfaces and the main routing table of any node.
func ReadKernel(ctx context.Context, node *inventory.Node) (t *Table, err error) {
	if n, ok := node.Shell.(*netns.Node); ok {
		err = n.InNetwork(func() error {
			t, err = askKernel()
			return err
		})
		return t, err
	}
	out, err := node.Output(ctx, "sh", "-c", showKernel)
	if err != nil {
		return nil, err
	}
	if t, err = parseKernel(out); err != nil {
		return nil, fmt.Errorf("the output of ip -j: %w", err)
	}
	return t, nil
}

type kernelHop struct {
	Dev     string
	Gateway netip.Addr
	Via     struct{ Host netip.Addr } // a gateway of the other family
	Flags   []string
}

type kernelRoute struct {
	kernelHop
	Type     string
	Dst      string
	Protocol string
	Metric   uint64
	Nexthops []kernelHop
}

func parseKernel(out []byte) (*Table, error) {
	decoder := json.NewDecoder(bytes.NewReader(out))
	var devices []struct {
		Ifname   string
		Flags    []string
		AddrInfo []struct{ Local netip.Addr } `json:"addr_info"`
	}
	if err := decoder.Decode(&devices); err != nil {
		return nil, err
	}
	t := &Table{FromKernel: true, Devices: map[string]Device{}}
	for _, entry := range devices {
		d := Device{Up: slices.Contains(entry.Flags, "LOWER_UP")}
		for _, a := range entry.AddrInfo {
			d.Addresses = append(d.Addresses, a.Local)
		}
		t.Devices[entry.Ifname] = d
	}
	for _, zero := range []netip.Addr{netip.IPv4Unspecified(), netip.IPv6Unspecified()} {
		var routes []kernelRoute
		if err := decoder.Decode(&routes); err != nil {
			return nil, err
		}
		for _, entry := range routes {
			r, err := entry.route(zero)
			if err != nil {
				return nil, err
			}
			t.Routes = append(t.Routes, r)
		}
	}
	for _, off := range []*bool{&t.NoIPv4Transit, &t.NoIPv6Transit} {
		var setting int
		*off = decoder.Decode(&setting) == nil && setting == 0 // a kernel may have no IPv6
	}
	sortRoutes(t.Routes)
	return t, nil
}

func (k *kernelRoute) route(zero netip.Addr) (r Route, err error) {
	dst := k.Dst
	if dst == "default" {
		dst = zero.String() + "/0"
	} else if !strings.Contains(dst, "/") {
		dst = fmt.Sprintf("%s/%d", dst, zero.BitLen())
	}
	r = Route{Protocol: protocolNamed(cmp.Or(k.Protocol, "boot")), Metric: k.Metric}
	if k.Type == "" || k.Type == "unicast" {
		for _, hop := range append(k.Nexthops, k.kernelHop) {
			if hop.Dev != "" && !slices.Contains(hop.Flags, "dead") {
				r.NextHops = append(r.NextHops, NextHop{hop.Dev, cmp.Or(hop.Gateway, hop.Via.Host)})
			}
		}
	}
	r.Prefix, err = netip.ParsePrefix(dst)
	return r, err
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
