package main

import "isis-ttz/controller/internal/network"

func bfdPart() showable { return showable{network.WithBFD, showBFD} }

func showBFD(out *console, v *network.View, detail bool) error {
	return out.result(orEmpty(v.BFD), func() {
		t := out.table(briefOrDetailed(detail, 6,
			"INTERFACE", "NEIGHBOUR", "STATE", "INTERVAL", "DETECTION", "FAILURES",
			"LOCAL", "DIAGNOSTIC")...)
		for _, s := range v.BFD {
			t.row(briefOrDetailed(detail, 6,
				s.Interface, s.Remote, s.State, unlessZero(s.Interval), unlessZero(s.DetectionTime), s.Failures,
				unlessZero(s.Local), s.Diagnostic)...)
		}
		t.end()
		for _, s := range v.BFD {
			if s.Problem != "" {
				out.say("%s, %s: %s", s.Interface, s.Remote, s.Problem)
			}
		}
	})
}
