package clab

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/yamlfile"
)

// linkEntry covers the brief form and every type of the extended form.
type linkEntry struct {
	Type      string               `yaml:"type"`
	MTU       int                  `yaml:"mtu"`
	Endpoints []endpointEntry      `yaml:"endpoints"`
	Endpoint  *endpointEntry       `yaml:"endpoint"`
	IPv4      []string             `yaml:"ipv4"`
	IPv6      []string             `yaml:"ipv6"`
	Other     map[string]yaml.Node `yaml:",inline"`
}

type endpointEntry struct {
	Node      string               `yaml:"node"`
	Interface string               `yaml:"interface"`
	MAC       string               `yaml:"mac"`
	IPv4      string               `yaml:"ipv4"`
	IPv6      string               `yaml:"ipv6"`
	Other     map[string]yaml.Node `yaml:",inline"`
}

// UnmarshalYAML accepts "NODE:INTERFACE" as well as a mapping.
func (e *endpointEntry) UnmarshalYAML(n *yaml.Node) error {
	if n.Kind == yaml.ScalarNode {
		e.Node, e.Interface, _ = strings.Cut(n.Value, ":")
		return nil
	}
	type mapping endpointEntry
	return n.Decode((*mapping)(e))
}

// keysOf returns the keys that a type of link has beside those of linkEntry.
func keysOf(linkType string) ([]string, error) {
	keys := []string{"labels", "vars"}
	switch linkType {
	case Veth, "veth-stitch", "dummy":
		return keys, nil
	case "host", "mgmt-net":
		return append(keys, "host-interface"), nil
	case "macvlan":
		return append(keys, "host-interface", "mode"), nil
	case "vxlan", "vxlan-stitch":
		return append(keys, "remote", "vni", "udp-port", "dst-port", "src-port", "parent-interface"), nil
	}
	return nil, fmt.Errorf("unknown type %q", linkType)
}

func onlyKeys(other map[string]yaml.Node, known ...string) error {
	for key := range other {
		if !slices.Contains(known, key) {
			return fmt.Errorf("unknown key %q", key)
		}
	}
	return nil
}

func (r *reader) links(sources []yaml.Node) ([]Link, error) {
	nodes := map[string]*Node{}
	for _, n := range r.lab.Nodes {
		nodes[n.Name] = n
	}
	var links []Link
	wired := map[network.Port]Place{}
	for i := range sources {
		link, err := r.link(&sources[i], nodes)
		if r.unlessDeployed(err) != nil {
			return nil, err
		}
		if !link.whole() {
			continue
		}
		for _, end := range link.Ends {
			if first, used := wired[end.Port]; used && !r.deployed {
				return nil, link.Place.Errorf("link: %s is already wired on line %d", end.Port, first.Line)
			}
			wired[end.Port] = link.Place
		}
		links = append(links, link)
	}
	return links, nil
}

// link returns as much as could be read, even with an error.
func (r *reader) link(source *yaml.Node, nodes map[string]*Node) (Link, error) {
	var entry linkEntry
	errDecode := yamlfile.DecodeNode(r.file, source, &entry)
	link, err := entry.link(nodes)
	link.Place = r.place(source)
	if errDecode == nil && err != nil {
		return link, link.Place.Errorf("link: %w", err)
	}
	return link, errDecode
}

// whole reports whether the link has all the ends that its type has in a lab.
func (l Link) whole() bool {
	return len(l.Ends) == 2 || len(l.Ends) == 1 && l.Type != Veth
}

func (e *linkEntry) link(nodes map[string]*Node) (Link, error) {
	link := Link{Type: strings.ToLower(cmp.Or(e.Type, Veth)), MTU: cmp.Or(e.MTU, DefaultMTU)}
	keys, err := keysOf(link.Type)
	if err != nil {
		return link, err
	}
	// These faults leave the ends clear, so the link is read all the same.
	fault := cmp.Or(onlyKeys(e.Other, keys...), e.checkSizes(link.MTU))
	ends := e.Endpoints
	switch pair := strings.HasPrefix(link.Type, Veth); {
	case pair && len(ends) != 2:
		return link, cmp.Or(fault, fmt.Errorf("want 2 endpoints, not %d", len(ends)))
	case !pair && e.Endpoint == nil:
		return link, cmp.Or(fault, fmt.Errorf("type %s needs an endpoint", link.Type))
	case !pair:
		ends = []endpointEntry{*e.Endpoint}
	}

	for i, entry := range ends {
		// The brief form spells these three types as the name of a node.
		if e.Type == "" && slices.Contains([]string{"host", "mgmt-net", "macvlan"}, entry.Node) {
			link.Type = entry.Node
			continue
		}
		if i < len(e.IPv4) {
			entry.IPv4 = e.IPv4[i]
		}
		if i < len(e.IPv6) {
			entry.IPv6 = e.IPv6[i]
		}
		end, err := entry.endpoint(nodes[entry.Node])
		if err != nil {
			fault = cmp.Or(fault, fmt.Errorf("endpoint %q: %w", end.Port, err))
		}
		if nodes[entry.Node] != nil {
			link.Ends = append(link.Ends, end)
		}
	}
	if len(link.Ends) == 0 {
		fault = cmp.Or(fault, errors.New("no endpoint is on a node of the lab"))
	}
	return link, fault
}

func (e *linkEntry) checkSizes(mtu int) error {
	switch {
	case mtu < 68 || mtu > 65535:
		return fmt.Errorf("mtu %d is not between 68 and 65535", mtu)
	case len(e.IPv4) > 2 || len(e.IPv6) > 2:
		return errors.New("want at most one address of each family for each endpoint")
	}
	return nil
}

func (e *endpointEntry) endpoint(node *Node) (end Endpoint, err error) {
	end.Port = network.Port{Node: e.Node, Interface: e.Interface}
	switch {
	case e.Node == "" || e.Interface == "":
		return end, errors.New("want NODE:INTERFACE")
	case node == nil:
		return end, fmt.Errorf("no node %q in topology.nodes", e.Node)
	case node.Role != network.Other && (len(e.Interface) > 15 || CheckName(e.Interface) != nil):
		return end, errors.New("an interface name has up to 15 letters, digits, '_', '.' and '-'")
	}
	_, ownNetwork := node.Settings["network-mode"]
	if e.Interface == network.ManagementInterface && node.Role != network.Bridge && !ownNetwork {
		return end, fmt.Errorf("%s is the management interface: start at eth1", network.ManagementInterface)
	}
	if e.MAC != "" {
		if end.MAC, err = net.ParseMAC(e.MAC); err != nil {
			return end, err
		}
	}
	for _, text := range []string{e.IPv4, e.IPv6} {
		if text == "" {
			continue
		}
		address, err := netip.ParsePrefix(text)
		if err != nil {
			return end, fmt.Errorf("%q is not an address with a prefix length", text)
		}
		end.Addresses = append(end.Addresses, address)
	}
	return end, onlyKeys(e.Other, "vars")
}
