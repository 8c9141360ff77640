//go:build full

package daemon

import (
	"context"
	"fmt"
	"net/netip"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sirupsen/logrus"
	"golang.org/x/sys/unix"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/kernel"
	"isis-ttz/router/internal/kernel/kerneltest"
	"isis-ttz/router/internal/load"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// memoryCap is the memory that the manual asks for, for a full database.
const memoryCap = 6 << 30

const perLSP = 120 // links or prefixes

// Each kind of LSP is the dearest for its size in some part of the router.
func TestAFullDatabaseFitsItsMemoryAndCostsNoAdjacency(t *testing.T) {
	prefixes := func(first int) []pdu.TLV {
		reach := pdu.IPReach{Type: pdu.CodeIPv4Reach}
		for i := range perLSP {
			reach.Prefixes = append(reach.Prefixes, pdu.Prefix{Prefix: load.Prefix(1<<20 + first + i), Metric: 1})
		}
		return []pdu.TLV{reach}
	}
	network := load.NewNetwork(100).Database()
	reachable := func(n int) pdu.LSPID { return network[n/255].ID.LSP(uint8(1 + n%255)) }
	for name, nth := range map[string]func(n int) (pdu.LSPID, []pdu.TLV){
		"empty":             func(n int) (pdu.LSPID, []pdu.TLV) { return stranger(n), nil },
		"routes":            func(n int) (pdu.LSPID, []pdu.TLV) { return reachable(n), prefixes(n * perLSP) },
		"repeated prefixes": func(n int) (pdu.LSPID, []pdu.TLV) { return reachable(n), prefixes(0) },
		"links": func(n int) (pdu.LSPID, []pdu.TLV) {
			reach := pdu.ISReach{Type: pdu.CodeISReach}
			for i := range perLSP {
				far := stranger(1<<30 + n*perLSP + i).NodeID
				reach.Neighbors = append(reach.Neighbors, pdu.Neighbor{ID: far, Metric: 1})
			}
			return stranger(n), []pdu.TLV{reach}
		},
	} {
		t.Run(name, func(t *testing.T) {
			// To compute millions of routes at once takes seconds, so that case has the default holding time.
			surviveFlood(t, slices.Concat(network, tooMany(nth)), name != "routes")
		})
	}
}

func surviveFlood(t *testing.T, lsps []*pdu.LSP, shortHoldingTime bool) {
	r1, r2 := twoRouters(t)
	for _, n := range []*node{r1, r2} {
		if shortHoldingTime {
			must(t, n.set(timersPath, `{"hello-interval":1,"hello-multiplier":5}`))
		}
		must(t, unix.Prlimit(n.router.Process.Pid, unix.RLIMIT_DATA, &unix.Rlimit{Cur: memoryCap, Max: memoryCap}, nil))
	}
	flaps := r1.getter(flapsPath)
	before := flaps()

	r1.floodUntilFull(lsps)
	r1.await(r1.getter(isisPath+"/global/state/overloaded"), "true", true)
	awaitTraffic(r1, r2)
	if now := flaps(); now != before {
		t.Errorf("the adjacency on the other link had changed %s times, and now has %s", before, now)
	}
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", r1.router.Process.Pid))
	must(t, err)
	size := regexp.MustCompile(`with \d+ LSPs[^,]*`).FindString(r1.log())
	t.Logf("%s; %s", size, regexp.MustCompile(`VmHWM.*`).Find(status))
}

func stranger(n int) pdu.LSPID { return pdu.LSPIDOf(1<<56 + uint64(n)<<16) }

// tooMany returns just more LSPs than any database holds.
func tooMany(nth func(n int) (pdu.LSPID, []pdu.TLV)) (lsps []*pdu.LSP) {
	limits := config.Limits{}.OrDefaults()
	for entries := 0; len(lsps) <= limits.LSPs && entries <= limits.Entries; {
		id, content := nth(len(lsps))
		summary := pdu.LSPEntry{ID: id, Sequence: 1, Lifetime: 1200}
		lsp := pdu.NewLSP(pdu.Level2, summary, pdu.FlagLevel2System, pdu.EncodeTLVs(content...), nil)
		lsps = append(lsps, &pdu.LSP{LSPEntry: summary, Raw: lsp.Raw})
		entries += perLSP * len(content)
	}
	return lsps
}

// floodUntilFull joins the router on a link of its own, and sends as fast as that reads.
func (n *node) floodUntilFull(lsps []*pdu.LSP) {
	kerneltest.IP(n.t, "link add name flood up type veth peer name eth2 netns "+n.pid)
	n.ip("address add 192.0.2.1/24 dev eth2")
	n.ip("link set eth2 up")
	links, err := kernel.ListLinks()
	must(n.t, err)
	link := links[slices.IndexFunc(links, func(l state.Link) bool { return l.Name == "flood" })]
	wire, err := kernel.OpenWire(logrus.New())
	must(n.t, err)
	defer wire.Close()
	wire.Use([]state.Link{link})
	ctx, cancel := context.WithTimeout(n.t.Context(), 5*time.Minute)
	defer cancel()
	go func() { _ = wire.Run(ctx) }() // if it fails, the flood does not end
	must(n.t, n.set(isisPath+"/interfaces/interface[interface-id=eth2]/config/circuit-type", `"POINT_TO_POINT"`))

	neighbor := load.NewNeighbor(load.Left, netip.MustParseAddr("192.0.2.2"), 0)
	look := time.Tick(100 * time.Millisecond)
	for {
		select {
		case frames := <-wire.Frames():
			for _, f := range frames {
				neighbor.Receive(f.PDU)
			}
		case <-look:
			log := n.log()
			if strings.Contains(log, "database is full") {
				return
			}
			if strings.Contains(log, "fatal error") || ctx.Err() != nil {
				n.t.Fatal("the router has not lived to fill its database")
			}
		}
		if lsps != nil && neighbor.Heard() {
			neighbor.Join()
			neighbor.Flood(lsps...)
			lsps = nil
		}
		for _, raw := range neighbor.Take() {
			wire.Send([]state.Frame{{Link: link.Index, Destination: pdu.AllISs(), PDU: raw}})
		}
	}
}
