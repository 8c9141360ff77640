package fabric

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"net/netip"
	"slices"
	"strings"
)

// showKernel is the script whose output parseKernel takes.
const showKernel = "ip -j address && ip -j -4 route && ip -j -6 route && " +
	"{ cat /proc/sys/net/ipv4/ip_forward /proc/sys/net/ipv6/conf/all/forwarding 2>/dev/null || true; }"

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
