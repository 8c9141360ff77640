// Package bfd_test proves BFD beside FRR's bfdd.
package bfd_test

import (
	"fmt"
	"net/netip"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"isis-ttz/lab/test/labtest"
)

// timers are those of every session of a lab.
type timers struct {
	interval   time.Duration
	multiplier int
}

// slowTimers outlast any pause of a busy machine.
func slowTimers() timers { return timers{100 * time.Millisecond, 100} }

func (t timers) detection() time.Duration { return t.interval * time.Duration(t.multiplier) }

func (t timers) yaml() string {
	const format = "{enabled: true, desired-minimum-tx-interval: %d, required-minimum-receive: %[1]d, " +
		"detection-multiplier: %d}"
	return fmt.Sprintf(format, t.interval.Microseconds(), t.multiplier)
}

// frr adds an FRR router with bfdd.
func (t timers) frr(n *labtest.Network, number int) *labtest.Router {
	r := n.FRR(number)
	r.Daemons = []string{"bfdd"}
	const profile = "bfd\n profile lab\n" +
		"  transmit-interval %d\n  receive-interval %[1]d\n  detect-multiplier %d\n exit\nexit"
	r.Config = fmt.Sprintf(profile, t.interval.Milliseconds(), t.multiplier)
	return r
}

// enable turns BFD on at each end of a link, whose routers are given.
func (t timers) enable(l *labtest.Link, routers ...*labtest.Router) *labtest.Link {
	for _, r := range routers {
		if r.IsFRR() {
			l.Port(r).Config = " isis bfd\n isis bfd profile lab"
		} else {
			l.Port(r).Config = "enable-bfd: {config: " + t.yaml() + "}"
		}
	}
	return l
}

func (t timers) link(n *labtest.Network, a, b *labtest.Router, metric int) *labtest.Link {
	return t.enable(n.Link(a, b, metric), a, b)
}

// withoutIPv6 goes first in an FRR port's lines, before any session can start.
func withoutIPv6(p *labtest.Port) { p.Config = " no ipv6 router isis lab\n" + p.Config }

type session struct {
	Interface     string
	Remote        netip.Addr
	State         string
	DetectionTime time.Duration `json:"detection_time_ns"`
	Failures      int
}

func sessions(lab *labtest.Lab, node string) (all []session) {
	lab.JSON(&all, "show", "bfd", node)
	return all
}

// awaitSessions waits until the sessions that are up with these timers are the wanted ones, such as "eth1/4 eth2/6".
func (t timers) awaitSessions(lab *labtest.Lab, node, want string) {
	what := fmt.Sprintf("%s to have the sessions %q, with a detection time of %v", node, want, t.detection())
	lab.Eventually(what, func() bool {
		var up []string
		for _, s := range sessions(lab, node) {
			if s.State == "up" && s.DetectionTime == t.detection() {
				up = append(up, s.Interface+map[bool]string{true: "/4", false: "/6"}[s.Remote.Is4()])
			}
		}
		return strings.Join(up, " ") == want
	})
}

// r1 has FRR as r2 on a link of both families, and on one of IPv4 alone. The ttzd r3 is on a LAN.
func TestBFD(t *testing.T) {
	t.Parallel()
	var n labtest.Network
	bfd := slowTimers()
	r1, r2, r3 := n.TTZD(1), bfd.frr(&n, 2), n.TTZD(3)
	first, second := bfd.link(&n, r1, r2, 10), bfd.link(&n, r1, r2, 20)
	bfd.enable(n.LAN(10, r1, r3), r1, r3)
	withoutIPv6(second.Port(r2))
	// Only BFD can end this adjacency while the test runs.
	first.Port(r1).Config += "\nlevels: {level: [{level-number: 2, " +
		"timers: {config: {hello-interval: 10, hello-multiplier: 100}}}]}"
	first.Port(r2).Config += "\n isis hello-interval 10\n isis hello-multiplier 100"
	lab := n.Up(t)
	const eth3 = labtest.ISIS + "/interfaces/interface[interface-id=eth3]"
	allUp := func(lab *labtest.Lab) {
		bfd.awaitSessions(lab, "r1", "eth1/6 eth2/4 eth3/4 eth3/6") // FRR has one session a link, and prefers IPv6
		bfd.awaitSessions(lab, "r2", "eth1/6 eth2/4")
		bfd.awaitSessions(lab, "r3", "eth1/4 eth1/6")
	}

	lab.Step("both-families", func(_ *testing.T, lab *labtest.Lab) {
		allUp(lab)
		lab.Expect(0, "show bfd r1", "DETECTION", "10.0.2.2", "100ms", "10s")
		lab.WaitGet("r1", "/bfd/interfaces/interface[id=eth2]/peers/peer/state/remote-address", "10.0.2.2")
	})
	lab.Step("on-the-wire", checkWire)
	lab.Step("new-timers", func(t *testing.T, lab *labtest.Lab) {
		slower := timers{200 * time.Millisecond, bfd.multiplier}
		path := labtest.ISIS + "/interfaces/interface[interface-id=eth2]/enable-bfd/config"
		lab.Set("r1", path, slower.yaml())
		slower.awaitSessions(lab, "r1", "eth2/4")
		slower.awaitSessions(lab, "r2", "eth2/4")
		lab.Set("r1", path, bfd.yaml())
		allUp(lab)
		if ups := lab.Get("r1", "/bfd/interfaces/interface[id=eth2]/peers/peer/state/up-transitions"); ups != "1" {
			t.Errorf("the session has come up %s times", ups)
		}
	})
	lab.Step("turned-off", func(t *testing.T, lab *labtest.Lab) {
		const enabled = "/bfd/interfaces/interface[id=eth1]/config/enabled"
		before := lab.Get("r1", eth3+"/circuit-counters/state/adj-changes")
		lab.Set("r3", enabled, "false")
		lab.WaitGet("r1", "/bfd/interfaces/interface[id=eth3]/peers/peer/state/remote-session-state",
			"ADMIN_DOWN\nADMIN_DOWN")
		lab.Set("r3", enabled, "true")
		allUp(lab)
		if after := lab.Get("r1", eth3+"/circuit-counters/state/adj-changes"); after != before {
			t.Errorf("the adjacency had changed %s times, and now %s", before, after)
		}
	})
	lab.Step("silent-link", func(t *testing.T, lab *labtest.Lab) {
		lab.WaitRoute("r1", "10.255.0.2/32", "eth1")
		restore := lab.Silence("r2", "eth1")
		lab.WaitRoute("r1", "10.255.0.2/32", "eth2")
		lab.WaitRoute("r2", "10.255.0.1/32", "eth2")
		lab.WaitLog("r1", "timed out")
		restore()
		allUp(lab)
		all := sessions(lab, "r1")
		if !slices.ContainsFunc(all, func(s session) bool { return s.Interface == "eth1" && s.Failures == 1 }) {
			t.Errorf("no session counts the failure: %+v", all)
		}
	})
}

// checkWire has tshark read what r1 sends on all its links (RFC 5881 sections 4 to 6).
func checkWire(t *testing.T, lab *labtest.Lab) {
	t.Helper()
	labtest.Need(t, "tshark")
	file := filepath.Join(t.TempDir(), "bfd.pcap")
	labtest.MustRun(t, lab.OnHost("r1", "tcpdump",
		"-i", "any", "-Q", "out", "-Z", "root", "-c", "80", "-w", file, "udp dst port 3784"))
	const sound = "bfd.version == 1 && bfd.message_length == 24 && bfd.flags.c == 0 && " +
		"bfd.required_min_echo_interval == 0 && udp.srcport >= 49152 && " +
		"(ip.ttl == 255 && ip.dsfield.dscp == 48 || " +
		"ipv6.hlim == 255 && ipv6.tclass.dscp == 48 && ipv6.src == fe80::/10)"
	cmd := lab.OnHost("r1", "tshark", "-n", "-r", file, "-Y", sound+" && !("+labtest.Malformed+")",
		"-T", "fields", "-e", "bfd.my_discriminator", "-e", "udp.srcport")
	lines := strings.Split(strings.TrimSpace(labtest.Run(t, cmd).Stdout), "\n")
	ports := map[string]string{}
	for _, line := range lines {
		discriminator, port, _ := strings.Cut(line, "\t")
		if earlier, seen := ports[discriminator]; seen && earlier != port {
			t.Errorf("session %s sends from the ports %s and %s", discriminator, earlier, port)
		}
		ports[discriminator] = port
	}
	if len(lines) != 80 || len(ports) < 4 {
		t.Errorf("%d of 80 packets are sound, from the sessions %v", len(lines), ports)
	}
}
