package runner_test

import (
	"strings"
	"testing"

	"isis-ttz/lab/test/labtest"
)

// hostsAroundAPair has h1 -- r1 -- r2 -- h2. Host N has 10.N.0.2 and 2001:db8:a:N::2.
// The routers' kernels show of each route only the ID of its next-hop object.
func hostsAroundAPair(t *testing.T) *labtest.Lab {
	t.Helper()
	n, r1, r2 := labtest.Pair()
	r1.ISIS = "interfaces: {interface: [{interface-id: eth9, config: {passive: true}}]}"
	r2.Config = "interface eth9\n ip router isis lab\n ipv6 router isis lab\n isis passive"
	lab := n.Write(t)
	labtest.EditFile(t, lab.File, "  defaults:\n", "  defaults:\n    sysctls: {net.ipv4.nexthop_compat_mode: 0}\n")
	const hostAndLink = `    h#: {exec: [ip route add default via 10.#.0.1, "ip route add default via 2001:db8:a:#::1"]}
  links:
    - endpoints: [h#:eth1, r#:eth9]
      ipv4: [10.#.0.2/24, 10.#.0.1/24]
      ipv6: ["2001:db8:a:#::2/64", "2001:db8:a:#::1/64"]
`
	for _, number := range []string{"1", "2"} {
		labtest.EditFile(t, lab.File, "  links:\n", strings.ReplaceAll(hostAndLink, "#", number))
	}
	return lab.Up()
}

func TestPingAndTraceTakeHostsAndAddresses(t *testing.T) {
	t.Parallel()
	lab := hostsAroundAPair(t)
	lab.Expect(0, "lab exec r1 -- cat /proc/sys/net/ipv4/nexthop_compat_mode", "0")
	lab.Eventually("the hosts to reach each other", func() bool {
		return lab.Ctl("lab", "ping", "h1", "h2", "--duration", "200ms").Code == 0
	})

	expectStreams := func(pairs, want string) {
		t.Helper()
		var streams []labtest.Stream
		lab.JSON(&streams, strings.Fields("lab ping --duration 200ms "+pairs)...)
		var got []string
		for _, s := range streams {
			got = append(got, s.Source+">"+s.Destination)
		}
		if strings.Join(got, " ") != want {
			t.Errorf("lab ping %s has the streams %v, want %s", pairs, got, want)
		}
	}
	expectStreams("h1 h2", "10.1.0.2>10.2.0.2 2001:db8:a:1::2>2001:db8:a:2::2")
	expectStreams("r2 10.1.0.2 10.0.1.1 h2", "10.255.0.2>10.1.0.2 10.0.1.1>10.2.0.2")
	lab.Expect(2, "lab ping 10.9.9.9 h2", "no node has the address 10.9.9.9")
	lab.Expect(2, "lab ping h1 fe80::1", "give a global unicast address")

	const arrives = ": every path arrives."
	lab.Expect(0, "trace h1 h2",
		"From h1 to 10.2.0.2"+arrives, "From h1 to 2001:db8:a:2::2"+arrives, "h2      (arrived)")
	lab.Expect(0, "trace 10.2.0.2 r1", "From h2 to 10.255.0.1"+arrives)
	lab.Expect(2, "trace 10.2.0.2 2001:db8:a:1::2", "no addresses of the same family")
	lab.Exec("h1", "ip route del default")
	lab.Expect(1, "trace h1 h2", "h1 has no route")
}

func TestPingCountsLoss(t *testing.T) {
	t.Parallel()
	var n labtest.Network
	r1, r2, r3 := n.FRR(1), n.FRR(2), n.FRR(3)
	n.LAN(10, r1, r2)
	n.Link(r2, r3, 10)
	lab := n.Up(t)

	pings := lab.Ping("r1", "r2", "r1", "r3")
	lab.Exec("r3", "ip link set eth1 down")
	lab.WaitRoute("r1", "10.255.0.3/32", "")
	lab.Wait()
	streams := pings.Stop()
	if len(streams) != 4 {
		t.Fatalf("%d streams, want two pairs in two families", len(streams))
	}
	for _, s := range streams {
		if cut := strings.HasSuffix(s.Destination, "3"); s.Sent == 0 || cut != (s.Lost > 0) {
			t.Errorf("%+v: want loss to r3, and only there", s)
		}
	}
}
