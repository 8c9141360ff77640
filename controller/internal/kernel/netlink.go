package kernel

import (
	"bytes"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"time"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"isis-ttz/controller/internal/network"
)

// askNetlink reads the table of the calling thread's network namespace. It gives
// what ip does, with no process to start and no text to parse.
func askNetlink() (*network.Table, error) {
	links, err := retryInterrupted(netlink.LinkList)
	if err != nil {
		return nil, fmt.Errorf("its interfaces: %w", err)
	}
	addresses, err := retryInterrupted(func() ([]netlink.Addr, error) {
		return netlink.AddrList(nil, netlink.FAMILY_ALL)
	})
	if err != nil {
		return nil, fmt.Errorf("its addresses: %w", err)
	}
	t := &network.Table{
		FromKernel:    true,
		Devices:       map[string]network.Device{},
		NoIPv4Transit: turnedOff("ipv4/ip_forward"),
		NoIPv6Transit: turnedOff("ipv6/conf/all/forwarding"),
	}
	names := deviceNames{}
	for _, link := range links {
		l := link.Attrs()
		names[l.Index] = l.Name
		t.Devices[l.Name] = network.Device{Up: l.RawFlags&unix.IFF_LOWER_UP != 0}
	}
	for _, a := range addresses {
		if d, known := t.Devices[names[a.LinkIndex]]; known {
			d.Addresses = append(d.Addresses, addrOf(a.IP))
			t.Devices[names[a.LinkIndex]] = d
		}
	}
	t.Routes, err = retryInterrupted(func() ([]network.Route, error) { return dumpRoutes(names) })
	if err != nil {
		return nil, fmt.Errorf("its routes: %w", err)
	}
	network.SortRoutes(t.Routes)
	return t, nil
}

// retryInterrupted repeats a reading that a change interrupted, since that may have missed
// objects that did not change. It waits longer each time: a second in all.
func retryInterrupted[T any](read func() (T, error)) (none T, _ error) {
	const attempts = 11
	for i := 1; ; i++ {
		result, err := read()
		if !errors.Is(err, netlink.ErrDumpInterrupted) && !errors.Is(err, errNexthopGone) {
			return result, err
		}
		if i == attempts {
			return none, fmt.Errorf("they changed during each of %d readings; try again (%w)", attempts, err)
		}
		time.Sleep(time.Millisecond << (i - 1))
	}
}

// turnedOff reports whether a setting of the kernel is 0. One that is missing is not, as a kernel may have no
// IPv6.
func turnedOff(setting string) bool {
	value, _ := os.ReadFile("/proc/sys/net/" + setting)
	return string(bytes.TrimSpace(value)) == "0"
}

// addrOf converts an address. Its length decides the family, and is 4 for all IPv4 addresses from the kernel.
func addrOf(ip net.IP) netip.Addr {
	addr, _ := netip.AddrFromSlice(ip)
	return addr
}
