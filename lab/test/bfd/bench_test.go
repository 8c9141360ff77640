//go:build full

package bfd_test

import (
	"slices"
	"testing"
	"time"

	"isis-ttz/lab/test/labtest"
)

func fastTimers() timers { return timers{50 * time.Millisecond, 3} }

// BenchmarkSilentLink silences the link between ttzd and FRR in a triangle. The
// outage is the longest of the gaps in pings both ways, in both families.
func BenchmarkSilentLink(b *testing.B) {
	const pingInterval = 10 * time.Millisecond
	var n labtest.Network
	bfd := fastTimers()
	r1, r2, r3 := n.TTZD(1), bfd.frr(&n, 2), n.TTZD(3)
	bfd.link(&n, r1, r2, 10)
	n.Link(r1, r3, 10)
	n.Link(r3, r2, 10)
	lab := n.Up(b)
	routed := func(via string) {
		lab.WaitRoute("r1", "10.255.0.2/32", via)
		lab.WaitRoute("r1", "2001:db8:ff::2/128", via)
		lab.WaitRoute("r2", "10.255.0.1/32", via)
		lab.WaitRoute("r2", "2001:db8:ff::1/128", via)
	}

	var outages []time.Duration
	for b.Loop() {
		bfd.awaitSessions(lab, "r1", "eth1/6")
		bfd.awaitSessions(lab, "r2", "eth1/6")
		routed("eth1")
		lab.Wait()
		pings := lab.Ping("r1", "r2")
		restore := lab.Silence("r2", "eth1")
		routed("eth2")
		lost := 0
		for _, s := range pings.Stop() {
			lost = max(lost, s.Lost)
		}
		if lost == 0 {
			b.Fatal("no ping was lost, so the pings did not cross the link")
		}
		outages = append(outages, time.Duration(lost)*pingInterval)
		restore()
	}
	slices.Sort(outages)
	b.Logf("outages: %v", outages)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(outages[len(outages)/2].Milliseconds()), "median-ms")
	b.ReportMetric(float64(slices.Max(outages).Milliseconds()), "worst-ms")
}

// BenchmarkMigration is TestMigrationLosesNothing with timers that only an idle machine keeps.
func BenchmarkMigration(b *testing.B) {
	for b.Loop() {
		migrate(b, fastTimers())
	}
}
