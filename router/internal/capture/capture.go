// Package capture owns the reading of packet captures: it finds the IS-IS in a
// pcap or pcapng file, in GRE and VXLAN too, and prints it for people or as JSON.
// It reads each packet by itself, and knows nothing of a running router.
package capture

import (
	"errors"
	"fmt"
	"io"

	"isis-ttz/router/internal/pdu"
)

// Options say how to decode.
type Options struct {
	JSON      bool // one object a line and PDU
	ZoneCodes pdu.ZoneCodes
	VXLANPort uint16 // a UDP port of VXLAN beside the two usual ones, or 0
	// Note, unless it is nil, is told what the output does not show: why packets
	// are left out, once for each cause, and that a capture has no IS-IS.
	Note func(string)
}

func (o Options) note(format string, args ...any) {
	if o.Note != nil {
		o.Note(fmt.Sprintf(format, args...))
	}
}

func (o Options) vxlanPorts() []uint16 {
	ports := []uint16{VXLANPort, LinuxVXLANPort}
	if o.VXLANPort != 0 {
		ports = append(ports, o.VXLANPort)
	}
	return ports
}

// Decode prints each IS-IS PDU of a capture as soon as it has read it. A
// malformed PDU is printed as such. From a damaged file, or one with a link
// type that it does not know, it prints all it can before it returns an error.
func Decode(out io.Writer, in io.Reader, o Options) error {
	var text []byte
	var unsupported error
	var packetCount, pduCount int
	vxlanPorts := o.vxlanPorts()
	noted := map[error]bool{}
	for p, err := range packets(in) {
		if err != nil {
			return errors.Join(unsupported, err)
		}
		packetCount++
		f, err := unwrap(p.linkType, p.data)
		if err != nil && unsupported == nil {
			unsupported = fmt.Errorf("packet %d: %w", p.number, err)
		}
		f, tunnels, err := openTunnels(f, vxlanPorts)
		if err != nil && !noted[err] {
			noted[err] = true
			o.note("packet %d is left out, as is any other like it: %v", p.number, err)
		}
		if f.pdu == nil {
			continue
		}
		pduCount++
		if description := describe(p, f, tunnels, o.ZoneCodes); o.JSON {
			text = append(description.appendJSON(text[:0]), '\n')
		} else {
			text = description.appendLines(text[:0], 0)
		}
		if _, err := out.Write(text); err != nil {
			return err
		}
	}
	if pduCount == 0 && unsupported == nil {
		noun := "packets"
		if packetCount == 1 {
			noun = "packet"
		}
		o.note("no IS-IS found in %d %s", packetCount, noun)
	}
	return unsupported
}
