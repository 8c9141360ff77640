package main

import (
	"cmp"
	"slices"

	"isis-ttz/controller/internal/network"
)

// interfacesPart shows the interface of a name, or all for the empty one.
func interfacesPart(only string) showable {
	return showable{network.WithISIS, func(out *console, v *network.View, detail bool) error {
		chosen := slices.DeleteFunc(v.ISIS.Interfaces, func(i network.Interface) bool {
			return only != "" && i.Name != only
		})
		return cmp.Or(showInterfaces(out, chosen, detail), expectSome(out, v, len(chosen), "IS-IS interface", only))
	}}
}

func showInterfaces(out *console, all []network.Interface, detail bool) error {
	return out.result(orEmpty(all), func() {
		t := out.table(briefOrDetailed(detail, 6,
			"INTERFACE", "STATE", "TYPE", "METRIC", "ADJACENCIES", "ZONE",
			"SPEAKS AS", "ADDRESSES")...)
		for _, i := range all {
			kind := choose(i.Passive, "passive", choose(i.LAN, "lan", "point-to-point"))
			t.row(briefOrDetailed(detail, 6,
				i.Name, choose(i.Up, "up", "down"), kind, i.Metric, len(i.Neighbors()), i.ZoneRole,
				unlessZero(i.SpeaksAs), list(i.Addresses))...)
		}
		t.end()
		for _, i := range all {
			if i.Problem != "" {
				out.say("%s: %s", i.Name, i.Problem)
			}
		}
	})
}

// neighborsPart shows the adjacencies of a name, or all for the empty one.
func neighborsPart(only string) showable {
	return showable{network.WithISIS, func(out *console, v *network.View, detail bool) error {
		var chosen []network.Adjacency
		for _, i := range v.ISIS.Interfaces {
			for _, n := range i.Adjacencies {
				if only == "" || slices.Contains([]string{n.Hostname, n.System.String(), n.Interface}, only) {
					chosen = append(chosen, n)
				}
			}
		}
		return cmp.Or(showNeighbors(out, chosen, detail), expectSome(out, v, len(chosen), "neighbour", only))
	}}
}

func showNeighbors(out *console, all []network.Adjacency, detail bool) error {
	return out.result(orEmpty(all), func() {
		t := out.table(briefOrDetailed(detail, 6,
			"INTERFACE", "LEVEL", "SYSTEM ID", "HOST NAME", "STATE", "HOLD",
			"AREAS", "ADDRESSES")...)
		for _, n := range all {
			t.row(briefOrDetailed(detail, 6,
				n.Interface, n.Level, n.System, n.Hostname, n.State, n.HoldTime,
				list(n.Areas), list(n.Addresses))...)
		}
		t.end()
	})
}
