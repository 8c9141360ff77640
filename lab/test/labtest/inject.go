package labtest

import (
	"encoding/binary"
	"encoding/hex"
	"net"
	"slices"
	"strings"

	"golang.org/x/sys/unix"
)

// Inject sends an IS-IS PDU out of a node's interface, with that interface's
// address, so that the far end takes it for the node's own.
func (l *Lab) Inject(node, port string, pdu []byte) {
	l.t.Helper()
	if err := inNetworkOf(l.Node(node).PID, func() error { return send(port, pdu) }); err != nil {
		l.t.Fatalf("injecting at %s:%s: %v", node, port, err)
	}
}

func send(port string, pdu []byte) error {
	link, err := net.InterfaceByName(port)
	if err != nil {
		return err
	}
	socket, err := unix.Socket(unix.AF_PACKET, unix.SOCK_RAW|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return err
	}
	defer unix.Close(socket)
	allISs := []byte{0x09, 0x00, 0x2b, 0x00, 0x00, 0x05}
	llc := []byte{0xfe, 0xfe, 0x03}
	length := binary.BigEndian.AppendUint16(nil, uint16(len(llc)+len(pdu)))
	frame := slices.Concat(allISs, link.HardwareAddr, length, llc, pdu)
	return unix.Sendto(socket, frame, 0, &unix.SockaddrLinklayer{Ifindex: link.Index})
}

// TLV encodes one TLV.
func TLV(code byte, value ...byte) []byte { return append([]byte{code, byte(len(value))}, value...) }

// ForgeLSP encodes an LSP with a good checksum. The ID is as in 0000.0000.0001.00-00.
func ForgeLSP(level int, id string, sequence uint32, lifetime uint16, tlvs ...[]byte) []byte {
	const (
		headerLength   = 27
		idOffset       = 12
		checksumOffset = 24
	)
	lspID, err := hex.DecodeString(strings.NewReplacer(".", "", "-", "").Replace(id))
	if err != nil || len(lspID) != 8 {
		panic("not an LSP ID: " + id)
	}
	body := slices.Concat(tlvs...)
	pdu := []byte{0x83, headerLength, 1, 0, byte(16 + 2*level), 1, 0, 0}
	pdu = binary.BigEndian.AppendUint16(pdu, uint16(headerLength+len(body)))
	pdu = binary.BigEndian.AppendUint16(pdu, lifetime)
	pdu = binary.BigEndian.AppendUint32(append(pdu, lspID...), sequence)
	pdu = append(append(pdu, 0, 0, byte(2*level-1)), body...)

	// The Fletcher checksum of ISO 8473, from the LSP ID on. Its bytes are never 0.
	c0, c1 := 0, 0
	for _, b := range pdu[idOffset:] {
		c0 = (c0 + int(b)) % 255
		c1 = (c1 + c0) % 255
	}
	after := len(pdu) - checksumOffset - 1
	nonzero := func(n int) byte { return byte((n%255+254)%255 + 1) }
	pdu[checksumOffset], pdu[checksumOffset+1] = nonzero(after*c0-c1), nonzero(c1-(after+1)*c0)
	return pdu
}
