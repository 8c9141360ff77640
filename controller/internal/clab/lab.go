// Package clab reads containerlab topology files the way containerlab does:
// templates and variables first, then defaults, kinds and groups folded into
// each node.
//
// It describes a lab and never runs one. It knows nothing of namespaces,
// Docker or gNMI.
package clab

import (
	"fmt"
	"net"
	"net/netip"
	"path/filepath"
	"slices"

	"isis-ttz/controller/internal/network"
)

const (
	// RoleLabel is the node label that names the routing software, "ttzd" or "frr".
	RoleLabel = "isis-ttz.router"

	// DefaultMTU is the MTU of a link that states none.
	DefaultMTU = 9500
)

// Lab is a topology file with everything resolved.
type Lab struct {
	Name   string
	Prefix string
	// File is the absolute path of the topology file.
	File string
	// Nodes are in natural order, with r2 before r10.
	Nodes []*Node
	Links []Link
}

// Node is a node with its group, its kind and the defaults folded in.
type Node struct {
	Name       string
	Place      Place
	Kind       string
	Role       network.Role
	Image      string
	Hostname   string
	Entrypoint string
	Cmd        string
	// StartupConfig is an absolute path. Only kind frr uses it.
	StartupConfig string
	// Daemons are those that a node of kind frr runs. An empty list means all.
	Daemons  []string
	Binds    []Bind
	Exec     []string
	Env      map[string]string
	Labels   map[string]string
	Sysctls  map[string]string
	MgmtIPv4 netip.Addr
	MgmtIPv6 netip.Addr
	// Settings holds the other keys that apply to the node, and where each is set.
	Settings map[string]Place
}

// Bind is a file or folder of the host, mounted in a node.
type Bind struct {
	// Source is an absolute path on the host.
	Source   string
	Target   string
	ReadOnly bool
}

// Link is a cable. Only links of type veth have two ends in the lab.
type Link struct {
	Place Place
	Type  string
	MTU   int
	Ends  []Endpoint
}

// Veth is the type of an ordinary link between two nodes.
const Veth = "veth"

// Endpoint is one end of a link.
type Endpoint struct {
	network.Port
	MAC       net.HardwareAddr
	Addresses []netip.Prefix
}

// Place is a line of a file.
type Place struct {
	File string
	Line int
}

func (p Place) String() string { return fmt.Sprintf("%s:%d", p.File, p.Line) }

// Errorf returns an error that starts with the place.
func (p Place) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", p, fmt.Errorf(format, args...))
}

// Node returns the node of that name, or nil.
func (l *Lab) Node(name string) *Node {
	i := slices.IndexFunc(l.Nodes, func(n *Node) bool { return n.Name == name })
	if i < 0 {
		return nil
	}
	return l.Nodes[i]
}

// Dir returns the folder in which containerlab keeps the files of the deployed lab.
func (l *Lab) Dir() string { return filepath.Join(filepath.Dir(l.File), "clab-"+l.Name) }

// Container returns the name that containerlab gives a node's container.
func (l *Lab) Container(node string) string {
	switch l.Prefix {
	case "":
		return node
	case "__lab-name":
		return l.Name + "-" + node
	}
	return l.Prefix + "-" + l.Name + "-" + node
}

// Wiring returns, for each wired port, the ports that hear its frames: the far
// end of its link, or all other ports on its LAN.
func (l *Lab) Wiring() network.Wiring {
	bridges := map[string]bool{}
	for _, n := range l.Nodes {
		bridges[n.Name] = n.Role == network.Bridge
	}
	far := map[network.Port]network.Port{}
	attached := map[string][]network.Port{}
	for _, link := range l.Links {
		if link.Type != Veth {
			continue
		}
		a, b := link.Ends[0].Port, link.Ends[1].Port
		far[a], far[b] = b, a
		attached[a.Node] = append(attached[a.Node], b)
		attached[b.Node] = append(attached[b.Node], a)
	}

	peers := network.Wiring{}
	for port, end := range far {
		if bridges[port.Node] {
			continue
		}
		crossed := map[string]bool{}
		for queue := []network.Port{end}; len(queue) > 0; queue = queue[1:] {
			switch p := queue[0]; {
			case !bridges[p.Node] && p != port:
				peers[port] = append(peers[port], p)
			case bridges[p.Node] && !crossed[p.Node]:
				crossed[p.Node] = true
				queue = append(queue, attached[p.Node]...)
			}
		}
	}
	return peers
}
