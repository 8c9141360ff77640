package interop

import (
	"strings"
	"testing"
	"time"

	"isis-ttz/lab/test/labtest"
)

// TestMismatches gives ttzd a link to FRR for each way in which two ends can disagree.
func TestMismatches(t *testing.T) {
	t.Parallel()
	var n labtest.Network
	r1, otherArea, backbone, twin := n.TTZD(1), n.FRR(2), n.FRR(3), n.FRR(4)
	r1.Levels = labtest.L1L2
	otherArea.Levels = labtest.L1
	otherArea.Area = "49.0002"
	twin.SystemID = r1.SystemID
	const key = "authentication: {config: {auth-password: ours}}"
	cases := []struct {
		name           string
		peer           *labtest.Router
		ttzd, frr      string
		counter, cause string
	}{
		{
			name:    "area",
			peer:    otherArea,
			counter: "rejected-adj",
			cause:   "area mismatch: it is in [49.0002]",
		},
		{
			name:    "level",
			peer:    backbone,
			ttzd:    "levels: {level: [{level-number: 2, config: {enabled: false}}]}",
			counter: "rejected-adj",
			cause:   "level mismatch: it runs L2",
		},
		{
			name:    "frr-has-a-lan",
			peer:    backbone,
			frr:     "no isis network point-to-point",
			counter: "rejected-adj",
			cause:   "circuit type mismatch: it treats the link as a LAN",
		},
		{
			name:    "ttzd-has-a-lan",
			peer:    backbone,
			ttzd:    "config: {circuit-type: BROADCAST}",
			counter: "rejected-adj",
			cause:   "circuit type mismatch: it treats the link as point-to-point",
		},
		{
			name:    "wrong-key",
			peer:    backbone,
			ttzd:    key,
			frr:     "isis password md5 theirs",
			counter: "auth-fails",
			cause:   "it has the wrong key",
		},
		{
			name:    "another-kind-of-key",
			peer:    backbone,
			ttzd:    key,
			frr:     "isis password clear ours",
			counter: "auth-type-fails",
			cause:   "it has none, or another kind",
		},
		{
			name:    "frr-has-no-key",
			peer:    backbone,
			ttzd:    key,
			counter: "auth-type-fails",
			cause:   "it has none, or another kind",
		},
		{
			name:    "ttzd-has-no-key",
			peer:    backbone,
			frr:     "isis password md5 theirs",
			counter: "auth-type-fails",
			cause:   "it uses authentication, and we do not",
		},
		{
			name:    "system-id",
			peer:    twin,
			counter: "rejected-adj",
			cause:   "duplicate system ID",
		},
	}
	ports := map[string]string{}
	for _, c := range cases {
		link := n.Link(r1, c.peer, 10)
		link.Port(r1).Config = c.ttzd
		link.Port(c.peer).Config = c.frr
		ports[c.name] = link.Port(r1).Name
	}
	started := time.Now()
	lab := n.Write(t).Start()

	for _, c := range cases {
		lab.Step(c.name, func(t *testing.T, lab *labtest.Lab) {
			port := ports[c.name]
			ttzdShows(lab, "r1", labtest.CircuitPath(port)+"/state/problem", c.cause)
			hellos := labtest.CircuitPath(port) + "/levels/level/packet-counters/iih/state/received"
			lab.Eventually("several hellos", func() bool { return readCounter(lab, "r1", hellos) >= 8 })
			if readCounter(lab, "r1", circuitCounter(port, c.counter)) == 0 {
				t.Errorf("%s is 0", c.counter)
			}
			if changes := readCounter(lab, "r1", adjacencyChanges(port)); changes != 0 {
				t.Errorf("the adjacency changed %d times, and should never have come up", changes)
			}
			logged := 0
			log := lab.Logs("r1")
			for line := range strings.Lines(log) {
				if strings.Contains(line, "interface="+port) && strings.Contains(line, c.cause) {
					logged++
				}
			}
			if most := 1 + int(time.Since(started).Minutes()); logged < 1 || logged > most {
				t.Errorf("%d lines name the cause, want one a minute:\n%s", logged, log)
			}
		})
	}
}
