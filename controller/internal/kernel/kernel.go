// Package kernel reads the interfaces and the main routing table of a node's Linux kernel: by netlink where the
// node's namespace is in reach, and otherwise from the output of ip.
//
// It does not know which router, if any, has installed the routes.
package kernel

import (
	"context"

	"isis-ttz/controller/internal/inventory"
	"isis-ttz/controller/internal/netns"
	"isis-ttz/controller/internal/network"
)

// Read reads the interfaces and the main routing table of any node.
func Read(ctx context.Context, node *inventory.Node) (t *network.Table, err error) {
	if n, ok := node.Shell.(*netns.Node); ok {
		err = n.InNetwork(func() error {
			t, err = askNetlink()
			return err
		})
		return t, err
	}
	t, err = retryInterrupted(func() (*network.Table, error) { return askIP(ctx, node) })
	if err == nil || node.PID == 0 || node.Role != network.Host {
		return t, err
	}
	// A host's image may have no ip that prints JSON. Root can ask its kernel directly.
	directErr := netns.InNetwork(node.PID, func() (err error) {
		t, err = askNetlink()
		return err
	})
	if directErr != nil {
		return nil, err
	}
	return t, nil
}

// protocolNamed returns the name of a route's protocol, given that name or the number from a reader with no table
// of names.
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
