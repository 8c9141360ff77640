package interop

import (
	"fmt"
	"slices"
	"strconv"
	"testing"

	"isis-ttz/lab/test/labtest"
)

const (
	helloOfR1 = "isis.hello.source_id == 00:00:00:00:00:01"
	llcLength = 3
)

// TestMTUs has a link for each MTU at which a frame's length could be taken for
// an EtherType, those on either side, and containerlab's.
func TestMTUs(t *testing.T) {
	t.Parallel()
	n, r1, r2, _ := pair()
	mtus := []int{9500}
	for mtu := 1500; mtu <= 1536; mtu++ {
		mtus = append(mtus, mtu)
	}
	var up []string
	for _, mtu := range mtus {
		link := n.Link(r1, r2, 10)
		link.MTU = mtu
		up = append(up, link.Port(r1).Name+"/L2")
	}
	lab := n.Write(t).Start()
	awaitAdjacencies(lab, "r1", up...)
	awaitAdjacencies(lab, "r2", up...)
	defer expectNoFlap(lab, "r1")()
	awaitTraffic(lab, r1, r2)

	var captures []*labtest.Capture
	var want []string
	for _, mtu := range []int{1500, 1501, 1503, 1504, 1535, 1536, 9500} {
		port := fmt.Sprint("eth", slices.Index(mtus, mtu)+1)
		captures = append(captures, lab.Capture("r1", port))
		want = append(want, strconv.Itoa(mtu-llcLength))
	}
	awaitIncrease(lab, packetCounter("*", "iih", "sent"), 3*len(mtus))
	all := labtest.Merge(captures...)
	got := slices.Compact(slices.Sorted(slices.Values(all.Packets(helloOfR1, "isis.hello.pdu_length"))))
	if !slices.Equal(got, want) {
		t.Errorf("tshark sees hellos of %v bytes, want %v", got, want)
	}
	expectWellFormed(lab, all)
}

// TestPadding has two links between ttzd and FRR.
func TestPadding(t *testing.T) {
	t.Parallel()
	n, r1, r2, links := pair(10, 10)
	links[0].MTU, links[1].MTU = 1500, 1500
	lab := n.Up(t)
	const padding = "/config/hello-padding"

	for _, mode := range []struct {
		name, leaf, frr   string
		whileDown, onceUp bool
	}{
		{"strict", "STRICT", "no isis hello padding", true, true},
		{"loose", "LOOSE", "isis hello padding", true, false},
		{"adaptive", "ADAPTIVE", "isis hello padding", true, false},
		{"disable", "DISABLE", "no isis hello padding", false, false},
	} {
		lab.Step(mode.name, func(t *testing.T, lab *labtest.Lab) {
			noFlap := expectNoFlap(lab, "r1")
			lab.Set("r1", labtest.CircuitPath("eth1")+padding, mode.leaf)
			frrPort(lab, "eth1", mode.frr)
			noFlap()
			capture := lab.Capture("r1", "eth1")
			clearAdjacency(lab)
			awaitIncrease(lab, packetCounter("eth1", "iih", "received"), 2)
			awaitIncrease(lab, packetCounter("eth1", "iih", "sent"), 2)
			awaitAdjacencies(lab, "r2", "eth1/L2", "eth2/L2")
			capture.Stop()

			hellos := capture.Packets(helloOfR1, "isis.hello.adjacency_state", "isis.hello.pdu_length")
			const down, up = "2\t1497", "0\t1497"
			if len(hellos) == 0 {
				t.Fatal("the capture has no hello of r1")
			}
			paddedWhileDown := slices.Contains(hellos, down)
			paddedOnceUp := hellos[len(hellos)-1] == up
			if paddedWhileDown != mode.whileDown || paddedOnceUp != mode.onceUp {
				t.Errorf("want padding while down %t and once up %t; the states and sizes are %q",
					mode.whileDown, mode.onceUp, hellos)
			}
			lab.Delete("r1", labtest.CircuitPath("eth1")+padding)
			frrPort(lab, "eth1", "isis hello padding")
		})
	}

	// ttzd has the larger MTU on eth1, and the smaller on eth2.
	lab.Step("mtus-differ", func(t *testing.T, lab *labtest.Lab) {
		lab.Exec("r2", "ip link set eth1 down && ip link set eth2 down mtu 9500")
		lab.Set("r1", "/interfaces/interface[name=eth1]/config/mtu", "9500")
		awaitAdjacencies(lab, "r1")
		// A neighbour that is slow to start is first taken for one that cannot be heard.
		frrPort(lab, "eth1", "isis passive")
		lab.Exec("r2", "ip link set eth1 up && ip link set eth2 up")
		ttzdShows(lab, "r1", labtest.CircuitPath("eth1")+"/state/problem", "no hello is heard")
		frrPort(lab, "eth1", "no isis passive")
		ttzdShows(lab, "r1", labtest.CircuitPath("eth1")+"/levels", "INIT")
		labtest.ExpectText(t, "the problem",
			lab.Get("r1", labtest.CircuitPath("eth1")+"/state/problem"), "!no hello is heard")
		ttzdShows(lab, "r1", labtest.CircuitPath("eth1")+"/state/problem",
			"MTU mismatch: its MTU is 1500, and ours 9500")
		ttzdShows(lab, "r1", labtest.CircuitPath("eth2")+"/state/problem", "above this link's MTU of 1500")
		awaitAdjacencies(lab, "r1")
		awaitAdjacencies(lab, "r2")

		lab.Set("r1", global+padding, "DISABLE")
		frrPort(lab, "eth2", "no isis hello padding")
		awaitLoopbacks(lab, r1, r2, 20, "eth1 eth2")
		awaitLoopbacks(lab, r2, r1, 20, "eth1 eth2")
		lab.WaitGet("r1", labtest.CircuitPath("*")+"/state/problem", "")
	})
}
