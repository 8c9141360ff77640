package interop

import (
	"testing"

	"isis-ttz/lab/test/labtest"
)

func TestRedistribution(t *testing.T) {
	t.Parallel()
	n, _, _, _ := pair(10)
	lab := n.Up(t)
	defer expectNoFlap(lab, "r1")()

	// stub is a link that runs no IS-IS.
	stub := func(lab *labtest.Lab, node, ipv4, ipv6 string) {
		lab.Exec(node, "ip link add stub up type veth peer name stub-end && ip link set stub-end up && "+
			"ip address add "+ipv4+" dev stub && ip address add "+ipv6+" dev stub nodad")
	}

	lab.Step("connected-to-frr", func(_ *testing.T, lab *labtest.Lab) {
		subnets := []string{"192.0.2.0/24", "2001:db8:c1::/64"}
		stub(lab, "r1", "192.0.2.1/24", "2001:db8:c1::1/64")
		connectTables(lab, "r1", "DIRECTLY_CONNECTED", "ISIS", acceptAll, "IPV4", "IPV6")
		awaitRoutes(lab, "r2", 10, "eth1", subnets...)
		frrHolds(lab, "r2", "r1.00-00", "!172.20.") // the management network
		lab.Exec("r1", "ip link del stub")
		awaitNoRoutes(lab, "r2", subnets...)
		lab.Delete("r1", connections)
	})

	lab.Step("connected-from-frr", func(_ *testing.T, lab *labtest.Lab) {
		subnets := []string{"198.51.100.0/24", "2001:db8:c2::/64"}
		stub(lab, "r2", "198.51.100.1/24", "2001:db8:c2::1/64")
		frrISIS(lab, "r2", "redistribute ipv4 connected level-2 metric 7",
			"redistribute ipv6 connected level-2 metric 7")
		awaitRoutes(lab, "r1", 17, "eth1", subnets...)
		frrISIS(lab, "r2", "no redistribute ipv4 connected level-2", "no redistribute ipv6 connected level-2")
		awaitNoRoutes(lab, "r1", subnets...)
	})

	lab.Step("static-to-frr", func(_ *testing.T, lab *labtest.Lab) {
		prefixes := []string{"203.0.113.0/25", "2001:db8:51::/48"}
		for _, prefix := range prefixes {
			lab.Set("r1", statics+"/static-routes/static[prefix="+prefix+"]", discard)
		}
		connectTables(lab, "r1", "STATIC", "ISIS", acceptAll, "IPV4", "IPV6")
		awaitRoutes(lab, "r2", 10, "eth1", prefixes...)
		lab.Delete("r1", connections)
		awaitNoRoutes(lab, "r2", prefixes...)
		lab.Delete("r1", statics)
	})

	lab.Step("static-from-frr", func(_ *testing.T, lab *labtest.Lab) {
		prefixes := []string{"203.0.113.128/25", "2001:db8:52::/48"}
		lab.Configure("r2", "ip route "+prefixes[0]+" blackhole", "ipv6 route "+prefixes[1]+" blackhole")
		frrISIS(lab, "r2", "redistribute ipv4 static level-2 metric 5", "redistribute ipv6 static level-2 metric 5")
		awaitRoutes(lab, "r1", 15, "eth1", prefixes...)
		lab.Configure("r2", "no ip route "+prefixes[0]+" blackhole", "no ipv6 route "+prefixes[1]+" blackhole")
		awaitNoRoutes(lab, "r1", prefixes...)
	})

	lab.Step("default-to-frr", func(_ *testing.T, lab *labtest.Lab) {
		originate := levelPath(2) + "/default-routes"
		lab.Set("r1", originate, `default-route: [
			  {afi-name: IPV4, config: {metric: 3}},
			  {afi-name: IPV6, config: {metric: 3, always: true}}]`)
		awaitRoutes(lab, "r2", 13, "eth1", "::/0")
		awaitNoRoutes(lab, "r2", "0.0.0.0/0")
		lab.Set("r1", statics+"/static-routes/static[prefix=0.0.0.0/0]", discard)
		awaitRoutes(lab, "r2", 13, "eth1", defaultPrefixes()...)
		lab.Delete("r1", originate)
		awaitNoRoutes(lab, "r2", defaultPrefixes()...)
		lab.Delete("r1", statics)
	})

	lab.Step("default-from-frr", func(_ *testing.T, lab *labtest.Lab) {
		frrISIS(lab, "r2", "default-information originate ipv4 level-2 always metric 4",
			"default-information originate ipv6 level-2 always metric 4")
		awaitRoutes(lab, "r1", 14, "eth1", defaultPrefixes()...)
		frrISIS(lab, "r2", "no default-information originate ipv4 level-2",
			"no default-information originate ipv6 level-2")
		awaitNoRoutes(lab, "r1", defaultPrefixes()...)
	})
}

// discard is the next hop of a static route that drops its traffic.
const discard = "next-hops: {next-hop: [{index: 0, config: {next-hop: DROP}}]}"
