package pdu

import (
	"encoding/hex"
	"net/netip"
	"testing"
)

func interpret(t *testing.T, raw []byte) TLV {
	t.Helper()
	tlvs, err := decodeTLVs(raw, 0)
	if err != nil || len(tlvs) != 1 {
		t.Fatalf("%x gives %v, %v", raw, tlvs, err)
	}
	return DefaultZoneCodes().Interpret(tlvs[0])
}

// These bytes are the wire format of docs/zones.md.
func TestZoneTLVsOnTheWire(t *testing.T) {
	status := &ZoneStatus{
		Token:     0x0102030405060708,
		Command:   ZoneCommand{9, true, false},
		Order:     ZoneOrder{10, StageRamp, true, 11, 12, true},
		Confirmed: true,
		Turn:      TurnHeld,
	}
	for want, tlv := range map[string]TLV{
		"6408" + "000000000258" + "0000": Zone{Type: 100, ID: 600},
		"6414" + "000000000258" + "000a" + "010a" + "00000000006100" + "000028": Zone{
			Type:      100,
			ID:        600,
			Edge:      true,
			Operation: OperationM,
			Neighbors: []ZoneNeighbor{{system(0x61).Node(), 40}},
		},
		"6414" + "000000000258" + "000c" + "020a" + "00000000000500" + "000001": Zone{
			Type:       100,
			ID:         600,
			Edge:       true,
			Operation:  OperationR,
			EndSystems: []ZoneNeighbor{{system(5).Node(), 1}},
		},
		"6421" + "000000000258" + "0003" + "8017" + "97" + "0102030405060708" + "00000009" + "0000000a" + "03" +
			"00000b" + "000c": Zone{
			Type:      100,
			ID:        600,
			Operation: OperationN,
			Status:    status,
		},
		"6415" + "000000000258" + "0000" + "810b" + "04180a0001" + "062020010db8": Zone{
			Type:    100,
			ID:      600,
			Subnets: []netip.Prefix{netip.MustParsePrefix("10.0.1.0/24"), netip.MustParsePrefix("2001:db8::/32")},
		},
		"640e" + "000000000258" + "0000" + "8504" + "04100a08": Zone{
			Type:      100,
			ID:        600,
			Summaries: []netip.Prefix{netip.MustParsePrefix("10.8.0.0/16")},
		},
		"640b" + "000000000258" + "0000" + "8701" + "40": Zone{
			Type:      100,
			ID:        600,
			Candidate: true,
			Priority:  64,
		},
		"640c" + "000000000258" + "0000" + "8202" + "0103": Zone{
			Type: 100,
			ID:   600,
			Kind: ZoneKind{MeshModel, BothLevels},
		},
		"6515" + "00000258" + "00003d" + "02" + "000001f4" + "40" +
			"0102030405060708": Virtual{101, 600, 61, TurnHeld, 500, 64, 0x0102030405060708},
	} {
		raw := EncodeTLVs(tlv)
		if got := hex.EncodeToString(raw); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
		if d := diff(tlv, interpret(t, raw)); d != "" {
			t.Errorf("(-want +got):\n%s", d)
		}
	}
}

func TestAZoneTLVThatIsShortOrHasAnUnknownOperationIsIgnored(t *testing.T) {
	for _, bad := range []string{
		"6407" + "000000000258" + "00",
		"6408" + "000000000258" + "0005",
		"6408" + "000000000258" + "0007",
	} {
		raw, _ := hex.DecodeString(bad)
		if _, ignored := interpret(t, raw).(Invalid); !ignored {
			t.Errorf("%s is accepted", bad)
		}
	}
}

func TestReservedBitsOfTheZoneTLVAreIgnored(t *testing.T) {
	raw, _ := hex.DecodeString("6408" + "000000000258" + "fff1")
	if d := diff(Zone{Type: 100, ID: 600, Operation: OperationT}, interpret(t, raw)); d != "" {
		t.Errorf("(-want +got):\n%s", d)
	}
}

func TestEveryStageAndModelHasAName(t *testing.T) {
	for s := range zoneStages {
		if s.String() == "" {
			t.Errorf("stage %d has none", s)
		}
	}
	for m := range zoneModels {
		if m.String() == "" {
			t.Errorf("model %d has none", m)
		}
	}
}
