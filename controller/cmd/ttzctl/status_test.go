package main

import (
	"bytes"
	"errors"
	"strings"
	"testing"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/network/networktest"
)

// statusNotes returns the exit status of status, and what it prints below its table.
func statusNotes(views []*network.View, wiring network.Wiring) (code exitError, notes string) {
	var out bytes.Buffer
	code, _ = errors.AsType[exitError](showStatus(&console{stdout: &out}, views, wiring))
	_, notes, _ = strings.Cut(out.String(), "\n\n")
	return code, strings.TrimSpace(notes)
}

// The chain has FRR at its ends, r1 and r3.
func TestStatusShowsWhatIsWrong(t *testing.T) {
	for _, c := range []struct {
		code  exitError
		notes string
		spoil func(r []*network.View)
	}{
		{0, "", func([]*network.View) {}},
		{exitNo, "r2:west: too large", func(r []*network.View) { r[1].ISIS.Interfaces[0].Problem = "too large" }},
		{exitNo, "r1:east: no adjacency with r2:west\nr2:west: no adjacency with r1:east", func(r []*network.View) {
			r[0].ISIS.Interfaces[0].Adjacencies = nil
			r[1].ISIS.Interfaces[0].Adjacencies[0].State = "init"
		}},
		{exitNo, "r1:spare: the link is down", func(r []*network.View) {
			r[0].ISIS.Interfaces = append(r[0].ISIS.Interfaces, network.Interface{Name: "spare"})
		}},
		{exitNo, "r1:uplink: the handshake with its neighbour is not complete", func(r []*network.View) {
			uplink := network.Interface{Name: "uplink", Up: true, Adjacencies: []network.Adjacency{{State: "init"}}}
			r[0].ISIS.Interfaces = append(r[0].ISIS.Interfaces, uplink)
		}},
		{0, "", func(r []*network.View) {
			r[0].ISIS.Interfaces = append(r[0].ISIS.Interfaces, network.Interface{Name: "hosts", Up: true})
		}},
		{0, "r1, r2: overloaded, and so not used for transit", func(r []*network.View) {
			r[1].ISIS.Overloaded = true
			r[0].Database[0].Overloaded, r[2].Database[0].Overloaded = true, true // r1's LSP
		}},
		{0, "r3: no configuration", func(r []*network.View) { r[2] = &network.View{Name: "r3", Unconfigured: true} }},
	} {
		views, wiring := networktest.Chain(3)
		c.spoil(views)
		if code, notes := statusNotes(views, wiring); code != c.code || notes != c.notes {
			t.Errorf("exit status %d and %q, want %d and %q", code, notes, c.code, c.notes)
		}
	}
}

func TestOneAlarmOnManyRoutersIsOneLine(t *testing.T) {
	views, wiring := networktest.Chain(22)
	zone := &network.Zone{ID: 7, Alarms: []network.Alarm{{Name: "zero-metric", Text: "give it at least 1"}}}
	for _, v := range views {
		v.Zone = zone
		zone.Members = append(zone.Members, network.Member{System: v.ISIS.System, Reachable: true})
	}
	const want = "r1, r2, r3, r4, r5, r6, r7, r8 and 14 more: alarm zero-metric: give it at least 1"
	if code, notes := statusNotes(views, wiring); code != exitNo || notes != want {
		t.Errorf("exit status %d:\n%s", code, notes)
	}
}

func TestAnAlarmAboutALinkIsOneLineThatNamesTheInterface(t *testing.T) {
	const text = "the link from r2 to r3 has metric 0"
	views, wiring := networktest.Chain(3)
	var members []network.Member
	for _, v := range views {
		members = append(members, network.Member{System: v.ISIS.System, Reachable: true})
	}
	for _, v := range views {
		v.Zone = &network.Zone{ID: 7, Members: members, Alarms: []network.Alarm{{Name: "zero-metric", Text: text}}}
	}
	views[1].Zone.Alarms[0].Text = `on "east", ` + text
	if _, notes := statusNotes(views, wiring); notes != `r1, r2, r3: alarm zero-metric: on "east", `+text {
		t.Errorf("got %s", notes)
	}
}

func TestAZoneInPartsGoesByItsName(t *testing.T) {
	views, wiring := networktest.Chain(2)
	for _, v := range views {
		v.Zone = &network.Zone{ID: 7, Hostname: "pod"}
	}
	if _, notes := statusNotes(views, wiring); !strings.HasPrefix(notes, "Zone pod is in 2 parts") {
		t.Errorf("got %s", notes)
	}
}
