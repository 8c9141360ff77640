package sim_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// This file puts LSPs and labels into the words that scenarios print.

// flagged lists the names that are true, each after a space.
func flagged(names map[string]bool) string {
	var text string
	for _, name := range slices.Sorted(maps.Keys(names)) {
		if names[name] {
			text += " " + name
		}
	}
	return text
}

// A namer gives a node the name that a scenario has for it.
type namer func(pdu.NodeID) string

func describeLSP(lsp *pdu.LSP, name namer) []string {
	var lines []string
	if lsp.ID.Fragment == 0 {
		lines = append(lines, "flags:"+flagged(map[string]bool{
			"attached": lsp.Flags.Has(pdu.FlagAttached),
			"overload": lsp.Flags.Has(pdu.FlagOverload),
			"purge":    lsp.Purge(),
		}))
	}
	for _, t := range lsp.TLVs {
		lines = append(lines, describeTLV(pdu.DefaultZoneCodes().Interpret(t), name)...)
	}
	return lines
}

func describeTLV(t pdu.TLV, name namer) []string {
	var lines []string
	add := func(format string, args ...any) { lines = append(lines, fmt.Sprintf(format, args...)) }
	switch t := t.(type) {
	case pdu.Hostname:
		add("hostname %s", t)
	case pdu.Topologies:
		for _, e := range t {
			add("topology %d%s", e.ID, flagged(map[string]bool{"attached": e.Attached, "overload": e.Overload}))
		}
	case pdu.PurgeOriginator:
		add("purged by %s", name(t.Originator.Node()))
	case pdu.Zone:
		if t.Status != nil {
			add("zone %d operation %s%s", t.ID, t.Operation, flagged(map[string]bool{"edge": t.Edge}))
		}
		for _, n := range t.Neighbors {
			add("zone link %s %d", name(n.ID), n.Metric)
		}
	case pdu.ISReach:
		for _, n := range t.Neighbors {
			add("link %s %d (TLV %d)%s", name(n.ID), n.Metric, t.Type, describeAdjacencySIDs(n, name))
		}
	case pdu.IPReach:
		for _, p := range t.Prefixes {
			add("prefix %s %d (TLV %d)%s", p.Prefix, p.Metric, t.Type, describePrefixAttributes(p))
		}
	default:
		return describeSegments(t)
	}
	return lines
}

func describePrefixAttributes(p pdu.Prefix) string {
	a := p.Attributes()
	flags := map[string]bool{
		"down":            p.Down,
		"external":        p.External || a.External,
		"external-metric": p.ExternalMetric,
		"node":            a.Node,
		"readvertised":    a.Readvertised,
	}
	for _, tag := range a.Tags {
		flags[fmt.Sprintf("tag=%d", tag)] = true
	}
	return flagged(flags) + describePrefixSIDs(a)
}

func describeSID(sid pdu.SID, flags map[string]bool) string {
	kind := "index"
	if sid.Local {
		kind = "label"
	}
	return fmt.Sprintf(" [%s %d%s]", kind, sid.Value, flagged(flags))
}

func describePrefixSIDs(a pdu.PrefixAttributes) (text string) {
	for _, sid := range a.SIDs {
		flags := map[string]bool{"R": sid.Readvertised, "N": sid.Node, "P": sid.NoPHP, "E": sid.ExplicitNull}
		text += describeSID(sid.SID, flags)
	}
	return text
}

func describeAdjacencySIDs(n pdu.Neighbor, name namer) (text string) {
	for sid := range n.Sub.AdjacencySIDs {
		flags := map[string]bool{"F": sid.IPv6, "S": sid.Set, "P": sid.Persistent}
		if sid.Neighbor != nil {
			flags["to "+name(sid.Neighbor.Node())] = true
		}
		text += describeSID(sid.SID, flags)
	}
	return text
}

func describeSegments(t pdu.TLV) (lines []string) {
	switch t := t.(type) {
	case pdu.Capability:
		c := t.Sub.SegmentCapabilities()
		if c.Global != nil {
			families := flagged(map[string]bool{"ipv4": c.IPv4, "ipv6": c.IPv6})
			lines = append(lines, fmt.Sprintf("srgb %v%s", c.Global, families))
		}
		if c.Local != nil {
			lines = append(lines, fmt.Sprintf("srlb %v", c.Local))
		}
		for _, d := range c.Depths {
			lines = append(lines, fmt.Sprintf("msd type %d depth %d", d.Type, d.Value))
		}
		if c.SRv6 != nil {
			lines = append(lines, fmt.Sprintf("srv6 flags %#x", *c.SRv6))
		}
	case pdu.Locators:
		for _, l := range t.List {
			flags := flagged(map[string]bool{"down": l.Down, "readvertised": l.Reach().Attributes().Readvertised})
			lines = append(lines, fmt.Sprintf("locator %s %d (topology %d)%s", l.Prefix, l.Metric, t.Topology, flags))
		}
	}
	return lines
}

func describeLabel(route state.LabelRoute) string {
	line := fmt.Sprint(route.Label, " ", route.Kind)
	if route.Prefix.IsValid() {
		line += " " + route.Prefix.String()
	}
	if route.Local {
		return line + ": ends here"
	}
	var hops []string
	for _, hop := range route.NextHops {
		out := fmt.Sprint(hop.Out)
		if hop.Out == pdu.ImplicitNull {
			out = "pop"
		}
		hops = append(hops, fmt.Sprint(out, " via ", hop.Address, " ", hop.Interface))
	}
	return line + ": " + strings.Join(hops, ", ")
}
