// Package linkstate_test proves BGP-LS beside GoBGP as a collector, in a process of its own.
package linkstate_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/osrg/gobgp/v4/api"
	"github.com/osrg/gobgp/v4/pkg/server"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	"isis-ttz/lab/test/labtest"
)

const (
	// collectorFlag makes the test's program a GoBGP with its API on the socket that follows.
	collectorFlag = "-collector"
)

func TestMain(m *testing.M) {
	if len(os.Args) != 3 || os.Args[1] != collectorFlag {
		os.Exit(m.Run())
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	go server.NewBgpServer(server.GrpcListenAddress("unix://" + os.Args[2])).Serve()
	fmt.Fprintln(os.Stderr, "collecting")
	<-ctx.Done()
}

func linkState() *api.Family { return &api.Family{Afi: api.Family_AFI_LS, Safi: api.Family_SAFI_LS} }

type collector struct {
	lab  *labtest.Lab
	node string
	api  api.GoBgpServiceClient
}

// startCollector starts a collector in a node's network. It waits for one neighbour, of AS 65000.
func startCollector(lab *labtest.Lab, node string, as uint32, from, password string) *collector {
	t := lab.T()
	t.Helper()
	socket := filepath.Join(t.TempDir(), "api")
	self, err := os.Executable()
	lab.Background(lab.OnHost(node, self, collectorFlag, socket), "collecting")
	conn, dialErr := grpc.NewClient("unix://"+socket, grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithDefaultCallOptions(grpc.WaitForReady(true)))
	if err := errors.Join(err, dialErr); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	c := &collector{lab, node, api.NewGoBgpServiceClient(conn)}
	ctx, cancel := context.WithTimeout(t.Context(), labtest.Timeout)
	defer cancel()
	_, err = c.api.StartBgp(ctx, &api.StartBgpRequest{Global: &api.Global{Asn: as, RouterId: "192.0.2.1"}})
	_, peerErr := c.api.AddPeer(ctx, &api.AddPeerRequest{Peer: &api.Peer{
		Conf:         &api.PeerConf{NeighborAddress: from, PeerAsn: 65000, AuthPassword: password},
		Transport:    &api.Transport{PassiveMode: true},
		EbgpMultihop: &api.EbgpMultihop{Enabled: as != 65000, MultihopTtl: 9},
		AfiSafis:     []*api.AfiSafi{{Config: &api.AfiSafiConfig{Family: linkState(), Enabled: true}}},
	}})
	if err := errors.Join(err, peerErr); err != nil {
		t.Fatal(err)
	}
	return c
}

// table has a line for each object, in GoBGP's words, with a node's name and a link's metric.
func (c *collector) table() (lines []string) {
	t := c.lab.T()
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), labtest.Timeout)
	defer cancel()
	stream, err := c.api.ListPath(ctx, &api.ListPathRequest{
		TableType: api.TableType_TABLE_TYPE_GLOBAL,
		Family:    linkState(),
	})
	for err == nil {
		var reply *api.ListPathResponse
		if reply, err = stream.Recv(); err != nil {
			break
		}
		line := reply.GetDestination().GetPrefix()
		for _, attribute := range reply.GetDestination().GetPaths()[0].GetPattrs() {
			if a := attribute.GetLs(); a != nil {
				line += fmt.Sprintf(" name %q metric %d", a.GetNode().GetName(), a.GetLink().GetIgpMetric())
			}
		}
		lines = append(lines, line)
	}
	if !errors.Is(err, io.EOF) {
		t.Fatal(err)
	}
	slices.Sort(lines)
	return lines
}

// await waits until so many lines of the table have each text, and returns it.
func (c *collector) await(want map[string]int) (table []string) {
	c.lab.T().Helper()
	c.lab.Await(fmt.Sprintf("the collector on %s to hold %v", c.node, want), func() string {
		table = c.table()
		for text, count := range want {
			lacksText := func(line string) bool { return !strings.Contains(line, text) }
			if got := len(slices.DeleteFunc(slices.Clone(table), lacksText)); got != count {
				return fmt.Sprintf("%d lines have %q in:\n%s", got, text, strings.Join(table, "\n"))
			}
		}
		return ""
	})
	return table
}

// Texts of the table's lines.
const (
	nodes = "{ NODE {"
	links = "{ LINK {"
)

func neighbor(address string) string {
	return labtest.BGP + "/neighbors/neighbor[neighbor-address=" + address + "]"
}

// export has a ttzd of AS 65000 send a view to a collector.
func export(lab *labtest.Lab, node, view, from, to, settings string) {
	lab.Set(node, labtest.BGP+"/global/config", "{as: 65000, router-id: 192.0.2.2}")
	const format = "{%s, transport: {config: {local-address: %q}}, timers: {config: {connect-retry: 2}}, " +
		"afi-safis: {afi-safi: [{afi-safi-name: LINKSTATE, link-state: {config: {view: %s}}}]}}"
	lab.Set(node, neighbor(to), fmt.Sprintf(format, settings, from, view))
}

// The collector on r2 is in iBGP over IPv4, and that on r4 in eBGP over IPv6 with TCP-MD5.
func TestLinkState(t *testing.T) {
	t.Parallel()
	var n labtest.Network
	r1, r2, r3, r4 := n.TTZD(1), n.TTZD(2), n.TTZD(3), n.TTZD(4)
	n.Link(r1, r2, 10)
	n.Link(r1, r3, 10)
	n.LAN(10, r1, r4)
	lab := n.Up(t)
	collectors := []*collector{
		startCollector(lab, "r2", 65000, "10.0.1.1", ""),
		startCollector(lab, "r4", 65001, "2001:db8:3::1", "secret"),
	}
	export(lab, "r1", "real", "10.0.1.1", "10.0.1.2", "config: {peer-as: 65000}")
	export(lab, "r1", "exported", "2001:db8:3::1", "2001:db8:3::2", "config: {peer-as: 65001, auth-password: secret}")
	all := func(want map[string]int) (table []string) {
		t.Helper()
		for _, c := range collectors {
			table = c.await(want)
		}
		return table
	}

	table := all(map[string]int{
		nodes:                  5,
		links:                  8,
		`name "r3"`:            1,
		"[10.255.0.3/32]":      1,
		"[2001:db8:ff::3/128]": 1,
		"PREFIXv4":             10,
		"PREFIXv6":             10,
	})
	lab.WaitGet("r1", neighbor("10.0.1.2")+"/afi-safis/afi-safi[afi-safi-name=LINKSTATE]/state/prefixes/sent",
		fmt.Sprint(len(table)))
	lab.WaitGet("r1", neighbor("10.0.1.2")+"/state/session-state", "ESTABLISHED")

	lab.Set("r3", labtest.MetricPath("eth1", "IPV4"), "77")
	all(map[string]int{links: 8, "metric 77": 1})
	lab.Exec("r3", "ip link set eth1 down")
	all(map[string]int{nodes: 4, links: 6, "0000.0000.0003": 0})

	lab.Delete("r1", neighbor("10.0.1.2"))
	collectors[0].await(map[string]int{"NLRI": 0})
	lab.WaitGet("r1", neighbor("2001:db8:3::2")+"/state/established-transitions", "1")
}
