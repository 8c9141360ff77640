package labtest

import (
	"encoding/json"
	"time"
)

// Pings are streams of pings that are under way.
type Pings struct {
	lab  *Lab
	stop func() Result
}

// Stream is the count of the pings between two addresses.
type Stream struct {
	Source, Destination string
	Sent, Lost          int
	Gaps                []struct {
		Start time.Time
		Lost  int
	}
}

// Ping starts 100 pings a second between the loopbacks of each pair of nodes, in both families.
func (l *Lab) Ping(fromTo ...string) *Pings {
	l.t.Helper()
	return &Pings{l, l.Background(l.Command(append([]string{"lab", "ping", "--json"}, fromTo...)...), "Pinging")}
}

// Stop ends the pings and returns their counts.
func (p *Pings) Stop() (streams []Stream) {
	p.lab.t.Helper()
	r := p.stop()
	if err := json.Unmarshal([]byte(r.Stdout), &streams); err != nil {
		p.lab.t.Fatalf("ttzctl lab ping: %v\n%s", err, r)
	}
	return streams
}

// ExpectNoLoss ends the pings, and fails the test if any was lost.
func (p *Pings) ExpectNoLoss() {
	p.lab.t.Helper()
	sent, lost := 0, 0
	for _, s := range p.Stop() {
		sent += s.Sent
		lost += s.Lost
		if s.Lost > 0 || s.Sent == 0 {
			p.lab.t.Errorf("%s to %s: %d of %d pings lost: %v", s.Source, s.Destination, s.Lost, s.Sent, s.Gaps)
		}
	}
	p.lab.t.Logf("%d pings sent, %d lost", sent, lost)
}
