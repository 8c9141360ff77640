package fabric

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"time"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"
)

// askKernel reads the table of the calling thread's network namespace. It gives
// what ip does, with no process to start and no text to parse.
func askKernel() (*Table, error) {
	links, err := uninterrupted(netlink.LinkList)
	if err != nil {
		return nil, fmt.Errorf("its interfaces: %w", err)
	}
	addresses, err := uninterrupted(func() ([]netlink.Addr, error) { return netlink.AddrList(nil, netlink.FAMILY_ALL) })
	if err != nil {
		return nil, fmt.Errorf("its addresses: %w", err)
	}
	t := &Table{
		FromKernel: true, Devices: map[string]Device{},
		NoIPv4Transit: turnedOff("ipv4/ip_forward"), NoIPv6Transit: turnedOff("ipv6/conf/all/forwarding"),
	}
	names := map[int]string{}
	for _, link := range links {
		l := link.Attrs()
		names[l.Index], t.Devices[l.Name] = l.Name, Device{Up: l.RawFlags&unix.IFF_LOWER_UP != 0}
	}
	for _, a := range addresses {
		if d, known := t.Devices[names[a.LinkIndex]]; known {
			d.Addresses = append(d.Addresses, addrOf(a.IP))
			t.Devices[names[a.LinkIndex]] = d
		}
	}
	for _, family := range []int{netlink.FAMILY_V4, netlink.FAMILY_V6} {
		routes, err := uninterrupted(func() (all []Route, err error) {
			err = netlink.RouteListFilteredIter(family, new(netlink.Route), 0, func(r netlink.Route) bool {
				all = append(all, routeOf(&r, names))
				return true
			})
			return all, err
		})
		if err != nil {
			return nil, fmt.Errorf("its routes: %w", err)
		}
		t.Routes = append(t.Routes, routes...)
	}
	sortRoutes(t.Routes)
	return t, nil
}

// uninterrupted repeats a dump that a change interrupted, since such a dump may have
// missed objects that did not change. It waits longer each time: a second in all.
func uninterrupted[T any](list func() ([]T, error)) ([]T, error) {
	const attempts = 11
	for i := 1; ; i++ {
		all, err := list()
		if !errors.Is(err, netlink.ErrDumpInterrupted) {
			return all, err
		} else if i == attempts {
			return nil, fmt.Errorf("they changed during each of %d readings; try again (%w)", attempts, err)
		}
		time.Sleep(time.Millisecond << (i - 1))
	}
}

// turnedOff is false for a setting that is not there, as a kernel may have no IPv6.
func turnedOff(setting string) bool {
	value, _ := os.ReadFile("/proc/sys/net/" + setting)
	return string(bytes.TrimSpace(value)) == "0"
}

// addrOf goes by the length of ip, which is 4 for all IPv4 addresses from the kernel.
func addrOf(ip net.IP) netip.Addr {
	addr, _ := netip.AddrFromSlice(ip)
	return addr
}

func routeOf(k *netlink.Route, devices map[int]string) Route {
	destination := addrOf(k.Dst.IP)
	if k.Family == netlink.FAMILY_V4 { // the library writes a default route's in 16 bytes
		destination = destination.Unmap()
	}
	bits, _ := k.Dst.Mask.Size()
	r := Route{Prefix: netip.PrefixFrom(destination, bits), Protocol: protocolNamed(k.Protocol.String()), Metric: uint64(k.Priority)}
	add := func(index, flags int, gateway net.IP, via netlink.Destination) {
		hop := NextHop{devices[index], addrOf(gateway)}
		if other, ok := via.(*netlink.Via); ok {
			hop.Gateway = cmp.Or(hop.Gateway, addrOf(other.Addr))
		}
		if k.Type == unix.RTN_UNICAST && hop.Interface != "" && flags&unix.RTNH_F_DEAD == 0 {
			r.NextHops = append(r.NextHops, hop)
		}
	}
	for _, hop := range k.MultiPath {
		add(hop.LinkIndex, hop.Flags, hop.Gw, hop.Via)
	}
	add(k.LinkIndex, k.Flags, k.Gw, k.Via)
	return r
}
