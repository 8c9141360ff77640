package capture

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/gopacket/gopacket/layers"
)

// fields lays out numbers and bytes one after another.
func fields(order binary.ByteOrder, values ...any) (b []byte) {
	for _, v := range values {
		b, _ = binary.Append(b, order, v)
	}
	return b
}

func block(order binary.ByteOrder, kind uint32, values ...any) []byte {
	body := fields(order, values...)
	return fields(order, kind, uint32(len(body)+12), body, uint32(len(body)+12))
}

func section(order binary.ByteOrder) []byte {
	return block(order, sectionBlock, uint32(0x1A2B3C4D), []uint16{1, 0}, int64(-1))
}

func records(file []byte) (all []string) {
	for p, err := range packets(bytes.NewReader(file)) {
		if err != nil {
			return append(all, err.Error())
		}
		all = append(all, fmt.Sprintf("%s %d %s %t", p.time.Format(time.StampNano), p.linkType, p.data, p.cut))
	}
	return all
}

func TestWhatGopacketDoesNotWrite(t *testing.T) {
	big, little, data := binary.BigEndian, binary.LittleEndian, []byte("abcd")
	ethernet := block(little, interfaceBlock, []uint16{1, 0}, uint32(0))
	for name, c := range map[string]struct {
		file []byte
		want []string
	}{
		"big-endian pcap in nanoseconds": {
			fields(big, uint32(0xA1B23C4D), []uint16{2, 4}, []uint32{0, 0, 4, 104}, []uint32{2, 7, 4, 9}, data),
			[]string{"Jan  1 00:00:02.000000007 104 abcd true"},
		},
		"sections in both orders, with every kind of packet and clock": {
			slices.Concat(
				section(little), ethernet, block(little, 5, uint32(0)), block(little, enhancedBlock, []uint32{0, 0, 1500000, 3, 3}, data),
				section(big), block(big, interfaceBlock, []uint16{113, 0}, uint32(2), []uint16{9, 1}, []byte{0x82, 0, 0, 0}, []uint16{14, 8}, int64(60)),
				block(big, obsoleteBlock, []uint16{0, 7}, []uint32{0, 5, 4, 4}, data), block(big, simpleBlock, uint32(4), data)),
			[]string{"Jan  1 00:00:01.500000000 1 abc false", "Jan  1 00:01:01.250000000 113 abcd false", "Jan  1 00:00:00.000000000 113 ab true"},
		},
		"an interface of the section before": {
			slices.Concat(section(little), ethernet, section(little), block(little, simpleBlock, uint32(4), data)),
			[]string{"the file is damaged at packet 1: its interface 0 is not described"},
		},
		"a length that would take all memory": {
			slices.Concat(section(little), fields(little, []uint32{enhancedBlock, 1 << 31, 0})),
			[]string{"the file is damaged at packet 1: a record has 2147483648 bytes; the limit is 16777216"},
		},
	} {
		if got := records(c.file); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestNoDamagedByteGivesMoreThanAnError(t *testing.T) {
	for _, file := range [][]byte{pcap(t, layers.LinkTypeEthernet, []byte("abcde")), pcapng(t, layers.LinkTypeEthernet, []byte("abcde"))} {
		for i := range file {
			for _, value := range []byte{0, 1, 12, 0x7F, 0xFF} {
				damaged := slices.Clone(file)
				if damaged[i] = value; len(records(damaged)) > 2 {
					t.Errorf("with %#x at byte %d, one packet became %q", value, i, records(damaged))
				}
			}
		}
	}
}
