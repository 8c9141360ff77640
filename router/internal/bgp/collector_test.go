package bgp_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"net/netip"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	packet "github.com/osrg/gobgp/v4/pkg/packet/bgp"
	logtest "github.com/sirupsen/logrus/hooks/test"

	"isis-ttz/router/internal/bgp"
	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// producer is a speaker of AS 65000 with one collector, which the test plays.
type producer struct {
	*testing.T
	*bgp.Speaker
	net.Conn
	listener *net.TCPListener
	topology atomic.Pointer[state.Topology]
	status   atomic.Pointer[state.BGP]
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newProducer(t *testing.T, as config.ASN, nodes ...state.TopologyNode) *producer {
	t.Helper()
	port := parallelRig(t).port
	address := netip.MustParseAddr("127.0.1.2")
	p := &producer{
		T:        t,
		listener: must(net.ListenTCP("tcp", net.TCPAddrFromAddrPort(netip.AddrPortFrom(address, port)))),
	}
	t.Cleanup(func() { p.listener.Close() })
	p.topology.Store(&state.Topology{Nodes: nodes})
	log, _ := logtest.NewNullLogger()
	p.Speaker = bgp.Start(bgp.Options{
		Log:      log,
		Listen:   netip.AddrPortFrom(address.Prev(), port),
		Status:   p.status.Store,
		Topology: func(context.Context, config.TopologyView) (state.Topology, error) { return *p.topology.Load(), nil },
	})
	t.Cleanup(p.Stop)
	go func() {
		for {
			select {
			case <-p.Updates():
			case <-t.Context().Done():
				return
			}
		}
	}()
	p.Configure(&config.Router{
		BGP: &config.BGP{AS: 65000, RouterID: netip.MustParseAddr("10.255.0.1"), Collectors: []config.Collector{{
			Session:       config.Session{Address: address, LocalAddress: address.Prev(), AS: as},
			Instance:      7,
			DefaultRoutes: true,
			Timers: config.SessionTimers{
				ConnectRetry: 2 * time.Second,
				Hold:         90 * time.Second,
				Keepalive:    30 * time.Second,
			},
		}}},
	})
	p.accept()
	return p
}

// accept takes a connection, and its OPEN.
func (p *producer) accept() {
	_ = p.listener.SetDeadline(time.Now().Add(time.Minute))
	conn := must(p.listener.Accept())
	p.Cleanup(func() { conn.Close() })
	_ = conn.SetDeadline(time.Now().Add(time.Minute))
	p.Conn = conn
	p.next(packet.BGP_MSG_OPEN)
}

func open(as uint16, hold uint16, capabilities ...packet.ParameterCapabilityInterface) []byte {
	if capabilities == nil {
		capabilities = append(capabilities, packet.NewCapMultiProtocol(packet.RF_LS),
			packet.NewCapFourOctetASNumber(uint32(as)))
	}
	return must(must(packet.NewBGPOpenMessage(as, hold, netip.MustParseAddr("10.255.0.2"),
		[]packet.OptionParameterInterface{packet.NewOptionParameterCapability(capabilities)})).Serialize())
}

func keepalive() []byte { return must(packet.NewBGPKeepAliveMessage().Serialize()) }

func (p *producer) next(kind uint8) []byte { return nextMessage(p, kind) }

// nextMessage skips messages of other types.
func nextMessage(from io.Reader, kind uint8) []byte {
	for {
		message := make([]byte, packet.BGP_HEADER_LENGTH)
		must(io.ReadFull(from, message))
		message = slices.Concat(message, make([]byte, int(binary.BigEndian.Uint16(message[16:]))-len(message)))
		must(io.ReadFull(from, message[packet.BGP_HEADER_LENGTH:]))
		if message[18] == kind {
			return message
		}
	}
}

// table opens the session, and returns the UPDATEs before the End-of-RIB.
func (p *producer) table(as uint16) (updates [][]byte) {
	must(p.Write(slices.Concat(open(as, 90), keepalive())))
	for end := must(packet.NewEndOfRib(packet.RF_LS).Serialize()); ; {
		update := p.next(packet.BGP_MSG_UPDATE)
		if bytes.Equal(update, end) {
			return updates
		}
		updates = append(updates, update)
	}
}

func (p *producer) await(want string) {
	p.Helper()
	deadline := time.Now().Add(time.Minute)
	for got := ""; !strings.Contains(got, want); time.Sleep(10 * time.Millisecond) {
		if s := p.status.Load(); s != nil {
			n := s.Neighbors[0]
			got = fmt.Sprintf("established %t, %d times, %d objects: %s",
				n.Session == state.SessionEstablished, n.Transitions, n.LinkState.Value, n.Problem)
		}
		if time.Now().After(deadline) {
			p.Fatalf("the status is %q, want %q", got, want)
		}
	}
}

func router(level pdu.Level, n byte, flags pdu.LSPFlags, content ...pdu.TLV) state.TopologyNode {
	id := pdu.SystemID{5: n}.Node()
	summary := pdu.LSPEntry{ID: id.LSP(0), Sequence: 1, Lifetime: 1200}
	lsp := pdu.NewLSP(level, summary, flags, pdu.EncodeTLVs(content...), nil)
	return state.TopologyNode{Level: level, ID: id, Fragments: [][]byte{lsp.Raw}}
}

func TestACollectorFollowsTheTopology(t *testing.T) {
	r1 := router(pdu.Level2, 1, 0, pdu.Hostname("r1"))
	r2 := router(pdu.Level2, 2, 0)
	p := newProducer(t, 65001, r1)
	expect := func(update []byte, want string) {
		t.Helper()
		attributes := must(packet.ParseBGPMessage(update)).Body.(*packet.BGPUpdate).PathAttributes
		if got := fmt.Sprint(attributes); !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	expect(p.table(65001)[0], "0000.0000.0001 ISIS-L2:7 } }:0]}} {Origin: i} {AsPath: 65000} {LsAttributes:")

	p.topology.Store(&state.Topology{Nodes: []state.TopologyNode{r2}})
	p.TopologyChanged()
	expect(p.next(packet.BGP_MSG_UPDATE),
		"{Nexthop: 127.0.1.1, NLRIs: [NLRI { NODE { AS:65000 BGP-LS ID:0 0000.0000.0002")
	expect(p.next(packet.BGP_MSG_UPDATE), "{MpUnreach(ls): {NLRIs: [NLRI { NODE { AS:65000 BGP-LS ID:0 0000.0000.0001")
	p.await("established true, 1 times, 1 objects")

	p.Close()
	p.await("established false, 1 times, 0 objects")
	p.accept()
	expect(p.table(65001)[0], "0000.0000.0002")

	p.Configure(new(config.Router))
	if got := p.next(packet.BGP_MSG_NOTIFICATION)[19:]; !bytes.Equal(got, []byte{6, 2}) {
		t.Errorf("it ends with the notification %v, want an administrative shutdown", got)
	}
}

func TestABadCollectorIsToldWhy(t *testing.T) {
	with := func(message []byte, at int, value byte) []byte {
		message[at] = value
		return message
	}
	good := slices.Concat(open(65000, 90), keepalive())
	for why, c := range map[string]struct {
		says          []byte
		code, subcode byte
	}{
		"does not speak BGP":                 {[]byte("HTTP/1.1 400 Bad Re"), 1, 1},
		"of type 4 and 65299 bytes":          {with(keepalive(), 16, 0xFF), 1, 2},
		"of type 3 and 19 bytes":             {with(keepalive(), 18, 3), 1, 2},
		"unknown type 9":                     {with(keepalive(), 18, 9), 1, 3},
		"OPEN is malformed":                  {with(open(65000, 90), 28, 200), 2, 0},
		"expected 65000, received 65001":     {open(65001, 90), 2, 2},
		"unacceptable hold time":             {open(65000, 2), 2, 6},
		"does not offer the link-state":      {open(65000, 90, packet.NewCapMultiProtocol(packet.RF_IPv4_UC)), 2, 7},
		"does not offer four-byte AS":        {open(65000, 90, packet.NewCapMultiProtocol(packet.RF_LS)), 2, 7},
		"its hold time has run out":          {slices.Concat(open(65000, 3), keepalive()), 4, 0},
		"message of type 4 in place of type": {keepalive(), 5, 1},
		"a second OPEN":                      {slices.Concat(good, open(65000, 90)), 5, 3},
	} {
		t.Run(why, func(t *testing.T) {
			p := newProducer(t, 65000)
			must(p.Write(c.says))
			if got := p.next(packet.BGP_MSG_NOTIFICATION)[19:]; got[0] != c.code || got[1] != c.subcode {
				t.Errorf("the notification is %v, want %d %d", got, c.code, c.subcode)
			}
			p.await(why)
		})
	}
}
