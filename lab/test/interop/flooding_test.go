package interop

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"slices"
	"testing"
	"time"

	"isis-ttz/lab/test/labtest"
)

// TestSilentNeighbour has FRR send no CSNP and no three-way TLV, as routers
// before RFC 5303 do. What changed while the link was down must cross it anyway.
//
//	r1 ttzd - r2 ttzd - r3 FRR - r4 ttzd
func TestSilentNeighbour(t *testing.T) {
	t.Parallel()
	var n labtest.Network
	r1, r2, r3, r4 := n.TTZD(1), n.TTZD(2), n.FRR(3), n.TTZD(4)
	n.Link(r2, r3, 10).Port(r3).Config = "no isis three-way-handshake\nisis csnp-interval 1"
	n.Link(r1, r2, 10)
	n.Link(r3, r4, 10)
	lab := n.Up(t)

	loss := labtest.DropPDUs(lab, "r3", labtest.L2CSNP)
	lab.Exec("r3", "ip link set eth1 down")
	awaitAdjacencies(lab, "r2", "eth2/L2")
	lab.Exec("r1", addressCommand("add", "192.0.2.1/32"))
	lab.Exec("r4", addressCommand("add", "192.0.2.4/32"))
	awaitRoutes(lab, "r2", 20, "eth2", "192.0.2.1/32")
	awaitRoutes(lab, "r3", 20, "eth2", "192.0.2.4/32")

	capture := lab.Capture("r2", "any")
	noCSNP := expectUnchanged(lab, "r2", packetCounter("eth1", "csnp", "received"))
	lab.Exec("r3", "ip link set eth1 up")
	awaitRoutes(lab, "r1", 40, "eth1", "192.0.2.4/32")
	awaitRoutes(lab, "r4", 40, "eth1", "192.0.2.1/32")
	lab.Wait()
	noCSNP()
	loss.RemoveAfterADrop()
	tsharkShows(lab, capture, "isis.hello.source_id == 00:00:00:00:00:03",
		under("ISIS HELLO", "!Point-to-point Adjacency State"))
}

// forgedNeighbor is a neighbour of r2 that the test plays, from r1's end of their
// link, to send what FRR never would.
//
//	forged neighbour - r2 ttzd - r3 FRR
type forgedNeighbor struct{ sequence uint32 }

const forgedNeighborID = "0000.0000.0099"

// TLVs for the forged neighbour's PDUs.
func area() []byte { return labtest.TLV(1, 3, 0x49, 0, 1) }

func ipv4Only() []byte { return labtest.TLV(129, 0xcc) }

func linkToR2() []byte { return labtest.TLV(22, 0, 0, 0, 0, 0, 2, 0, 0, 0, 10, 0) }

// hostRoute announces 192.0.2.N/32.
func hostRoute(n byte, metric uint32) []byte {
	return labtest.TLV(135, append(binary.BigEndian.AppendUint32(nil, metric), 32, 192, 0, 2, n)...)
}

// hello is a point-to-point hello of level 2 from system 0000.0000.00NN, which holds for 18 hours.
func hello(system byte, tlvs ...[]byte) []byte {
	const headerLength = 20
	body := slices.Concat(slices.Concat(tlvs...), area(), ipv4Only(), labtest.TLV(132, 10, 0, 1, 1))
	header := []byte{
		0x83, headerLength, 1, 0, labtest.P2PHello, 1, 0, 0, // the common header
		2,                     // circuit type
		0, 0, 0, 0, 0, system, // source ID
		0xff, 0xff, // holding time
		0, byte(headerLength + len(body)), // PDU length
		1, // local circuit ID
	}
	return append(header, body...)
}

// startWithForgedNeighbor starts the lab. Settings are YAML for r2's instance.
func startWithForgedNeighbor(t *testing.T, settings string) (_ *labtest.Lab, r2, r3 *labtest.Router) {
	var n labtest.Network
	r1 := n.TTZD(1)
	r2, r3 = n.TTZD(2), n.FRR(3)
	r2.ISIS = settings
	n.Link(r1, r2, 10).Port(r1).NoISIS = true
	n.Link(r2, r3, 10)
	lab := n.Up(t)
	lab.Inject("r1", "eth1", hello(0x99))
	awaitAdjacencies(lab, "r2", "eth1/L2", "eth2/L2")
	return lab, r2, r3
}

// send sends the next version of one of the forged neighbour's fragments, and returns it.
func (neighbor *forgedNeighbor) send(lab *labtest.Lab, fragment int, lifetime uint16, tlvs ...[]byte) []byte {
	lab.T().Helper()
	neighbor.sequence++
	if fragment == 0 {
		tlvs = slices.Concat([][]byte{area(), ipv4Only(), linkToR2()}, tlvs)
	}
	id := fmt.Sprintf("%s.00-%02x", forgedNeighborID, fragment)
	lsp := labtest.ForgeLSP(2, id, neighbor.sequence, lifetime, tlvs...)
	lab.Inject("r1", "eth1", lsp)
	return lsp
}

// awaitFlooded waits until a capture holds an LSP, byte for byte after its lifetime.
func awaitFlooded(lab *labtest.Lab, c *labtest.Capture, lsp []byte) {
	lab.T().Helper()
	const idOffset = 12
	lab.Eventually("the LSP to be flooded unchanged", func() bool {
		content, err := os.ReadFile(c.File)
		return err == nil && bytes.Contains(content, lsp[idOffset:])
	})
}

func TestUnusualPDUs(t *testing.T) {
	t.Parallel()
	lab, _, _ := startWithForgedNeighbor(t, "")
	var neighbor forgedNeighbor
	defer expectNoFlap(lab, "r2")()
	capture := lab.Capture("r3", "eth1")
	const (
		first    = forgedNeighborID + ".00-00"
		lifetime = 1200
	)
	bothRoute := func(lab *labtest.Lab, prefixes ...string) {
		lab.T().Helper()
		awaitRoutes(lab, "r2", 15, "eth1", prefixes...)
		awaitRoutes(lab, "r3", 25, "eth1", prefixes...)
	}

	lab.Step("no-fragment-zero", func(_ *testing.T, lab *labtest.Lab) {
		awaitFlooded(lab, capture, neighbor.send(lab, 1, lifetime, area(), ipv4Only(), linkToR2(), hostRoute(1, 5)))
		// Once a later change has its route, this one has had its chance.
		lab.Exec("r3", addressCommand("add", "198.51.100.3/32"))
		awaitRoutes(lab, "r2", 20, "eth2", "198.51.100.3/32")
		awaitNoRoutes(lab, "r2", "192.0.2.1/32")
		neighbor.send(lab, 0, lifetime)
		bothRoute(lab, "192.0.2.1/32")
	})

	lab.Step("unknown-tlv", func(_ *testing.T, lab *labtest.Lab) {
		awaitFlooded(lab, capture, neighbor.send(lab, 0, lifetime, labtest.TLV(199, 1, 2, 3), hostRoute(2, 5)))
		bothRoute(lab, "192.0.2.2/32")
		ttzdShows(lab, "r2", lspPath(2, first)+"/undefined-tlvs", `"type":199`, `"value":"AQID"`)
	})

	// FRR drops such an LSP whole, against RFC 8918, so only a capture can show it.
	lab.Step("invalid-tlv", func(t *testing.T, lab *labtest.Lab) {
		before := readCounter(lab, "r2", levelCounter("lsp-errors"))
		const prefixLength = 33
		invalid := labtest.TLV(135, 0, 0, 0, 5, prefixLength, 192, 0, 2, 33, 0)
		awaitFlooded(lab, capture, neighbor.send(lab, 0, lifetime, invalid, hostRoute(3, 5)))
		awaitRoutes(lab, "r2", 15, "eth1", "192.0.2.3/32")
		if after := readCounter(lab, "r2", levelCounter("lsp-errors")); after != before+1 {
			t.Errorf("lsp-errors went from %d to %d", before, after)
		}
	})

	lab.Step("tiny-lifetime", func(t *testing.T, lab *labtest.Lab) {
		neighbor.send(lab, 0, 1, hostRoute(4, 5))
		bothRoute(lab, "192.0.2.4/32")
		for _, node := range []string{"r2", "r3"} {
			if left := lab.LSP(node, 2, first).Lifetime; left < lifetime/2 {
				t.Errorf("%s gives the LSP %d s", node, left)
			}
		}
	})

	lab.Step("prefix-above-the-limit", func(_ *testing.T, lab *labtest.Lab) {
		neighbor.send(lab, 0, lifetime, hostRoute(5, 0xfe000001), hostRoute(6, 0xfe000000-20), hostRoute(7, 0))
		awaitRoutes(lab, "r2", 0xfe000000-10, "eth1", "192.0.2.6/32")
		awaitRoutes(lab, "r2", 10, "eth1", "192.0.2.7/32")
		awaitRoutes(lab, "r3", 20, "eth1", "192.0.2.7/32")
		awaitNoRoutes(lab, "r2", "192.0.2.5/32")
		awaitNoRoutes(lab, "r3", "192.0.2.5/32")
	})

	lab.Step("another-instance", func(t *testing.T, lab *labtest.Lab) {
		instance := labtest.TLV(7, 0, 5, 0, 0)
		lab.Inject("r1", "eth1", hello(0x98, instance)) // in our instance, this would replace the neighbour
		neighbor.send(lab, 2, lifetime, instance, hostRoute(8, 5))
		neighbor.send(lab, 0, lifetime, hostRoute(9, 5))
		bothRoute(lab, "192.0.2.9/32")
		for _, node := range []string{"r2", "r3"} {
			if lsp := lab.LSP(node, 2, forgedNeighborID+".00-02"); lsp.Lifetime > 0 {
				t.Errorf("%s holds %+v", node, lsp)
			}
		}
	})

	lab.Step("host-names-stay-text", func(t *testing.T, lab *labtest.Lab) {
		const name = "Zürich 1 <script>\x1b[2J\nlevel=error\x07"
		awaitFlooded(lab, capture, neighbor.send(lab, 0, lifetime, labtest.TLV(137, []byte(name)...), hostRoute(10, 5)))
		bothRoute(lab, "192.0.2.10/32")
		lab.WaitGet("r2", labtest.CircuitLevelPath("eth1", 2)+"/adjacencies/adjacency/state/hostname", name)
		if got := lab.LSP("r2", 2, first).Hostname; got != name {
			t.Errorf("ttzctl --json gives the name %q", got)
		}
		decode := labtest.Run(t, labtest.Program(t, "ttzd", "decode", capture.File))
		for what, output := range map[string]string{
			"neighbours":     lab.Must("show", "neighbors", "r2"),
			"database":       lab.Must("show", "database", "r2"),
			"FRR's database": lab.Must("show", "database", "r3"),
			"decode":         decode.Stdout,
		} {
			labtest.ExpectText(t, what, output, "rich 1 <script>", "!\x1b", "!\x07", "!\nlevel=error")
		}
		labtest.ExpectText(t, "r2's log", lab.Logs("r2"), "!\x1b", "!\nlevel=error")
	})
}

// TestLastSequenceNumber sends ttzd its own LSP with a number that it cannot pass.
// It must wait until every copy has aged out (ISO 10589 section 7.3.16.1).
func TestLastSequenceNumber(t *testing.T) {
	t.Parallel()
	const (
		lifetime        = 30 * time.Second
		zeroAgeLifetime = time.Minute
	)
	lab, r2, r3 := startWithForgedNeighbor(t,
		"global: {timers: {config: {lsp-lifetime-interval: 30, lsp-refresh-interval: 20}}}")
	defer expectNoFlap(lab, "r2")()
	own := r2.SystemID + ".00-00"

	sent := time.Now()
	lab.Inject("r1", "eth1", labtest.ForgeLSP(2, own, math.MaxUint32, 30, area()))
	frrShows(lab, "r3", "show isis database", "0xffffffff")
	awaitNoRoutes(lab, "r3", loopbacks(r2)...)
	lab.WaitGet("r2", levelCounter("exceed-max-seq-nums"), "1")

	lab.Eventually("ttzd to start its numbers again", func() bool {
		return lab.Get("r2", lspPath(2, own)+"/tlvs") != ""
	})
	if waited := time.Since(sent); waited < lifetime+zeroAgeLifetime {
		t.Errorf("ttzd waited only %v", waited)
	}
	awaitLoopbacks(lab, r3, r2, 20, "eth1")
	if sequence := lab.LSP("r3", 2, own).Sequence; sequence > 100 {
		t.Errorf("FRR holds number %d", sequence)
	}
}
