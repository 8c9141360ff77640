package verify

import (
	"slices"
	"strings"
	"testing"
	"time"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/network/networktest"
)

// byCSNPs has nobody to read outside, and gives r2 the CSNPs of r1.
func byCSNPs(spoil func(chain, *network.NeighborDatabase)) func(chain) {
	return func(n chain) {
		listed := network.LSP{Level: 2, ID: n.virtual.ID, Sequence: n.virtual.Sequence, Lifetime: 1}
		n.r2.NeighborDatabases = []network.NeighborDatabase{
			{Level: 2, Neighbor: n.r1.ISIS.System, Age: 7 * time.Second, LSPs: []network.LSP{listed}},
		}
		n.r2.Database = slices.Concat(n.r1.Database[:2], n.r2.Database[1:3], n.r1.Database[3:])
		spoil(n, &n.r2.NeighborDatabases[0])
		n.r1.ISIS, n.r4.ISIS = nil, nil
	}
}

func TestCSNPsAreWeakerEvidence(t *testing.T) {
	report, findings := judge(t, byCSNPs(func(chain, *network.NeighborDatabase) {}))
	const evidence = "the level-2 CSNPs of 1 neighbours, up to 7s old"
	if c := report.Checks[1]; report.Verdict != Pass || !report.Weak || !c.Weak || c.Evidence != evidence {
		t.Errorf("%s, weak %v, by %s:\n%s", report.Verdict, report.Weak, c.Evidence, findings)
	}
	if report, _ := judge(t, func(chain) {}); report.Weak {
		t.Error("databases and kernels are called weak")
	}
}

func TestCSNPsCanFailOrFallShort(t *testing.T) {
	member := network.LSP{
		Level:    2,
		ID:       network.LSPID{NodeID: network.NodeID{System: networktest.System(3)}},
		Lifetime: 1,
	}
	for _, c := range []struct {
		verdict Verdict
		pending bool
		want    string
		spoil   func(chain, *network.NeighborDatabase)
	}{
		{
			Fail,
			false,
			"(by its CSNPs) holds LSP 0000.0000.0003.00-00 of member r3",
			func(_ chain, l *network.NeighborDatabase) { l.LSPs = append(l.LSPs, member) },
		},
		{
			Fail,
			false,
			"(by its CSNPs) holds no live LSP 0000.0000.2088.00-00",
			func(_ chain, l *network.NeighborDatabase) { l.LSPs = nil },
		},
		{Fail, false, "which has 0000.0000.0003 (r3)", func(n chain, _ *network.NeighborDatabase) {
			n.r2.Database[1].Text += " 0000.0000.0003.00"
		}},
		{Fail, false, "lacks the prefixes", func(n chain, _ *network.NeighborDatabase) {
			n.r2.Database[4].Prefixes = nil
		}},
		{
			Unknown,
			true,
			"list another copy of LSP 0000.0000.2088.00-00 than r2 holds",
			func(_ chain, l *network.NeighborDatabase) { l.LSPs[0].Checksum++ },
		},
		{
			Unknown,
			true,
			"0000.0000.0001: no edge has had a whole set of CSNPs",
			func(_ chain, l *network.NeighborDatabase) { l.Level = 1 },
		},
		{Unknown, true, "its last CSNPs are 1m1s old", func(_ chain, l *network.NeighborDatabase) {
			l.Age = 61 * time.Second
		}},
		{Unknown, true, "more of the zone than an edge keeps", func(_ chain, l *network.NeighborDatabase) {
			l.Truncated = true
		}},
	} {
		report, findings := judge(t, byCSNPs(c.spoil))
		if report.Verdict != c.verdict || report.Pending != c.pending || !strings.Contains(findings, c.want) {
			t.Errorf("%s, pending %v:\n%s\nwant %s: %s", report.Verdict, report.Pending, findings, c.verdict, c.want)
		}
	}
}

func TestCSNPsAddToTheDatabasesThatWereRead(t *testing.T) {
	report, findings := judge(t, func(n chain) {
		r4 := *n.r4
		byCSNPs(func(_ chain, l *network.NeighborDatabase) { l.LSPs = nil })(n)
		*n.r4 = r4
	})
	const evidence = "1 outside routers and, weaker, the level-2 CSNPs"
	if report.Verdict != Fail || report.Weak || !strings.Contains(report.Checks[1].Evidence, evidence) {
		t.Errorf("%s, by %s:\n%s", report.Verdict, report.Checks[1].Evidence, findings)
	}
}
