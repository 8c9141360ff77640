package probe

import (
	"fmt"
	"net/netip"
	"testing"
	"time"
)

func TestLossesAreGroupedIntoGaps(t *testing.T) {
	s := &Stream{sent: 10, pending: map[int]time.Time{}, drained: make(chan struct{}, 1)}
	for n := range s.sent {
		s.pending[n] = time.Unix(int64(n), 0)
	}
	for _, n := range []int{1, 5, 2, 2, 6, 7, 8, 99} { // late, twice, and never sent
		s.answered(n)
	}
	r := s.result()
	gaps := ""
	for _, g := range r.Gaps {
		gaps += fmt.Sprintf("%d from %d, ", g.Lost, g.Start.Unix())
	}
	if r.Sent != 10 || r.Lost != 4 || gaps != "1 from 0, 2 from 3, 1 from 9, " {
		t.Errorf("sent %d, lost %d: %s", r.Sent, r.Lost, gaps)
	}
}

func TestTheRateIsBounded(t *testing.T) {
	for _, rate := range []int{0, MaxRate + 1} {
		_, err := Start(0, netip.Addr{}, netip.Addr{}, rate)
		if err == nil || err.Error() != fmt.Sprintf("the rate is %d: want 1 to 10000 pings a second", rate) {
			t.Errorf("rate %d: %v", rate, err)
		}
	}
}
