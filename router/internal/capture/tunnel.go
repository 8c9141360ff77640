package capture

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
)

const (
	// MaxTunnels is how many tunnels, one in the other, a PDU is looked for in.
	MaxTunnels = 8

	// VXLANPort is that of RFC 7348 section 5.
	VXLANPort = 4789
	// LinuxVXLANPort is what Linux uses for a device that is given no port.
	LinuxVXLANPort = 8472

	greOSI = 0x00FE // the GRE protocol type of a PDU with no link header
)

// Why a packet that may hold IS-IS is not read.
var (
	errLaterFragment = errors.New("it is a later fragment of an IP packet, and fragments are not reassembled")
	errTooDeep       = fmt.Errorf("it has more than the limit of %d tunnels, one in the other", MaxTunnels)
	errGREHeader     = errors.New("its GRE header is cut short or malformed")
	errVXLANHeader   = errors.New("its VXLAN header is cut short")
)

type tunnelType string

const (
	greTunnel   tunnelType = "gre"
	vxlanTunnel tunnelType = "vxlan"
)

// A tunnel is one layer of encapsulation, and the frame that it carries.
type tunnel struct {
	kind                tunnelType
	vlans               []uint16 // the VLANs of the frame that carries the tunnel
	source, destination netip.Addr
	key, vni            *uint32 // GRE's key, which is optional, and VXLAN's VNI
	fragmented          bool    // the rest of the inner frame is in other packets
	inner               frame
}

// openTunnels returns the innermost frame of a packet, and the tunnels around it from the outside in.
func openTunnels(f frame, vxlanPorts []uint16) (frame, []tunnel, error) {
	var tunnels []tunnel
	for {
		d, isIP := readIP(f.ip)
		if !isIP {
			return f, tunnels, nil
		}
		t, err := readTunnel(d, vxlanPorts)
		if t == nil {
			return frame{}, nil, err
		}
		if len(tunnels) == MaxTunnels {
			return frame{}, nil, errTooDeep
		}
		t.vlans = f.vlans
		t.source = d.source
		t.destination = d.destination
		t.fragmented = d.moreFragments
		tunnels = append(tunnels, *t)
		f = t.inner
	}
}

// readTunnel returns neither a tunnel nor an error for a datagram of another protocol.
func readTunnel(d datagram, vxlanPorts []uint16) (*tunnel, error) {
	isGRE := d.protocol == layers.IPProtocolGRE
	isUDP := d.protocol == layers.IPProtocolUDP
	switch {
	case d.laterFragment && (isGRE || isUDP || d.protocol == layers.IPProtocolIPv6Destination):
		return nil, errLaterFragment
	case isGRE:
		return readGRE(d.payload)
	case isUDP:
		return readVXLAN(d.payload, vxlanPorts)
	}
	return nil, nil
}

// readGRE reads the header of RFC 2784, with the key and sequence number of RFC 2890.
func readGRE(b []byte) (*tunnel, error) {
	var header layers.GRE
	if err := header.DecodeFromBytes(b, gopacket.NilDecodeFeedback); err != nil {
		return nil, errGREHeader
	}
	t := &tunnel{kind: greTunnel, inner: grePayload(header.Protocol, header.Payload)}
	if header.KeyPresent {
		t.key = new(header.Key)
	}
	return t, nil
}

func grePayload(protocol layers.EthernetType, b []byte) frame {
	switch protocol {
	case greOSI:
		return frame{pdu: isis(b)}
	case layers.EthernetTypeTransparentEthernetBridging:
		return ethernet(b)
	case layers.EthernetTypeIPv4, layers.EthernetTypeIPv6:
		return frame{ip: b}
	}
	return frame{}
}

// readVXLAN starts at the UDP header.
func readVXLAN(b []byte, ports []uint16) (*tunnel, error) {
	var udp layers.UDP
	isUDP := udp.DecodeFromBytes(b, gopacket.NilDecodeFeedback) == nil
	if !isUDP || !slices.Contains(ports, uint16(udp.DstPort)) {
		return nil, nil
	}
	var header layers.VXLAN
	if err := header.DecodeFromBytes(udp.Payload, gopacket.NilDecodeFeedback); err != nil {
		return nil, errVXLANHeader
	}
	return &tunnel{kind: vxlanTunnel, vni: new(header.VNI), inner: ethernet(header.Payload)}, nil
}
