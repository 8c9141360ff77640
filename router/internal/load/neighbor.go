package load

import (
	"math"
	"net/netip"
	"slices"
	"time"

	"isis-ttz/router/internal/pdu"
)

const (
	// holdingTime is long, in seconds, as a neighbour sends a hello only in answer to one.
	holdingTime = 600
	acksPerPSNP = 90
	// Two bursts fit in the socket buffer of any subject, so none loses an LSP.
	burst          = 64
	burstsInFlight = 2
	// window is the burst size and receive window that a neighbour advertises (RFC 9681).
	window = 1024
)

// Neighbor is one end of a point-to-point link to the subject. It sends no LSP
// twice: after each burst it asks for the last of them back, and the answer
// shows that the subject has read that far.
type Neighbor struct {
	via     Via
	address netip.Addr
	out     [][]byte

	subject pdu.ThreeWay // from its last hello
	up      bool

	queue     []*pdu.LSP  // still to be sent
	requested []pdu.LSPID // the last LSP of each burst in flight

	acks     pdu.LSPEntries
	received map[pdu.LSPID]bool
}

// NewNeighbor returns a neighbour that is silent until [Neighbor.Join], and has room for so many LSPs.
func NewNeighbor(via Via, address netip.Addr, lsps int) *Neighbor {
	return &Neighbor{via: via, address: address, received: make(map[pdu.LSPID]bool, lsps)}
}

// Heard reports whether the subject has sent a hello.
func (n *Neighbor) Heard() bool { return n.subject.HasCircuit }

// Received counts the different LSPs that the subject has sent.
func (n *Neighbor) Received() int { return len(n.received) }

// Join brings the adjacency up with one hello, and says that it holds no LSP. The subject must have been heard.
func (n *Neighbor) Join() {
	n.up = true
	n.hello(pdu.Initializing)
	nothing := pdu.SNP{
		Level:    pdu.Level2,
		Complete: true,
		Source:   n.via.system().Node(),
		End:      pdu.LSPIDOf(math.MaxUint64),
	}
	n.out = append(n.out, nothing.Encode(nil))
}

func (n *Neighbor) hello(state pdu.AdjacencyState) {
	h := pdu.Hello{CircuitType: pdu.Level2Only, Source: n.via.system(), HoldingTime: holdingTime, TLVs: []pdu.TLV{
		pdu.Protocols{pdu.IPv4}, areas(), pdu.Addresses{Type: pdu.CodeIPv4Addresses, List: []netip.Addr{n.address}},
		pdu.Flooding{Burst: window, Interval: time.Microsecond, PerPSNP: acksPerPSNP, Window: window},
		pdu.ThreeWay{
			State:              state,
			HasCircuit:         true,
			Circuit:            1,
			HasNeighbor:        true,
			Neighbor:           Subject(),
			HasNeighborCircuit: true,
			NeighborCircuit:    n.subject.Circuit,
		},
	}}
	n.out = append(n.out, h.Encode(0, nil))
}

// Flood sends LSPs in order.
func (n *Neighbor) Flood(lsps ...*pdu.LSP) {
	n.queue = append(n.queue, lsps...)
	n.sendBursts()
}

func (n *Neighbor) sendBursts() {
	for len(n.queue) > 0 && len(n.requested) < burstsInFlight {
		size := min(burst, len(n.queue))
		for _, lsp := range n.queue[:size] {
			n.out = append(n.out, lsp.Raw)
		}
		older := n.queue[size-1].LSPEntry
		n.queue = n.queue[size:]
		if len(n.queue) > 0 {
			older.Sequence = 0
			n.requested = append(n.requested, older.ID)
			n.psnp(pdu.LSPEntries{older})
		}
	}
}

func (n *Neighbor) psnp(entries pdu.LSPEntries) {
	snp := pdu.SNP{Level: pdu.Level2, Source: n.via.system().Node(), TLVs: []pdu.TLV{entries}}
	n.out = append(n.out, snp.Encode(nil))
}

// Receive takes a PDU from the subject.
func (n *Neighbor) Receive(raw []byte) {
	if _, s, ok := pdu.PeekLSP(raw); ok && n.up {
		n.receiveLSP(s)
	} else if pdu.TypeOf(raw) == pdu.TypeP2PHello {
		n.receiveHello(raw)
	}
}

func (n *Neighbor) receiveLSP(s pdu.LSPEntry) {
	n.received[s.ID] = true
	n.acks = append(n.acks, s)
	if len(n.acks) == acksPerPSNP {
		n.Acknowledge()
	}
	if i := slices.Index(n.requested, s.ID); i >= 0 {
		n.requested = n.requested[i+1:]
		n.sendBursts()
	}
}

func (n *Neighbor) receiveHello(raw []byte) {
	if p, err := pdu.Decode(raw); err == nil {
		n.subject, _ = pdu.Find[pdu.ThreeWay](p.Content())
	}
	if n.up {
		n.hello(pdu.Up)
	}
}

// Acknowledge sends a PSNP for the LSPs that have not yet filled one.
func (n *Neighbor) Acknowledge() {
	if len(n.acks) > 0 {
		n.psnp(n.acks)
		n.acks = n.acks[:0]
	}
}

// Take returns the PDUs that are to be sent.
func (n *Neighbor) Take() (out [][]byte) {
	out = n.out
	n.out = nil
	return out
}
