package kernel

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"strings"

	"isis-ttz/controller/internal/inventory"
	"isis-ttz/controller/internal/network"
)

// ipScript is the script whose output parseIP takes.
const ipScript = "ip -j address && ip -j -4 route && ip -j -6 route && " +
	"{ cat /proc/sys/net/ipv4/ip_forward /proc/sys/net/ipv6/conf/all/forwarding 2>/dev/null || true; } && " +
	`if [ "$(cat /proc/sys/net/ipv4/nexthop_compat_mode 2>/dev/null)" = 0 ]; then ip -j nexthop; fi`

type ipHop struct {
	Dev     string
	Gateway netip.Addr
	// Via has a gateway of the other address family.
	Via   struct{ Host netip.Addr }
	Flags []string
}

type ipRoute struct {
	ipHop
	Type     string
	Dst      string
	Protocol string
	Metric   uint64
	Nexthops []ipHop
	Nhid     uint32
}

type ipNexthop struct {
	ipHop
	ID    uint32
	Group []struct{ ID uint32 }
}

// askIP reads the table of a node in which a command can be run.
func askIP(ctx context.Context, node *inventory.Node) (*network.Table, error) {
	out, err := node.Output(ctx, "sh", "-c", ipScript)
	if err != nil {
		return nil, err
	}
	t, err := parseIP(out)
	if err != nil {
		return nil, fmt.Errorf("the output of ip -j: %w", err)
	}
	return t, nil
}

func parseIP(out []byte) (*network.Table, error) {
	decoder := json.NewDecoder(bytes.NewReader(out))
	var devices []struct {
		Ifname   string
		Flags    []string
		AddrInfo []struct{ Local netip.Addr } `json:"addr_info"`
	}
	if err := decoder.Decode(&devices); err != nil {
		return nil, err
	}
	t := &network.Table{FromKernel: true, Devices: map[string]network.Device{}}
	for _, entry := range devices {
		d := network.Device{Up: slices.Contains(entry.Flags, "LOWER_UP")}
		for _, a := range entry.AddrInfo {
			d.Addresses = append(d.Addresses, a.Local)
		}
		t.Devices[entry.Ifname] = d
	}
	var ipv4, ipv6 []ipRoute
	if err := errors.Join(decoder.Decode(&ipv4), decoder.Decode(&ipv6)); err != nil {
		return nil, err
	}
	for _, off := range []*bool{&t.NoIPv4Transit, &t.NoIPv6Transit} {
		// The setting for IPv6 is missing if the kernel has no IPv6.
		if !nextIsNumber(out[decoder.InputOffset():]) {
			break
		}
		var setting int
		if err := decoder.Decode(&setting); err != nil {
			return nil, err
		}
		*off = setting == 0
	}
	objects, err := parseNexthops(decoder)
	if err != nil {
		return nil, err
	}
	families := map[netip.Addr][]ipRoute{netip.IPv4Unspecified(): ipv4, netip.IPv6Unspecified(): ipv6}
	for zero, routes := range families {
		for _, entry := range routes {
			r, err := entry.route(zero, objects)
			if err != nil {
				return nil, err
			}
			t.Routes = append(t.Routes, r)
		}
	}
	network.SortRoutes(t.Routes)
	return t, nil
}

func nextIsNumber(text []byte) bool {
	text = bytes.TrimSpace(text)
	return len(text) > 0 && text[0] >= '0' && text[0] <= '9'
}

// parseNexthops reads the list of next-hop objects, if there is one.
func parseNexthops(decoder *json.Decoder) (nexthopObjects, error) {
	var entries []ipNexthop
	err := decoder.Decode(&entries)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	objects := nexthopObjects{}
	for _, entry := range entries {
		object := nexthopObject{hops: liveHops(entry.ipHop)}
		for _, member := range entry.Group {
			object.group = append(object.group, member.ID)
		}
		objects[entry.ID] = object
	}
	return objects, nil
}

func liveHops(all ...ipHop) (hops []network.NextHop) {
	for _, hop := range all {
		if hop.Dev != "" && !slices.Contains(hop.Flags, "dead") {
			hops = append(hops, network.NextHop{Interface: hop.Dev, Gateway: cmp.Or(hop.Gateway, hop.Via.Host)})
		}
	}
	return hops
}

func (k *ipRoute) route(zero netip.Addr, objects nexthopObjects) (r network.Route, err error) {
	dst := k.Dst
	if dst == "default" {
		dst = zero.String() + "/0"
	} else if !strings.Contains(dst, "/") {
		dst = fmt.Sprintf("%s/%d", dst, zero.BitLen())
	}
	r = network.Route{Protocol: protocolNamed(cmp.Or(k.Protocol, "boot")), Metric: k.Metric}
	r.Prefix, err = netip.ParsePrefix(dst)
	switch {
	case err != nil, k.Type != "" && k.Type != "unicast":
	case k.Nhid != 0 && k.Dev == "" && k.Nexthops == nil:
		r.NextHops, err = objects.resolve(k.Nhid)
	default:
		r.NextHops = liveHops(append(k.Nexthops, k.ipHop)...)
	}
	return r, err
}
