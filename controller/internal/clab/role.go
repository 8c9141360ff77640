package clab

import (
	"errors"
	"fmt"
	"path"
	"strings"
)

// noRouter is the value of [RoleLabel] for a node whose kind or image only looks like a router's.
const noRouter = "none"

// roleOf goes by the label, then by the kind, then by the image's name.
func roleOf(n *Node) (Role, error) {
	label, labelled := n.Labels[RoleLabel]
	image := path.Base(n.Image)
	switch {
	case n.Kind == "bridge" || n.Kind == "ovs-bridge":
		return Bridge, nil
	case label == noRouter:
		return Host, nil
	case n.Kind == "frr" || n.Kind == "frrouting":
		return FRR, nil
	case labelled && !Role(label).IsRouter():
		return Host, fmt.Errorf("label %s is %q: want %s or %s, or %s", RoleLabel, label, TTZD, FRR, noRouter)
	case labelled:
		return Role(label), nil
	case n.Kind != "linux":
		return Other, nil
	case strings.HasPrefix(image, "isis-ttz-controller"), strings.Contains(image, "exporter"):
		return Host, nil
	case strings.Contains(image, "frr"):
		return FRR, nil
	case strings.HasPrefix(image, "isis-ttz"):
		return TTZD, nil
	}
	return Host, nil
}

// checkIdentity refuses a kind or a name that would not be safe to show or to use.
func checkIdentity(n *Node) error {
	switch {
	case n.Kind == "":
		return errors.New("no kind: set one on the node, its group or topology.defaults")
	case strings.Trim(n.Kind, "abcdefghijklmnopqrstuvwxyz0123456789_-") != "":
		return fmt.Errorf("%+q is no kind of node: ours are of kind linux", n.Kind)
	case n.Role != Bridge:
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
