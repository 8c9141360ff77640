package kernel

import (
	"encoding/binary"
	"slices"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

const (
	labelBits     = 20
	labelShift    = 12 // the label's position in an entry of a label stack (RFC 3032 section 2.1)
	bottomOfStack = 1 << 8

	// maxLabelHops fit the one page that the kernel gives a label's route.
	maxLabelHops = 64
	// loopbackIndex is the same in every network namespace.
	loopbackIndex = 1
)

// kernelHops are a route's next hops as the kernel has them. A segment that ends
// here is popped into the loopback, from which the rest is received again.
func kernelHops(r state.LabelRoute) []state.LabelHop {
	if r.Local {
		return []state.LabelHop{{NextHop: state.NextHop{Link: loopbackIndex}, Out: pdu.ImplicitNull}}
	}
	hops := slices.Clone(r.NextHops[:min(len(r.NextHops), maxLabelHops)])
	for i := range hops {
		// Every gateway of a label is taken to be on its link, and the kernel keeps no link's name.
		hops[i].OnLink = false
		hops[i].Interface = ""
	}
	return hops
}

func (e *encoder) label(kind uint16, l pdu.Label) {
	e.bytes(kind, binary.BigEndian.AppendUint32(nil, uint32(l)<<labelShift|bottomOfStack)...)
}

func parseLabel(b []byte) pdu.Label { return pdu.Label(binary.BigEndian.Uint32(b) >> labelShift) }

// encodeLabel writes a label's route, or with no hops deletes it. how is NLM_F_REPLACE or NLM_F_EXCL.
func encodeLabel(e *encoder, label pdu.Label, hops []state.LabelHop, how uint16) {
	var header nl.RtMsg
	header.Family = unix.AF_MPLS
	header.Dst_len = labelBits
	header.Table = unix.RT_TABLE_MAIN
	header.Protocol = uint8(protocolISIS)
	header.Type = unix.RTN_UNICAST
	if len(hops) == 0 {
		e.begin(unix.RTM_DELROUTE, 0, header.Serialize())
	} else {
		e.begin(unix.RTM_NEWROUTE, unix.NLM_F_CREATE|how, header.Serialize())
	}
	e.label(unix.RTA_DST, label)

	if len(hops) == 1 {
		e.uint32(unix.RTA_OIF, uint32(hops[0].Link))
		encodeLabelHop(e, hops[0])
	} else if len(hops) > 1 {
		multipath := e.open(unix.RTA_MULTIPATH)
		for _, h := range hops {
			start := len(e.buffer) // a struct rtnexthop begins here
			e.buffer = binary.NativeEndian.AppendUint32(append(e.buffer, 0, 0, 0, 0), uint32(h.Link))
			encodeLabelHop(e, h)
			e.close(start)
		}
		e.close(multipath)
	}
}

func encodeLabelHop(e *encoder, h state.LabelHop) {
	if h.Out != pdu.ImplicitNull {
		e.label(unix.RTA_NEWDST, h.Out)
	}
	if h.Address.IsValid() {
		e.via(familyOf(h.Address), h.Address)
	}
}

// A foundLabel is a label's route in the kernel. It may be someone else's.
type foundLabel struct {
	label    pdu.Label
	protocol protocol
	hops     []state.LabelHop
}

func listLabels() ([]foundLabel, error) {
	var header nl.RtMsg
	header.Family = unix.AF_MPLS
	return dumpWith(unix.RTM_GETROUTE, unix.RTM_NEWROUTE, header.Serialize(), parseLabelRoute)
}

func parseLabelRoute(m []byte) (foundLabel, bool) {
	header := nl.DeserializeRtMsg(m)
	if header.Family != unix.AF_MPLS {
		return foundLabel{}, false
	}
	f := foundLabel{protocol: protocol(header.Protocol), hops: parseLabelHops(0, m[unix.SizeofRtMsg:])}
	for kind, value := range attributes(m[unix.SizeofRtMsg:]) {
		if kind == unix.RTA_DST {
			f.label = parseLabel(value)
		}
	}
	return f, true
}

func parseLabelHops(link state.LinkIndex, b []byte) (hops []state.LabelHop) {
	h := state.LabelHop{NextHop: state.NextHop{Link: link}, Out: pdu.ImplicitNull}
	for kind, value := range attributes(b) {
		switch kind {
		case unix.RTA_OIF:
			h.Link = state.LinkIndex(binary.NativeEndian.Uint32(value))
		case unix.RTA_VIA:
			h.Address = parseAddr(value[2:])
		case unix.RTA_NEWDST:
			h.Out = parseLabel(value)
		case unix.RTA_MULTIPATH:
			for record := range records(value, unix.SizeofRtNexthop) {
				link := state.LinkIndex(binary.NativeEndian.Uint32(record[4:]))
				hops = append(hops, parseLabelHops(link, record[unix.SizeofRtNexthop:])...)
			}
			return hops
		}
	}
	return []state.LabelHop{h}
}
