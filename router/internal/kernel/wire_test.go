package kernel

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/sirupsen/logrus/hooks/test"
	"golang.org/x/sys/unix"

	"isis-ttz/router/internal/kernel/kerneltest"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

func startWire(t *testing.T, links ...state.Link) *Wire {
	t.Helper()
	log, _ := test.NewNullLogger()
	w, err := OpenWire(log)
	if err != nil {
		t.Fatal(err)
	}
	w.Use(links)
	start(t, w.Run, w.Close)
	return w
}

func testPDU(size int, fill byte) []byte {
	return append([]byte{isisDiscriminator}, bytes.Repeat([]byte{fill}, size-1)...)
}

func frameOn(l state.Link, payload []byte) state.Frame {
	return state.Frame{Link: l.Index, Destination: pdu.AllISs(), PDU: payload}
}

func TestLengthFieldIsNeverAmbiguous(t *testing.T) {
	for pduLen, want := range map[int]uint16{20: 23, 1497: 1500, 1498: 0x8870, 1532: 0x8870, 9497: 0x8870} {
		h := frameHeader(pdu.MAC{}, pdu.MAC{}, pduLen)
		if got := binary.BigEndian.Uint16(h[lengthOffset:]); got != want {
			t.Errorf("a PDU of %d bytes has the length field %#x, want %#x", pduLen, got, want)
		}
	}
}

func TestPDUsCrossALinkOfAnyMTU(t *testing.T) {
	for _, mtu := range []int{1500, 1501, 1535, 1536, 9500} {
		t.Run(fmt.Sprint(mtu), func(t *testing.T) {
			kerneltest.Require(t)
			a, b := veth(t, "a", "b", mtu)
			w := startWire(t, a, b)

			sent := []state.Frame{
				frameOn(a, testPDU(20, 1)),
				frameOn(a, testPDU(mtu-llcLen, 2)),
				frameOn(a, testPDU(100, 3)),
			}
			sent[2].Source = pdu.MAC{2, 0, 0, 0, 0, 9}
			w.Send(sent)

			// The Wire is on both ends, so it would see its own frames on a.
			want := slices.Clone(sent)
			want[0].Source = a.MAC
			want[1].Source = a.MAC
			for i := range want {
				want[i].Link = b.Index
			}
			var got []state.Frame
			for len(got) < len(want) {
				got = append(got, receive(t, w.Frames())...)
			}
			if diff := cmp.Diff(want, got); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestOnlyISISPassesTheFilter(t *testing.T) {
	kerneltest.Require(t)
	a, b := veth(t, "a", "b", 9000)
	w := startWire(t, b)
	fd, err := unix.Socket(unix.AF_PACKET, unix.SOCK_RAW, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer unix.Close(fd)

	llc := []byte{0xFE, 0xFE, 3}
	var want [][]byte
	for i, c := range []struct {
		to     pdu.MAC
		header []byte
		size   int
		passes bool
	}{
		{pdu.AllISs(), []byte{0x08, 0x00, 0xFE, 0xFE, 3}, 61, false},              // IPv4
		{pdu.AllISs(), []byte{0, 64, 0x42, 0x42, 3}, 61, false},                   // spanning tree
		{pdu.AllISs(), []byte{0, 65, 0xFE, 0xFE, 3, 0x82}, 61, false},             // ES-IS
		{pdu.AllISs(), append([]byte{0x81, 0, 0, 7, 0, 64}, llc...), 61, false},   // VLAN 7
		{pdu.MAC{2, 1, 1, 1, 1, 1}, append([]byte{0, 64}, llc...), 61, false},     // for another host
		{pdu.AllISs(), append([]byte{0x81, 0, 0xE0, 0, 0, 64}, llc...), 61, true}, // a priority tag
		{b.MAC, append([]byte{0, 64}, llc...), 61, true},
		{pdu.AllL1ISs(), append([]byte{0x05, 0xF0}, llc...), 1517, true}, // 1520 as a length
	} {
		payload := testPDU(c.size, byte(i))
		frame := slices.Concat(c.to[:], a.MAC[:], c.header, payload)
		if err := unix.Sendto(fd, frame, 0, &unix.SockaddrLinklayer{Ifindex: int(a.Index)}); err != nil {
			t.Fatal(err)
		}
		if c.passes {
			want = append(want, payload)
		}
	}
	var got [][]byte
	for len(got) < len(want) {
		for _, f := range receive(t, w.Frames()) {
			got = append(got, f.PDU)
		}
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestAFloodDoesNotStarveAnotherLink(t *testing.T) {
	kerneltest.Require(t)
	a, b := veth(t, "a", "b", 1500)
	c, d := veth(t, "c", "d", 1500)
	sender, w := startWire(t, a, c), startWire(t, b, d)

	sender.Send(slices.Repeat([]state.Frame{frameOn(a, testPDU(1400, 1))}, 50_000))
	sender.Send([]state.Frame{frameOn(c, testPDU(50, 2))})

	for before := 0; ; {
		frames := receive(t, w.Frames())
		if slices.ContainsFunc(frames, func(f state.Frame) bool { return f.Link == d.Index }) {
			return
		}
		before += len(frames)
		if before > 2*burst {
			t.Fatalf("%d frames of the flood came before the hello", before)
		}
	}
}

// The kernel doubles the size that is asked for, and charges a frame less than thrice its length.
func TestOnlySoManyFramesWaitOnALink(t *testing.T) {
	const size = 1400
	for sent, all := range map[int]bool{portBuffer * 2 / (3 * size): true, portBuffer*2/size + 2*burst: false} {
		t.Run(fmt.Sprint(sent), func(t *testing.T) {
			kerneltest.Require(t)
			a, b := veth(t, "a", "b", 1500)
			sender, w := startWire(t, a), startWire(t, b)
			sender.Send(slices.Repeat([]state.Frame{frameOn(a, testPDU(size, 1))}, sent))
			got := 0
			for last := false; !last; sender.Send([]state.Frame{frameOn(a, testPDU(50, 2))}) {
				for _, f := range receive(t, w.Frames()) {
					last = last || len(f.PDU) != size
					if !last {
						got++
					}
				}
			}
			if (got == sent) != all {
				t.Errorf("%d of %d frames have come", got, sent)
			}
		})
	}
}

func TestWireFollowsItsLinks(t *testing.T) {
	kerneltest.Require(t)
	const makeLinks = "link add name a index 900 up type veth peer name b index 901"
	var w *Wire
	for round := range byte(2) { // the second time, the old sockets are dead but their indexes are in use
		kerneltest.IP(t, makeLinks, "link set dev b up")
		a, b := upLink(t, "a"), upLink(t, "b")
		if w == nil {
			w = startWire(t)
		}
		w.Use([]state.Link{a, b})
		w.Send([]state.Frame{frameOn(a, testPDU(50, round))})
		if got := receive(t, w.Frames()); !bytes.Equal(got[0].PDU, testPDU(50, round)) {
			t.Fatalf("round %d: got %x", round, got[0].PDU)
		}
		if round == 0 {
			kerneltest.IP(t, "link del dev a")
		}
	}

	for _, group := range []pdu.MAC{pdu.AllL1ISs(), pdu.AllL2ISs(), pdu.AllISs()} {
		if groups := kerneltest.IP(t, "maddress show dev a"); !strings.Contains(groups, group.String()) {
			t.Errorf("%s is not among\n%s", group, groups)
		}
	}
	w.Use(nil)
	kerneltest.Eventually(t, func() error {
		if groups := kerneltest.IP(t, "maddress show dev a"); strings.Contains(groups, pdu.AllISs().String()) {
			return fmt.Errorf("an unused link is still in\n%s", groups)
		}
		return nil
	})
}
