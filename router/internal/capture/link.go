package capture

import (
	"bytes"
	"encoding/binary"
	"fmt"

	"github.com/gopacket/gopacket/layers"

	"isis-ttz/router/internal/pdu"
)

const (
	linkJuniperEthernet layers.LinkType = 178
	linkJuniperHDLC     layers.LinkType = 181

	macLen = len(pdu.MAC{})
	osiLLC = "\xFE\xFE\x03"
)

// A frame is a PDU or an IP packet, and what its link layer says about it.
type frame struct {
	source, destination []byte // MAC addresses, where the link type has them
	vlans               []uint16
	pdu                 []byte // nil if the frame is not IS-IS
	ip                  []byte // nil if it is not IP, which may hold a tunnel
}

// unwrap takes the link layer off a packet.
func unwrap(kind layers.LinkType, b []byte) (frame, error) {
	switch kind {
	case layers.LinkTypeEthernet:
		return ethernet(b), nil
	case layers.LinkTypeLinuxSLL:
		return cooked(b), nil
	case layers.LinkTypeLinuxSLL2:
		return cooked2(b), nil
	case layers.LinkTypeC_HDLC:
		return ciscoHDLC(b), nil
	case layers.LinkTypeRaw, layers.LinkTypeIPv4, layers.LinkTypeIPv6:
		return frame{ip: b}, nil
	case linkJuniperEthernet:
		return juniper(b, ethernet), nil
	case linkJuniperHDLC:
		return juniper(b, ciscoHDLC), nil
	}
	const known = "Ethernet, Linux cooked, raw IP, Cisco HDLC or Juniper"
	return frame{}, fmt.Errorf("link type %d is not %s", uint16(kind), known)
}

func ethernet(b []byte) frame {
	if len(b) < 14 {
		return frame{}
	}
	return frame{destination: b[:macLen], source: b[macLen:12]}.withPayload(binary.BigEndian.Uint16(b[12:]), b[14:])
}

func cooked(b []byte) (f frame) {
	if len(b) < 16 {
		return f
	}
	if int(b[5]) == macLen {
		f.source = b[6:][:macLen]
	}
	return f.withCookedPayload(binary.BigEndian.Uint16(b[2:]), binary.BigEndian.Uint16(b[14:]), b[16:])
}

func cooked2(b []byte) (f frame) {
	if len(b) < 20 {
		return f
	}
	if int(b[11]) == macLen {
		f.source = b[12:][:macLen]
	}
	return f.withCookedPayload(binary.BigEndian.Uint16(b[8:]), binary.BigEndian.Uint16(b), b[20:])
}

// withCookedPayload reads what follows a cooked header. On a GRE device, its
// protocol is that of the GRE header which Linux has taken off.
func (f frame) withCookedPayload(device, protocol uint16, b []byte) frame {
	const deviceGRE, deviceIPv6GRE = 778, 823 // Linux's ARPHRD_IPGRE and ARPHRD_IP6GRE
	if (device == deviceGRE || device == deviceIPv6GRE) && !bytes.HasPrefix(b, []byte(osiLLC)) {
		return grePayload(layers.EthernetType(protocol), b)
	}
	return f.withPayload(protocol, b)
}

// withPayload reads what follows a length or type field. For IS-IS any value that
// is no EtherType will do: a cooked capture has 4 there on the way in, and the
// length on the way out. The PDU has a length of its own, so padding does no harm.
func (f frame) withPayload(kind uint16, b []byte) frame {
	const (
		minEtherType = 0x0600
		jumboLLC     = 0x8870
		vlanIDMask   = 0x0FFF
	)
	for (kind == 0x8100 || kind == 0x88A8 || kind == 0x9100) && len(b) >= 4 { // 802.1Q, 802.1ad and its forerunner
		f.vlans = append(f.vlans, binary.BigEndian.Uint16(b)&vlanIDMask)
		kind = binary.BigEndian.Uint16(b[2:])
		b = b[4:]
	}
	if payload, ok := bytes.CutPrefix(b, []byte(osiLLC)); ok && (kind < minEtherType || kind == jumboLLC) {
		f.pdu = isis(payload)
	}
	if isIPType(kind) {
		f.ip = b
	}
	return f
}

func isIPType(etherType uint16) bool {
	return etherType == uint16(layers.EthernetTypeIPv4) || etherType == uint16(layers.EthernetTypeIPv6)
}

func ciscoHDLC(b []byte) frame {
	const osi = 0xFEFE
	if len(b) < 6 {
		return frame{}
	}
	switch protocol := binary.BigEndian.Uint16(b[2:]); {
	case isIPType(protocol):
		return frame{ip: b[4:]}
	case protocol != osi:
		return frame{}
	case b[5] == pdu.Discriminator: // Cisco puts a byte of padding first
		return frame{pdu: b[5:]}
	}
	return frame{pdu: isis(b[4:])}
}

func juniper(b []byte, inner func([]byte) frame) frame {
	const (
		hasExtensions = 0x80
		noLinkHeader  = 0x02
	)
	b, ok := bytes.CutPrefix(b, []byte("MGC"))
	if !ok || len(b) < 3 {
		return frame{}
	}
	flags, b := b[0], b[1:]
	if flags&hasExtensions != 0 {
		b = b[min(len(b), 2+int(binary.BigEndian.Uint16(b))):]
	}
	if flags&noLinkHeader != 0 { // four bytes name the protocol instead
		b = b[min(len(b), 4):]
		return frame{pdu: isis(b), ip: b} // the first byte tells which of the two it is
	}
	return inner(b)
}

// isis tells IS-IS from the other OSI protocols.
func isis(b []byte) []byte {
	if len(b) == 0 || b[0] != pdu.Discriminator {
		return nil
	}
	return b
}
