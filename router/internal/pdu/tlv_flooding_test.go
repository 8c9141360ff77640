package pdu

import (
	"encoding/hex"
	"testing"
	"time"
)

func TestFloodingParametersOnTheWire(t *testing.T) {
	said := Flooding{
		Burst:        10,
		Interval:     33 * time.Millisecond,
		PerPSNP:      15,
		PSNPInterval: 200 * time.Millisecond,
		Window:       60,
	}
	const value = "01040000000a" + "0204000080e8" + "0302000f" + "050200c8" + "0602003c"
	if got := hex.EncodeToString(EncodeTLVs(said)); got != "1518"+value {
		t.Errorf("encoded as %s", got)
	}
	withFlags, _ := hex.DecodeString("040180" + value)
	if got := DefaultZoneCodes().Interpret(Unknown{CodeFlooding, withFlags}); got != said {
		t.Errorf("decoded as %+v", got)
	}
	if got, ok := DefaultZoneCodes().Interpret(Unknown{CodeFlooding, []byte{subWindow, 1, 9}}).(Invalid); !ok {
		t.Errorf("a window of one byte is read as %+v", got)
	}
}
