package pdu

import (
	"encoding/binary"
	"fmt"
	"net/netip"
	"slices"
)

// ZoneCodes are the types of the two zone TLVs. IANA has assigned neither, so
// they are configuration, and [Decode] leaves both TLVs [Unknown].
type ZoneCodes struct{ Zone, Virtual Code }

// DefaultZoneCodes are two types that IANA lists as unassigned.
func DefaultZoneCodes() ZoneCodes { return ZoneCodes{Zone: 100, Virtual: 101} }

// Interpret returns the [Zone], [Virtual] or [Flooding] that t holds, and any other TLV as it is.
func (c ZoneCodes) Interpret(t TLV) TLV {
	raw, ok := t.(Unknown)
	switch {
	case ok && raw.Type == c.Zone:
		return new(reader).decode(raw.Type, raw.Value, decodeZone)
	case ok && raw.Type == c.Virtual:
		return new(reader).decode(raw.Type, raw.Value, decodeVirtual)
	case ok && raw.Type == CodeFlooding:
		return new(reader).decode(raw.Type, raw.Value, decodeFlooding)
	}
	return t
}

// Zone is the Zone ID TLV (draft-ietf-lsr-isis-ttz-07 section 4.2.1). A member
// may send several: one has its Status, and the lists of all are joined.
type Zone struct {
	Type      Code
	ID        ZoneID
	Edge      bool
	Operation ZoneOperation

	Neighbors  []ZoneNeighbor // the Zone ISN sub-TLV: an edge's zone links
	EndSystems []ZoneNeighbor // the Zone ESN sub-TLV
	Status     *ZoneStatus
	Kind       ZoneKind       // zero when it is not sent
	Subnets    []netip.Prefix // the subnets of the member's zone links, up or down
	Summaries  []netip.Prefix // the summaries that the member would have the virtual node announce
	ProxyID    SystemID       // the ID that the member would give an area proxy as its leader; else zero
	Draining   bool           // the member is about to stop
	Incomplete bool           // one of its zone links has no adjacency
	Candidate  bool           // it stands for leader of the zone
	Priority   uint8          // a candidate's priority in the election
}

// ZoneOperation is the OP field.
type ZoneOperation uint8

// The operations, by the draft's letters.
const (
	NoOperation ZoneOperation = iota
	OperationT
	OperationM
	OperationN
	OperationR
)

func (o ZoneOperation) String() string { return [...]string{"none", "T", "M", "N", "R"}[o] }

// ZoneNeighbor is a neighbour over a zone link.
type ZoneNeighbor struct {
	ID     NodeID
	Metric Metric
}

// ZoneKind is what all members must agree on.
type ZoneKind struct {
	Model  ZoneModel
	Levels Levels
}

func (k ZoneKind) String() string { return fmt.Sprintf("the model %s in %s", k.Model, k.Levels) }

// ZoneModel is what a hidden zone looks like from outside.
type ZoneModel uint8

// The models of the draft's section 3, and that of RFC 9666.
const (
	NodeModel  ZoneModel = iota // one virtual node
	MeshModel                   // its edges, each linked to all others
	ProxyModel                  // one virtual node, for a whole level-1 area
	zoneModels                  // counts them
)

func (m ZoneModel) String() string {
	return [zoneModels]string{NodeModel: "node", MeshModel: "mesh", ProxyModel: "area-proxy"}[m]
}

// ZoneStatus is our sub-TLV for what the draft lacks. Every member repeats the
// newest command and order that it knows, so both outlive their authors.
type ZoneStatus struct {
	Token     ZoneToken
	Command   ZoneCommand
	Order     ZoneOrder
	Confirmed bool // this member has carried out Order
	// Shown is set while the member's LSPs belong outside whatever the rest of
	// the zone does: it has not yet joined a hidden zone, or was cut off from it.
	Shown bool
	Turn  Turn // the zone's turn, which only its leader sends
}

// ZoneToken stands for a member outside the zone, where its system ID must not be seen.
type ZoneToken uint64

// ZoneCommand is what an operator asked for. The highest counter wins.
type ZoneCommand struct {
	Counter uint32
	Hide    bool
	Prepare bool // stop half way, with the members and the virtual entity both in view
}

// ZoneOrder is the point on the walk that the leader has ordered. The highest
// counter wins.
type ZoneOrder struct {
	Counter      uint32
	Stage        ZoneStage
	Backward     bool // it was reached walking towards a visible zone
	CrossingCost Metric
	RampSteps    uint16
	Seceded      bool // the zone is cut in two, and this half has left it
}

// ZoneStage is a point on the walk. Each is a correct steady state.
type ZoneStage uint8

// The stages, from visible to hidden. A number is both the place on the walk and the value on the wire.
const (
	StageVisible    ZoneStage = iota
	StageWithdrawn            // the virtual node is purged, and the purge may still be on its way
	StageOffered              // the virtual node exists, and costs too much to be used
	StageRamp                 // its crossing cost is anywhere down to 0
	StageHandedOver           // edges speak as the virtual node
	StageFiltered             // edges send nothing of a member
	StagePurged               // edges purge members outside, and the purges may still be on their way
	StageHidden
	zoneStages // counts them
)

func (s ZoneStage) String() string {
	return [zoneStages]string{
		StageVisible:    "visible",
		StageWithdrawn:  "withdrawn",
		StageOffered:    "offered",
		StageRamp:       "ramp",
		StageHandedOver: "handed-over",
		StageFiltered:   "filtered",
		StagePurged:     "purged",
		StageHidden:     "hidden",
	}[s]
}

const (
	zoneEdgeFlag      = 0x08
	zoneOperationMask = 0x07

	subZoneNeighbors  = 1
	subZoneEndSystems = 2
	subZoneStatus     = 128
	subZoneSubnets    = 129
	subZoneKind       = 130
	subZoneProxyID    = 131
	subZoneDraining   = 132
	subZoneSummaries  = 133
	subZoneIncomplete = 134
	subZoneCandidate  = 135

	statusHide      = 0x01
	statusBackward  = 0x02
	statusConfirmed = 0x04
	statusPrepare   = 0x08
	statusSeceded   = 0x10
	statusShown     = 0x20
	statusTurnShift = 6

	subnetIPv6 = 6
	subnetIPv4 = 4

	// As many as fit in one TLV beside its eight fixed bytes.
	neighborsPerSubTLV = 24
	subnetsPerSubTLV   = 13
)

// Code implements [TLV].
func (z Zone) Code() Code { return z.Type }

func (z Zone) items(list []item) []item {
	head := binary.BigEndian.AppendUint32([]byte{0, 0}, uint32(z.ID))
	head = append(head, 0, bit(z.Edge, zoneEdgeFlag)|byte(z.Operation))
	start := len(list)
	add := func(code Code, value []byte) {
		list = append(list, item{z.Type, head, []byte{byte(code)}, appendSub(nil, code, value)})
	}
	if z.Status != nil {
		add(subZoneStatus, z.Status.append(nil))
	}
	if z.Kind.Levels != 0 {
		add(subZoneKind, []byte{byte(z.Kind.Model), byte(z.Kind.Levels)})
	}
	if z.ProxyID != (SystemID{}) {
		add(subZoneProxyID, z.ProxyID[:])
	}
	if z.Draining {
		add(subZoneDraining, nil)
	}
	if z.Incomplete {
		add(subZoneIncomplete, nil)
	}
	if z.Candidate {
		add(subZoneCandidate, []byte{z.Priority})
	}
	for chunk := range slices.Chunk(z.Neighbors, neighborsPerSubTLV) {
		add(subZoneNeighbors, encodeZoneNeighbors(chunk))
	}
	for chunk := range slices.Chunk(z.EndSystems, neighborsPerSubTLV) {
		add(subZoneEndSystems, encodeZoneNeighbors(chunk))
	}
	for chunk := range slices.Chunk(z.Subnets, subnetsPerSubTLV) {
		add(subZoneSubnets, encodeSubnets(chunk))
	}
	for chunk := range slices.Chunk(z.Summaries, subnetsPerSubTLV) {
		add(subZoneSummaries, encodeSubnets(chunk))
	}
	if len(list) == start {
		list = append(list, item{code: z.Type, head: head})
	}
	return list
}

// AppendSteadyZone appends the value of a valid Zone ID TLV, less what changes
// along the walk: the operation, and the content of the status.
func AppendSteadyZone(b, value []byte) []byte {
	const flagsAt = 7
	b = append(append(b, value[:flagsAt]...), value[flagsAt]&zoneEdgeFlag)
	for subs := value[flagsAt+1:]; len(subs) >= 2; {
		size := min(2+int(subs[1]), len(subs))
		b = append(b, subs[0])
		if subs[0] != subZoneStatus {
			b = append(b, subs[1:size]...)
		}
		subs = subs[size:]
	}
	return b
}

func encodeZoneNeighbors(list []ZoneNeighbor) []byte {
	var b []byte
	for _, n := range list {
		b = appendUint24(appendNodeID(b, n.ID), n.Metric)
	}
	return b
}

func encodeSubnets(list []netip.Prefix) []byte {
	var b []byte
	for _, p := range list {
		family := byte(subnetIPv4)
		if p.Addr().Is6() {
			family = subnetIPv6
		}
		b = appendPrefixBytes(append(b, family, byte(p.Bits())), p)
	}
	return b
}

func (s *ZoneStatus) append(b []byte) []byte {
	flags := bit(s.Command.Hide, statusHide) | bit(s.Command.Prepare, statusPrepare) |
		bit(s.Order.Backward, statusBackward) | bit(s.Order.Seceded, statusSeceded) |
		bit(s.Confirmed, statusConfirmed) | bit(s.Shown, statusShown)
	b = append(b, flags|byte(s.Turn)<<statusTurnShift)
	b = binary.BigEndian.AppendUint64(b, uint64(s.Token))
	b = binary.BigEndian.AppendUint32(b, s.Command.Counter)
	b = binary.BigEndian.AppendUint32(b, s.Order.Counter)
	b = appendUint24(append(b, byte(s.Order.Stage)), s.Order.CrossingCost)
	return binary.BigEndian.AppendUint16(b, s.Order.RampSteps)
}

func decodeZone(code Code, r *reader) TLV { return readZone(code, r) }

// ReadZone is [ZoneCodes.Interpret] for the value of a Zone ID TLV, with less garbage.
func (c ZoneCodes) ReadZone(value []byte) (_ Zone, valid bool) {
	r := reader{data: value}
	z := readZone(c.Zone, &r)
	return z, r.problem == ""
}

func readZone(code Code, r *reader) Zone {
	if r.uint16() != 0 {
		r.fail("the zone ID is above 32 bits")
	}
	z := Zone{Type: code, ID: ZoneID(r.uint32())}
	flags := byte(r.uint16())
	z.Edge = flags&zoneEdgeFlag != 0
	z.Operation = ZoneOperation(flags & zoneOperationMask)
	if z.Operation > OperationR {
		r.fail(fmt.Sprintf("operation %d is unknown", flags&zoneOperationMask))
	}
	for code, sub := range r.subTLVs {
		switch code {
		case subZoneNeighbors:
			z.Neighbors = appendZoneNeighbors(z.Neighbors, sub)
		case subZoneEndSystems:
			z.EndSystems = appendZoneNeighbors(z.EndSystems, sub)
		case subZoneStatus:
			z.Status = decodeZoneStatus(sub)
		case subZoneKind:
			z.Kind = ZoneKind{ZoneModel(sub.byte()), Levels(sub.byte()) & BothLevels}
			if z.Kind.Model >= zoneModels {
				sub.fail("the model is unknown")
			}
		case subZoneDraining:
			z.Draining = true
		case subZoneIncomplete:
			z.Incomplete = true
		case subZoneCandidate:
			z.Candidate = true
			z.Priority = sub.byte()
		case subZoneProxyID:
			z.ProxyID = sub.systemID()
		case subZoneSubnets:
			z.Subnets = appendSubnets(z.Subnets, sub)
		case subZoneSummaries:
			z.Summaries = appendSubnets(z.Summaries, sub)
		}
	}
	return z
}

func appendSubnets(list []netip.Prefix, r *reader) []netip.Prefix {
	for r.more() {
		family, bits := r.byte(), r.byte()
		list = append(list, r.prefix(family == subnetIPv6, int(bits)))
	}
	return list
}

func appendZoneNeighbors(list []ZoneNeighbor, r *reader) []ZoneNeighbor {
	for r.more() {
		list = append(list, ZoneNeighbor{r.nodeID(), r.uint24()})
	}
	return list
}

func decodeZoneStatus(r *reader) *ZoneStatus {
	flags := r.byte()
	s := &ZoneStatus{
		Token:   ZoneToken(r.uint64()),
		Command: ZoneCommand{Counter: r.uint32(), Hide: flags&statusHide != 0, Prepare: flags&statusPrepare != 0},
		Order: ZoneOrder{
			Counter:      r.uint32(),
			Stage:        ZoneStage(r.byte()),
			Backward:     flags&statusBackward != 0,
			CrossingCost: r.uint24(),
			RampSteps:    r.uint16(),
			Seceded:      flags&statusSeceded != 0,
		},
		Confirmed: flags&statusConfirmed != 0,
		Shown:     flags&statusShown != 0,
		Turn:      Turn(flags >> statusTurnShift),
	}
	if s.Order.Stage >= zoneStages || s.Turn > TurnHeld {
		r.fail("the stage or the turn is unknown")
	}
	return s
}
