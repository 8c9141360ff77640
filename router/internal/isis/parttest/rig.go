// Package parttest lets a test run one part of IS-IS with no whole router. A rig has
// only the lowest parts: an instance, circuits and flooding.
package parttest

import (
	"fmt"
	"net/netip"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/isis/circuit"
	"isis-ttz/router/internal/isis/flood"
	"isis-ttz/router/internal/isis/instance"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// The links of a rig. Link N has the subnet 10.0.N.0/24, in which router R is host R.
const (
	Loopback state.LinkIndex = iota + 1
	East                     // point to point
	West                     // point to point
	LAN
)

// Self is the number of the router under test.
const Self = 1

// Rig is the lower parts of a level-2 router with IPv4 only.
type Rig struct {
	Instance *instance.Instance
	Circuits *circuit.Set
	Flooding *flood.Process
	Seam     Seam
	// Stored are the LSPs that flooding has told of.
	Stored []pdu.LSPID
	// Restarter is the one that the circuits get as they start.
	Restarter circuit.Restarter
}

// New returns a rig whose circuits have not started. Adjust, unless it is nil, changes the configuration.
func New(adjust func(*config.ISIS)) *Rig {
	cfg := config.DefaultISIS()
	cfg.SystemID = System(Self)
	cfg.Areas = []pdu.Area{Area()}
	cfg.Levels = pdu.Level2Only
	cfg.IPv6 = false
	for index := Loopback; index <= LAN; index++ {
		c := config.DefaultCircuit(link(index).Name)
		c.PointToPoint = index == East || index == West
		cfg.Circuits = append(cfg.Circuits, c)
	}
	if adjust != nil {
		adjust(cfg)
	}
	is := instance.New(1)
	is.Now = time.Date(2030, time.January, 1, 0, 0, 0, 0, time.UTC)
	is.Config = cfg
	is.RouterConfig = &config.Router{Hostname: "self", ISIS: cfg}

	r := &Rig{Instance: is, Circuits: circuit.NewSet(is), Seam: newSeam(is), Restarter: noRestart{}}
	r.Flooding = flood.New(is, r.Circuits, nil)
	r.ConnectFlooding(nil, nil)
	r.Flooding.SetLevels(cfg.Levels)
	return r
}

// Start configures the circuits, and brings their links up.
func (r *Rig) Start() *Rig {
	r.Circuits.Connect(listener{r}, r.Restarter, r.Seam.Circuit)
	r.Circuits.Configure()
	for index := Loopback; index <= LAN; index++ {
		r.Circuits.SetLink(link(index))
	}
	r.Circuits.ChooseRouterID()
	return r
}

func link(index state.LinkIndex) state.Link {
	l := state.Link{
		Index:     index,
		Name:      config.InterfaceName(fmt.Sprint("eth", index)),
		MAC:       MAC(Self),
		MTU:       1500,
		Up:        true,
		Loopback:  index == Loopback,
		Addresses: []netip.Prefix{netip.PrefixFrom(Address(index, Self), 24)},
	}
	if l.Loopback {
		l.Addresses[0] = netip.PrefixFrom(Address(index, Self), 32)
	}
	return l
}

// System returns the system ID of a router.
func System(router byte) pdu.SystemID { return pdu.SystemID{5: router} }

// MAC returns the address that a router has on every link.
func MAC(router byte) pdu.MAC { return pdu.MAC{0: 2, 5: router} }

// Address returns a router's on a link.
func Address(link state.LinkIndex, router byte) netip.Addr {
	return netip.AddrFrom4([4]byte{10, 0, byte(link), router})
}

// Area returns the one that all routers are in.
func Area() pdu.Area {
	area, _, _ := pdu.ParseNET("49.0001.0000.0000.0001.00")
	return area
}

// Wait lets time pass, and advances nothing.
func (r *Rig) Wait(d time.Duration) { r.Instance.Now = r.Instance.Now.Add(d) }

// Until returns how far away a deadline is.
func (r *Rig) Until(deadline time.Time) time.Duration { return deadline.Sub(r.Instance.Now) }

// Hello returns a neighbour's hello that brings its adjacency up at once. It holds for 30 s.
func Hello(link state.LinkIndex, router byte, more ...pdu.TLV) *pdu.Hello {
	h := &pdu.Hello{CircuitType: pdu.Level2Only, Source: System(router), HoldingTime: 30}
	h.TLVs = append(h.TLVs, more...)
	h.TLVs = append(h.TLVs, pdu.Areas{Area()}, pdu.Protocols{pdu.IPv4},
		pdu.Addresses{Type: pdu.CodeIPv4Addresses, List: []netip.Addr{Address(link, router)}})
	if link == LAN {
		h.Level = pdu.Level2
		h.LANID = pdu.NodeID{System: h.Source, Pseudonode: 1}
		h.TLVs = append(h.TLVs, pdu.LANNeighbors{MAC(Self)})
	}
	return h
}

// Greet delivers a hello.
func (r *Rig) Greet(link state.LinkIndex, h *pdu.Hello) {
	r.Deliver(link, h.Source[5], h.Encode(0, nil))
}

// LSP returns fragment 0 of a router.
func LSP(router byte, sequence uint32, tlvs ...pdu.TLV) *pdu.LSP {
	listed := pdu.LSPEntry{ID: System(router).Node().LSP(0), Sequence: sequence, Lifetime: 1200}
	return pdu.NewLSP(pdu.Level2, listed, pdu.FlagLevel2System, pdu.EncodeTLVs(tlvs...), nil)
}

// Deliver hands a well-formed PDU from a router to the part that it is for.
func (r *Rig) Deliver(link state.LinkIndex, router byte, raw []byte) {
	f, c := state.Frame{Link: link, Source: MAC(router), PDU: raw}, r.Circuits.On(link)
	switch p := decode(raw).(type) {
	case *pdu.Hello:
		c.ReceiveHello(f, p)
	case *pdu.LSP:
		r.Flooding.ReceiveLSP(c, f, p)
	case *pdu.SNP:
		r.Flooding.ReceiveSNP(c, f, p)
	}
}

// Sent takes all frames that have been sent, and returns the PDUs of one kind by link.
func Sent[P pdu.PDU](r *Rig) map[state.LinkIndex][]P {
	sent := map[state.LinkIndex][]P{}
	for _, f := range r.Circuits.TakeFrames() {
		if p, ok := decode(f.PDU).(P); ok {
			sent[f.Link] = append(sent[f.Link], p)
		}
	}
	return sent
}

func decode(raw []byte) pdu.PDU {
	p, err := pdu.Decode(raw)
	if err != nil {
		panic(err)
	}
	return p
}
