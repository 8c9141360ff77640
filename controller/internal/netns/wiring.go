package netns

import (
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/netip"
	"os"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"isis-ttz/controller/internal/clab"
	"isis-ttz/controller/internal/network"
)

// firstIndex is above every interface index that the kernel picks in a lab.
const firstIndex = 1 << 20

// wiring makes a lab's links. Each is created straight in the namespaces of
// its ends, so the host never has one, even for a moment.
type wiring struct {
	topology   *clab.Lab
	switchNode *stack
	// stacks has the namespace of each node. A bridge has none, as it lies in the switch's.
	stacks map[string]*stack
	// bridges has the interface index of each bridge in the switch.
	bridges map[string]int
	// serial makes the names and indexes of interfaces differ.
	serial int
}

// stack is one network namespace.
type stack struct {
	*netlink.Handle
	pid int
}

func (s *Started) newWiring(topology *clab.Lab) (*wiring, error) {
	w := &wiring{topology: topology, stacks: map[string]*stack{}, bridges: map[string]int{}}
	for name, c := range s.children {
		st := &stack{pid: c.Init.PID}
		err := enter(c.Init, unix.CLONE_NEWNET, func() (err error) {
			st.Handle, err = netlink.NewHandle(unix.NETLINK_ROUTE)
			return err
		})
		if err != nil {
			w.close()
			return nil, fmt.Errorf("node %s: %w", name, err)
		}
		w.stacks[name] = st
	}
	w.switchNode = w.stacks[s.switchNode.Name]
	return w, nil
}

func (w *wiring) close() {
	for _, st := range w.stacks {
		st.Close()
	}
}

// management gives each node the eth0 and the default routes that it would
// have in containerlab. Their gateway is an address that nobody has.
func (w *wiring) management() error {
	const bridge, mtu = "(management)", 1500
	if err := w.addBridge(bridge); err != nil {
		return err
	}
	pools := []*pool{newPool("172.20.20.1", 16), newPool("3fff:172:20:20::1", 64)}
	for _, n := range w.topology.Nodes {
		pools[0].taken[n.MgmtIPv4], pools[1].taken[n.MgmtIPv6] = true, true
	}
	for _, n := range w.topology.Nodes {
		if n.Role == network.Bridge {
			continue
		}
		end := clab.Endpoint{
			Port:      network.Port{Node: n.Name, Interface: network.ManagementInterface},
			Addresses: []netip.Prefix{pools[0].take(n.MgmtIPv4), pools[1].take(n.MgmtIPv6)},
		}
		if err := w.connect(end, clab.Endpoint{Port: network.Port{Node: bridge}}, mtu); err != nil {
			return err
		}
		st := w.stacks[n.Name]
		link, err := st.LinkByName(end.Interface)
		if err != nil {
			return err
		}
		for _, p := range pools {
			route := &netlink.Route{LinkIndex: link.Attrs().Index, Gw: p.gateway.AsSlice(), Flags: unix.RTNH_F_ONLINK}
			if err := st.RouteAdd(route); err != nil {
				return fmt.Errorf("%s: default route: %w", end.Port, err)
			}
		}
	}
	return nil
}

// pool hands out management addresses of one family.
type pool struct {
	gateway, last netip.Addr
	bits          int
	taken         map[netip.Addr]bool
}

func newPool(gateway string, bits int) *pool {
	addr := netip.MustParseAddr(gateway)
	return &pool{addr, addr, bits, map[netip.Addr]bool{}}
}

// take returns the wanted address or, if there is none, the next free one.
func (p *pool) take(wanted netip.Addr) netip.Prefix {
	for !wanted.IsValid() {
		p.last = p.last.Next()
		if !p.taken[p.last] {
			wanted = p.last
		}
	}
	return netip.PrefixFrom(wanted, p.bits)
}

func (w *wiring) links() error {
	for _, n := range w.topology.Nodes {
		if n.Role == network.Bridge {
			if err := w.addBridge(n.Name); err != nil {
				return n.Place.Errorf("bridge %s: %w", n.Name, err)
			}
		}
	}
	for _, link := range w.topology.Links {
		if err := w.connect(link.Ends[0], link.Ends[1], link.MTU); err != nil {
			return link.Place.Errorf("link: %w", err)
		}
	}
	return nil
}

func (w *wiring) nameInSwitch(kind string) string {
	w.serial++
	return fmt.Sprint(kind, w.serial)
}

func (w *wiring) addBridge(node string) error {
	attrs := netlink.NewLinkAttrs()
	attrs.Name = w.nameInSwitch("lan")
	attrs.Flags = net.FlagUp
	bridge := &netlink.Bridge{LinkAttrs: attrs, MulticastSnooping: new(false)}
	if err := w.switchNode.LinkAdd(bridge); err != nil {
		return err
	}
	w.bridges[node] = bridge.Index
	// With br_netfilter loaded, as Docker leaves it, a bridge drops some packets that a LAN carries.
	return InNetwork(w.switchNode.pid, func() error {
		for _, table := range []string{"iptables", "ip6tables"} {
			err := os.WriteFile("/proc/sys/net/bridge/bridge-nf-call-"+table, []byte("0"), 0o600)
			if err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
		}
		return nil
	})
}

// connect joins two ends with a veth pair.
func (w *wiring) connect(a, b clab.Endpoint, mtu int) error {
	ends := []*clab.Endpoint{&a, &b}
	var stacks [2]*stack
	for i, end := range ends {
		stacks[i] = w.stacks[end.Node]
		if stacks[i] == nil {
			stacks[i] = w.switchNode
			end.Interface = w.nameInSwitch("port")
		}
	}
	attrs := netlink.NewLinkAttrs()
	attrs.Name = a.Interface
	attrs.HardwareAddr = a.MAC
	attrs.MTU = mtu
	// The kernel is up to a second late with a change of carrier when both ends have the
	// same index, which they never have in containerlab. The peer's is its namespace's next.
	w.serial++
	attrs.Index = firstIndex + w.serial
	pair := netlink.NewVeth(attrs)
	pair.PeerName = b.Interface
	pair.PeerHardwareAddr = b.MAC
	pair.PeerNamespace = netlink.NsPid(stacks[1].pid)
	if err := stacks[0].LinkAdd(pair); err != nil {
		return fmt.Errorf("%s to %s: %w", a.Port, b.Port, err)
	}
	for i, end := range ends {
		if err := stacks[i].bringUp(end, w.bridges[end.Node]); err != nil {
			return fmt.Errorf("%s: %w", end.Port, err)
		}
	}
	return nil
}

// bringUp gives an end its bridge, if it has one, and its addresses, and sets it up.
func (st *stack) bringUp(end *clab.Endpoint, bridge int) error {
	link, err := st.LinkByName(end.Interface)
	if err != nil {
		return err
	}
	if bridge != 0 {
		if err := st.LinkSetMasterByIndex(link, bridge); err != nil {
			return err
		}
	}
	for _, p := range end.Addresses {
		subnet := &net.IPNet{IP: p.Addr().AsSlice(), Mask: net.CIDRMask(p.Bits(), p.Addr().BitLen())}
		if err := st.AddrAdd(link, &netlink.Addr{IPNet: subnet, Flags: unix.IFA_F_NODAD}); err != nil {
			return fmt.Errorf("address %s: %w", p, err)
		}
	}
	return st.LinkSetUp(link)
}
