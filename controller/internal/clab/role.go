package clab

import (
	"errors"
	"fmt"
	"path"
	"strings"

	"isis-ttz/controller/internal/network"
)

// noRouter is the value of [RoleLabel] for a node whose kind or image only looks like a router's.
const noRouter = "none"

// roleOf goes by the label, then by the kind, then by the image's name.
func roleOf(n *Node) (network.Role, error) {
	label, labelled := n.Labels[RoleLabel]
	image := path.Base(n.Image)
	switch {
	case n.Kind == "bridge" || n.Kind == "ovs-bridge":
		return network.Bridge, nil
	case label == noRouter:
		return network.Host, nil
	case n.Kind == "frr" || n.Kind == "frrouting":
		return network.FRR, nil
	case labelled && !network.Role(label).IsRouter():
		return network.Host, fmt.Errorf("label %s is %q: want %s or %s, or %s",
			RoleLabel, label, network.TTZD, network.FRR, noRouter)
	case labelled:
		return network.Role(label), nil
	case n.Kind != "linux":
		return network.Other, nil
	case strings.HasPrefix(image, "isis-ttz-controller"), strings.Contains(image, "exporter"):
		return network.Host, nil
	case strings.Contains(image, "frr"):
		return network.FRR, nil
	case strings.HasPrefix(image, "isis-ttz"):
		return network.TTZD, nil
	}
	return network.Host, nil
}

// checkIdentity refuses a kind or a name that would not be safe to show or to use.
func checkIdentity(n *Node) error {
	switch {
	case n.Kind == "":
		return errors.New("no kind: set one on the node, its group or topology.defaults")
	case strings.Trim(n.Kind, "abcdefghijklmnopqrstuvwxyz0123456789_-") != "":
		return fmt.Errorf("%+q is no kind of node: ours are of kind linux", n.Kind)
	case n.Role != network.Bridge:
		return CheckName(n.Name)
	}
	// A bridge inside a container is named BRIDGE|NODE.
	for part := range strings.SplitSeq(n.Name, "|") {
		if err := CheckName(part); err != nil {
			return err
		}
	}
	return nil
}
