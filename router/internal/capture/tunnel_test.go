package capture

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/gopacket/gopacket/layers"

	"isis-ttz/router/internal/kernel/kerneltest"
	"isis-ttz/router/internal/pdu"
)

// The packets of these tests are written as strings of bytes, each header around its payload.
const (
	protocolUDP, protocolGRE                        = 17, 47
	hopByHop, routing, fragment, destinationOptions = 0, 43, 44, 60

	typeIPv4, typeIPv6, typeOSI, typeBridged = "\x08\x00", "\x86\xdd", "\x00\xfe", "\x65\x58"
	plainGRE                                 = "\x00\x00"
)

func be16(n int) string { return string(binary.BigEndian.AppendUint16(nil, uint16(n))) }

func addresses(source, destination string) string {
	return string(netip.MustParseAddr(source).AsSlice()) + string(netip.MustParseAddr(destination).AsSlice())
}

// ipv4Fragment takes the word that has the flags and the offset.
func ipv4Fragment(protocol byte, offset int, payload string) string {
	return "\x45\x00" + be16(20+len(payload)) + "\x00\x01" + be16(offset) + string([]byte{64, protocol, 0, 0}) +
		addresses("192.0.2.1", "192.0.2.2") + payload
}

func ipv4(protocol byte, payload string) string { return ipv4Fragment(protocol, 0, payload) }

func ipv6(next byte, payload string) string {
	return "\x60\x00\x00\x00" + be16(len(payload)) + string([]byte{next, 64}) +
		addresses("2001:db8::1", "2001:db8::2") + payload
}

// extension is an IPv6 extension header of 8 bytes, whose options are padding.
func extension(next byte, payload string) string {
	return string([]byte{next, 0, 1, 4, 0, 0, 0, 0}) + payload
}

func fragmentHeader(next byte, offset int, payload string) string {
	return string([]byte{next, 0}) + be16(offset) + "\x00\x00\x00\x01" + payload
}

func vxlan(port int, frame string) string {
	return be16(50000) + be16(port) + be16(16+len(frame)) + "\x00\x00" + "\x08\x00\x00\x00\x01\x02\x03\x00" + frame
}

func overIPv4(protocol byte, payload string) string {
	return testMACs + typeIPv4 + ipv4(protocol, payload)
}
func overIPv6(next byte, payload string) string { return testMACs + typeIPv6 + ipv6(next, payload) }

func tunnelledLSP() string { return string(testLSP(pdu.Hostname("r6"))) }

// nestedGRE is an IPv4 packet that has the LSP in so many tunnels.
func nestedGRE(depth int) string {
	packet := ipv4(protocolGRE, plainGRE+typeOSI+tunnelledLSP())
	for range depth - 1 {
		packet = ipv4(protocolGRE, plainGRE+typeIPv4+packet)
	}
	return packet
}

type tunnelCase struct {
	kind    layers.LinkType
	packet  string
	link    string // what the PDU's line has between its time and its LSP ID
	tunnels string
}

func tunnelCases() map[string]tunnelCase {
	const (
		ethernet       = layers.LinkTypeEthernet
		ends4, ends6   = " source=192.0.2.1 destination=192.0.2.2", " source=2001:db8::1 destination=2001:db8::2"
		gre4, gre6     = "  gre" + ends4 + "\n", "  gre" + ends6 + "\n"
		keyed          = "  gre" + ends4 + " key=7\n"
		vxlan4, vxlan6 = "  vxlan" + ends4 + " vni=66051\n", "  vxlan" + ends6 + " vni=66051\n"
		macs           = " source_mac=02:00:00:00:00:01 destination_mac=09:00:2b:00:00:05"

		checksum, key, sequence = "\x00\x00\x00\x00", "\x00\x00\x00\x07", "\x83\x00\x00\x09"
		cookedGRE               = "\x00\x00\x03\x0a\x00\x04\xc0\x00\x02\x01\x00\x00\x00\x00"
	)
	lsp := tunnelledLSP()
	osi := plainGRE + typeOSI + lsp
	frame := string(onEthernet([]byte(lsp)))
	tagged := func(vlan int, frame string) string { return testMACs + "\x81\x00" + be16(vlan) + frame[len(testMACs):] }
	cooked2 := func(device int) string {
		return typeOSI + "\x00\x00\x00\x00\x00\x05" + be16(device) + string(make([]byte, 10))
	}
	routingHeader := string([]byte{destinationOptions, 0, 253, 0, 0, 0, 0, 0})
	extensions := extension(routing, routingHeader+extension(protocolGRE, osi))
	return map[string]tunnelCase{
		"GRE":                  {ethernet, overIPv4(protocolGRE, osi), "", gre4},
		"GRE, checksum":        {ethernet, overIPv4(protocolGRE, "\x80\x00"+typeOSI+checksum+lsp), "", gre4},
		"GRE, key":             {ethernet, overIPv4(protocolGRE, "\x20\x00"+typeOSI+key+lsp), "", keyed},
		"GRE, sequence number": {ethernet, overIPv4(protocolGRE, "\x10\x00"+typeOSI+sequence+lsp), "", gre4},
		"GRE, all three": {
			ethernet, overIPv4(protocolGRE, "\xb0\x00"+typeOSI+checksum+key+sequence+lsp), "", keyed,
		},
		"GRE, bridged":      {ethernet, overIPv4(protocolGRE, plainGRE+typeBridged+frame), macs, gre4},
		"GRE, IPv6":         {ethernet, overIPv6(protocolGRE, osi), "", gre6},
		"IPv6 extensions":   {ethernet, overIPv6(hopByHop, extensions), "", gre6},
		"the only fragment": {ethernet, overIPv6(fragment, fragmentHeader(protocolGRE, 0, osi)), "", gre6},
		"VXLAN":             {ethernet, overIPv4(protocolUDP, vxlan(4789, frame)), macs, vxlan4},
		"VXLAN, IPv6":       {ethernet, overIPv6(protocolUDP, vxlan(4789, frame)), macs, vxlan6},
		"VXLAN of Linux":    {ethernet, overIPv4(protocolUDP, vxlan(8472, frame)), macs, vxlan4},
		"VLANs outside and inside": {
			ethernet, tagged(10, overIPv4(protocolUDP, vxlan(4789, tagged(20, frame)))),
			macs + " vlans=20", "  vxlan" + ends4 + " vni=66051 vlans=10\n",
		},
		"GRE in VXLAN": {
			ethernet, overIPv6(protocolUDP, vxlan(4789, overIPv4(protocolGRE, osi))), "", vxlan6 + gre4,
		},
		"as deep as it may": {ethernet, testMACs + typeIPv4 + nestedGRE(8), "", strings.Repeat(gre4, 8)},
		"raw IP":            {layers.LinkTypeRaw, ipv6(protocolGRE, osi), "", gre6},
		"raw IPv4":          {layers.LinkTypeIPv4, ipv4(protocolGRE, osi), "", gre4},
		"raw IPv6":          {layers.LinkTypeIPv6, ipv6(protocolGRE, osi), "", gre6},
		"HDLC":              {layers.LinkTypeC_HDLC, "\x0f\x00" + typeIPv4 + ipv4(protocolGRE, osi), "", gre4},
		"Juniper":           {linkJuniperEthernet, "MGC\x03\x02\x00\x00\x00" + ipv4(protocolGRE, osi), "", gre4},
		"on a GRE device":   {layers.LinkTypeLinuxSLL, cookedGRE + typeOSI + lsp, "", ""},
		"GRE on one":        {layers.LinkTypeLinuxSLL, cookedGRE + typeIPv4 + ipv4(protocolGRE, osi), "", gre4},
		"on one, cooked v2": {layers.LinkTypeLinuxSLL2, cooked2(778) + lsp, "", ""},
		"on one over IPv6":  {layers.LinkTypeLinuxSLL2, cooked2(823) + lsp, "", ""},
	}
}

// decodeWithNotes returns the text and the notes of a capture that can be read.
func decodeWithNotes(t *testing.T, o Options, kind layers.LinkType, packets ...string) (text string, notes []string) {
	t.Helper()
	var records [][]byte
	for _, p := range packets {
		records = append(records, []byte(p))
	}
	var out strings.Builder
	o.Note = func(note string) { notes = append(notes, note) }
	must(t, Decode(&out, bytes.NewReader(pcap(t, kind, records...)), o))
	return out.String(), notes
}

func TestTunnels(t *testing.T) {
	const start = "l2-lsp frame=1 time=1970-01-01T00:00:01.000005Z"
	for name, c := range tunnelCases() {
		t.Run(name, func(t *testing.T) {
			got, notes := decodeWithNotes(t, Options{}, c.kind, c.packet)
			heading, below, _ := strings.Cut(got, "\n")
			sound := strings.HasPrefix(heading, start+c.link+" lsp_id=") &&
				strings.Contains(heading, "checksum_ok=true")
			if !sound || !strings.HasPrefix(below, c.tunnels+"  hostname") || notes != nil {
				t.Errorf("got\n%swith the notes %q; want%s and\n%s", got, notes, c.link, c.tunnels)
			}
			for n := range len(c.packet) {
				got, _ := decodeWithNotes(t, Options{}, c.kind, c.packet[:n])
				if got != "" && !strings.HasPrefix(got, "malformed") {
					t.Errorf("the first %d bytes give %q", n, got)
				}
			}
		})
	}
}

func TestTunnelsAgreeWithTshark(t *testing.T) {
	kerneltest.RequireTools(t, "tshark")
	var packets [][]byte
	for _, c := range tunnelCases() {
		if c.kind == layers.LinkTypeEthernet {
			packets = append(packets, []byte(c.packet))
		}
	}
	content := pcap(t, layers.LinkTypeEthernet, packets...)
	file := filepath.Join(t.TempDir(), "tunnels.pcap")
	must(t, os.WriteFile(file, content, 0o600))
	want, err := exec.Command("tshark", "-n", "-r", file, "-d", "udp.port==8472,vxlan", "-T", "fields",
		"-e", "isis.lsp.lsp_id", "-e", "isis.lsp.hostname",
		"-e", "gre.key", "-e", "vxlan.vni", "-e", "vlan.id").Output()
	must(t, err)

	out, err := decode(content, true)
	must(t, err)
	var got strings.Builder
	for line := range strings.Lines(out) {
		var lsp struct {
			ID       string `json:"lsp_id"`
			Hostname string
			VLANs    []json.Number
			Tunnels  []struct {
				Key   *uint32
				VNI   json.Number
				VLANs []json.Number
			}
		}
		must(t, json.Unmarshal([]byte(line), &lsp))
		var key, vni string
		var vlans []string
		for _, tunnel := range lsp.Tunnels {
			if tunnel.Key != nil {
				key = fmt.Sprintf("0x%08x", *tunnel.Key)
			}
			vni += tunnel.VNI.String()
			lsp.VLANs = append(tunnel.VLANs, lsp.VLANs...)
		}
		for _, vlan := range lsp.VLANs {
			vlans = append(vlans, vlan.String())
		}
		fmt.Fprintf(&got, "%s\t%s\t%s\t%s\t%s\n", lsp.ID, lsp.Hostname, key, vni, strings.Join(vlans, ","))
	}
	if diff := cmp.Diff(string(want), got.String()); diff != "" {
		t.Errorf("-tshark +ours:\n%s", diff)
	}
}

func TestFragmentsAreNamedAndNotMisread(t *testing.T) {
	// The later fragment has what looks like a whole packet of GRE.
	whole := plainGRE + typeOSI + tunnelledLSP()
	const more4, more6, offset4, offset6 = 0x2000, 1, 4, 32
	for name, packets := range map[string][2]string{
		"IPv4": {ipv4Fragment(protocolGRE, more4, whole[:32]), ipv4Fragment(protocolGRE, offset4, whole)},
		"IPv6": {
			ipv6(fragment, fragmentHeader(protocolGRE, more6, whole[:32])),
			ipv6(fragment, fragmentHeader(protocolGRE, offset6, whole)),
		},
		"IPv6 with options": {
			ipv6(fragment, fragmentHeader(destinationOptions, more6, extension(protocolGRE, whole[:24]))),
			ipv6(fragment, fragmentHeader(destinationOptions, offset6, extension(protocolGRE, whole))),
		},
		"around another tunnel": {
			ipv4Fragment(protocolGRE, more4, plainGRE+typeIPv4+ipv4(protocolGRE, whole)[:52]),
			ipv4Fragment(protocolGRE, offset4, whole),
		},
	} {
		t.Run(name, func(t *testing.T) {
			got, notes := decodeWithNotes(t, Options{}, layers.LinkTypeRaw, packets[0], packets[1], packets[1])
			named := strings.HasPrefix(got, "malformed frame=1") &&
				strings.Contains(got, "first fragment of an IP packet")
			if !named || strings.Contains(got, "frame=2") {
				t.Errorf("got\n%s", got)
			}
			const note = "packet 2 is left out, as is any other like it: it is a later fragment"
			if len(notes) != 1 || !strings.HasPrefix(notes[0], note) {
				t.Errorf("the notes are %q", notes)
			}
		})
	}
}

func TestACaptureWithNoISISSaysSo(t *testing.T) {
	lsp := tunnelledLSP()
	for name, c := range map[string]struct{ packet, cause string }{
		"TCP":                 {ipv4(6, plainGRE+typeOSI+lsp), ""},
		"another UDP port":    {ipv4(protocolUDP, vxlan(14789, string(onEthernet([]byte(lsp))))), ""},
		"ES-IS in GRE":        {ipv4(protocolGRE, plainGRE+typeOSI+"\x82"+lsp), ""},
		"MPLS in GRE":         {ipv4(protocolGRE, plainGRE+"\x88\x47"+lsp), ""},
		"behind the IP's end": {ipv4(protocolGRE, plainGRE+typeOSI) + lsp, ""},
		"too deep":            {nestedGRE(9), "limit of 8 tunnels"},
		"half a GRE header":   {ipv4(protocolGRE, "\x20\x00"+typeOSI), "GRE header is cut short"},
		"half a VXLAN header": {ipv4(protocolUDP, vxlan(4789, "")[:12]), "VXLAN header is cut short"},
	} {
		t.Run(name, func(t *testing.T) {
			got, notes := decodeWithNotes(t, Options{}, layers.LinkTypeRaw, c.packet, c.packet)
			all := strings.Join(notes, "\n")
			wanted := 1
			if c.cause != "" {
				wanted++
			}
			explained := strings.Contains(all, c.cause) && strings.HasSuffix(all, "no IS-IS found in 2 packets")
			if got != "" || len(notes) != wanted || !explained {
				t.Errorf("got %q, with the notes %q", got, notes)
			}
		})
	}
}

func TestVXLANOnAnotherPort(t *testing.T) {
	packet := ipv4(protocolUDP, vxlan(14789, string(onEthernet(testLSP()))))
	got, _ := decodeWithNotes(t, Options{VXLANPort: 14789}, layers.LinkTypeRaw, packet)
	if !strings.HasPrefix(got, "l2-lsp") {
		t.Errorf("got %q", got)
	}
}
