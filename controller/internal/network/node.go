package network

import (
	"cmp"
	"fmt"
	"strings"
)

// Role says what software a node runs.
type Role string

// The roles of nodes.
const (
	TTZD Role = "ttzd"
	FRR  Role = "frr"
	// Host is a Linux node with no router that we know.
	Host Role = "host"
	// Bridge is a LAN.
	Bridge Role = "bridge"
	// Other is a node of another vendor's kind.
	Other Role = "other"
)

// IsRouter reports whether the controller can read nodes of this role.
func (r Role) IsRouter() bool { return r == TTZD || r == FRR }

// ManagementInterface is the interface that every node of a lab has, and that carries no IS-IS.
const ManagementInterface = "eth0"

// Port names one interface of one node.
type Port struct {
	Node      string
	Interface string
}

func (p Port) String() string { return p.Node + ":" + p.Interface }

// Wiring gives, for a port, the ports at the other end of its link or on its LAN.
type Wiring map[Port][]Port

// CompareNames orders names as people do, with r2 before r10.
func CompareNames(a, b string) int {
	const digits = "0123456789"
	stemA := strings.TrimRight(a, digits)
	stemB := strings.TrimRight(b, digits)
	return cmp.Or(cmp.Compare(stemA, stemB), cmp.Compare(len(a), len(b)), cmp.Compare(a, b))
}

// JoinNames joins the names of routers for a sentence, and counts those that would make it too long.
func JoinNames(names []string) string {
	const most = 8
	if len(names) <= most {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
}
