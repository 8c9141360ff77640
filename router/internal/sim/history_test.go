package sim_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// historyGenerator draws the lines of a scenario.
type historyGenerator struct {
	*rand.Rand
	routers []string
	links   [][2]string
	members []string
	zone    string // has the zone's settings
	// Links either lose their address or get a second one. With both, no address would be shared, and then the
	// one in use stays in use.
	unnumbers bool
}

func oneOf[T any](h *historyGenerator, choices ...T) T { return choices[h.IntN(len(choices))] }

func randomHistory(seed uint64) (network, history []string) {
	h := &historyGenerator{Rand: rand.New(rand.NewPCG(seed, 2))}
	h.unnumbers = h.IntN(2) == 0
	network = h.network()
	for range 10 + h.IntN(20) {
		history = append(history, h.event()...)
		history = append(history, "run "+oneOf(h, "0s", "1ms", "100ms", "1s", "5s", "20s", "90s"))
	}
	return network, history
}

// network is a random tree with a few more links and LANs. The first routers are joined, and are a zone.
func (h *historyGenerator) network() []string {
	var lines []string
	common := oneOf(h, "level=2", "level=12") + " " + oneOf(h, "sr=yes", "sr=no") + " " +
		oneOf(h, "multi-topology=yes", "multi-topology=no")
	for i := range 4 + h.IntN(4) {
		name := fmt.Sprintf("r%d", i+1)
		lines = append(lines, "routers "+name+" "+common)
		if i > 0 {
			lines = append(lines, h.link(oneOf(h, h.routers...), name))
		}
		h.routers = append(h.routers, name)
	}
	for range h.IntN(4) {
		ends := h.Perm(len(h.routers))
		lines = append(lines, h.link(h.routers[ends[0]], h.routers[ends[1]], h.routers[ends[2]]))
	}
	h.members = slices.Clone(h.routers[:1+h.IntN(len(h.routers)-1)])
	h.zone = oneOf(h, "model=node", "model=mesh", "model=area-proxy", "model=area-proxy extensions=no")
	if strings.Contains(common, "level=12") && !strings.Contains(h.zone, "proxy") {
		h.zone += " zone-level=12"
	}
	desired := oneOf(h, "", "desired=hidden", "desired=hidden", "desired=hidden")
	return append(lines, fmt.Sprintln("zone 600", strings.Join(h.members, " "), h.zone, desired))
}

// link joins the first two routers point to point, or all of them on a LAN.
func (h *historyGenerator) link(routers ...string) string {
	h.links = append(h.links, [2]string{routers[0], routers[1]}, [2]string{routers[1], routers[0]})
	if h.IntN(3) == 0 {
		return "lan " + strings.Join(routers, " ")
	}
	return fmt.Sprint("link ", routers[0], " ", routers[1], " ", 1+h.IntN(20))
}

func (h *historyGenerator) event() []string {
	router := oneOf(h, h.routers...)
	link := oneOf(h, h.links...)
	ends := link[0] + " " + link[1]
	switch h.IntN(12) {
	case 0, 1, 2, 3:
		return []string{"set " + router + " " + h.routerSetting()}
	case 4, 5:
		return []string{"port " + ends + " " + h.portSetting()}
	case 6:
		return []string{"set " + oneOf(h, h.members...) + " " + oneOf(h, zoneSettings()...)}
	case 7:
		intent := oneOf(h, "hidden", "hidden", "visible", "prepared")
		return []string{"command " + intent + " 600", "run " + oneOf(h, "10s", "3m")}
	case 8:
		return []string{oneOf(h, "leave 600 "+oneOf(h, h.members...), "join 600 "+router)}
	case 9:
		prefix := oneOf(h, "172.16.1.0/24", "172.16.2.0/24", "2001:db8:aa::/48")
		return []string{oneOf(h, "down "+ends, "up "+ends,
			"announce "+router+" "+prefix, "withdraw "+router+" "+prefix, "switch-off "+router+" 1s")}
	}
	// What follows a restart at once falls into the time in which the router has yet to get its database.
	how := oneOf(h, "crash", "crash", "pause", "kill", "drain")
	stop := []string{how + " " + router, "run " + oneOf(h, "1s", "12s", "2m")}
	if h.IntN(4) == 0 {
		stop = append(stop, "set "+router+" "+h.routerSetting())
	}
	next := oneOf(h, "leave 600 "+router, "join 600 "+router,
		"set "+router+" "+h.routerSetting(), "switch-off "+router+" 1s", "run 0s")
	return append(stop, "restart "+router, "run "+oneOf(h, "1ms", "100ms", "1s"), next)
}

func (h *historyGenerator) routerSetting() string {
	return oneOf(h,
		"level=1", "level=2", "level=12", "level=12", "level=12 down=all",
		"area=49.0001", "area=49.0003", "area=49.0001,49.0003",
		"multi-topology=yes", "multi-topology=no",
		"style=wide", "style=transition", "style=narrow", "max-paths=1", "max-paths=8",
		"overload=yes", "overload=no", "overload=high-metric", "overload=on-start",
		"attached=ignore", "attached=suppress", "attached=use",
		"up=all", "up=none", "up=within:10.255.0.0/16,tag:7", "down=all", "down=none", "down=metric:5",
		"static=172.16.3.0/24,7", "static=0.0.0.0/0", "static=none",
		"redistribute=static,all", "redistribute=static,external-metric",
		"redistribute=connected,all", "redistribute=static,none",
		"summary=2,172.16.0.0/16", "summary=1,172.16.0.0/16", "summary=2,10.255.0.0/24,3", "summary=none",
		"default=2,always", "default=1,conditional", "default=none",
		"sr=yes", "sr=no", "srgb=20000:1000", "srv6=no", "locator=2001:db8:5::/48",
		"families=ipv4", "families=ipv6", "families=both", "te=yes", "te=no", "lsp-size=512", "lsp-size=1492",
		"restart=no", "restart=unplanned-only", "purge-origin=yes", fmt.Sprintf("id=0000.0001.%04d", h.IntN(10000)),
	)
}

func (h *historyGenerator) portSetting() string {
	address := fmt.Sprintf("second-address=9.%d.%d.1/24", h.IntN(256), h.IntN(256))
	if h.unnumbers {
		address = "address=none"
	}
	return oneOf(h,
		"metric=1", "metric=30", "ipv6-metric=3", "level=1", "level=2", "level=12",
		"passive=yes", "passive=no", "type=lan", "type=point-to-point",
		"ipv4=no", "ipv4=yes", "ipv6=no", "ipv6=yes", "priority=100", "priority=0",
		"isis=no", "isis=yes", "zone=0", "zone=600",
		address, fmt.Sprint("reset=", h.IntN(100)),
	)
}

func zoneSettings() []string {
	return []string{
		"leader-priority=200", "leader-priority=1", "summaries=172.16.0.0/16", "summaries=none", "virtual-hostname=pod",
		"export-link-subnets=yes", "export-link-subnets=no", "desired=hidden", "desired=visible", "hello-check=yes",
		"area-sid=10.254.0.1/32,500", "proxy-id=0000.0000.00aa",
		"zone-level=2", "zone-level=12", "model=node", "model=mesh",
	}
}
