package capture

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/gopacket/gopacket/layers"

	"isis-ttz/router/internal/pdu"
)

// FuzzDecode wants the text and the JSON to agree on the PDUs and the error, and both to be printable.
func FuzzDecode(f *testing.F) {
	codes := pdu.DefaultZoneCodes()
	zoned := testLSP(pdu.Hostname("r61"), pdu.Zone{Type: codes.Zone, ID: 600, Status: &pdu.ZoneStatus{}},
		pdu.Virtual{Type: codes.Virtual})
	f.Add(pcap(f, layers.LinkTypeEthernet, everyTLV()...))
	f.Add(pcapng(f, layers.LinkTypeEthernet, everyTLV()...))
	f.Add(gzipped(f, pcap(f, layers.LinkTypeEthernet, onEthernet(zoned))))
	f.Add(pcap(f, layers.LinkTypeC_HDLC, append([]byte("\x8f\x00\xfe\xfe"), zoned...)))
	f.Add(pcap(f, linkJuniperEthernet, append([]byte("MGC\x80\x00\x00"), onEthernet(zoned)...)))
	for _, c := range tunnelCases() {
		f.Add(pcap(f, c.kind, []byte(c.packet)))
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		text, textErr := decode(file, false)
		objects, err := decode(file, true)
		unprintable := func(r rune) bool { return r != '\n' && !strconv.IsPrint(r) }
		if strings.ContainsFunc(fmt.Sprint(text, objects, err), unprintable) {
			t.Errorf("not printable: %q, %q, %q", text, objects, err)
		}
		for line := range strings.Lines(objects) {
			if !json.Valid([]byte(line)) {
				t.Errorf("not JSON: %s", line)
			}
		}
		headings := strings.Count(text, "\n") - strings.Count(text, "\n ")
		if count := strings.Count(objects, "\n"); headings != count || fmt.Sprint(textErr) != fmt.Sprint(err) {
			t.Errorf("the text has %d PDUs (%v), and the JSON %d (%v)", headings, textErr, count, err)
		}
	})
}
