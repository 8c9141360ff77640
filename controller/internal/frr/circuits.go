package frr

import (
	"fmt"
	"net/netip"
	"regexp"
	"strconv"
	"strings"
	"time"

	"isis-ttz/controller/internal/network"
)

// number reads digits that a pattern has matched.
func number(text string) uint32 {
	n, _ := strconv.ParseUint(text, 0, 32)
	return uint32(n)
}

var (
	interfaceLine = regexp.MustCompile(`^  Interface: ([^,]+), State: (\w+), (Active|Passive)`)
	metricLine    = regexp.MustCompile(`^ +Metric: (\d+)`)
)

func parseInterfaces(lines []string) []network.Interface {
	var all []network.Interface
	for _, line := range lines {
		if m := interfaceLine.FindStringSubmatch(line); m != nil {
			all = append(all, network.Interface{
				Name:    m[1],
				Up:      m[2] == "Up",
				Passive: m[3] == "Passive" || m[1] == network.Loopback,
			})
		}
		if all == nil {
			continue
		}
		i := &all[len(all)-1]
		text := strings.TrimSpace(line)
		if m := metricLine.FindStringSubmatch(line); m != nil {
			i.Metric = number(m[1])
		} else if address, err := netip.ParsePrefix(text); err == nil {
			i.Addresses = append(i.Addresses, address)
		} else if strings.HasPrefix(text, "Type: lan") {
			i.LAN = true
		}
	}
	return all
}

var (
	neighborLine = regexp.MustCompile(`^    Interface: ([^,]+), Level: (\d), State: (\w+)(?:, Expires in (\w+))?`)
	areaLine     = regexp.MustCompile(`^      ([[:xdigit:]]{2}(?:\.[[:xdigit:]]{2,4})*)$`)
)

func parseNeighbors(lines []string, names hostnames) ([]network.Adjacency, error) {
	var all []network.Adjacency
	for n, line := range lines {
		if m := neighborLine.FindStringSubmatch(line); m != nil && n > 0 {
			shown := strings.TrimPrefix(lines[n-1], " ")
			systems := names.systems(shown, inFull)
			if len(systems) != 1 {
				return nil, fmt.Errorf("neighbour %q on %s: %d routers have that host name", shown, m[1], len(systems))
			}
			// An adjacency that is expiring shows no holding time.
			hold, _ := time.ParseDuration(m[4])
			a := network.Adjacency{
				Interface: m[1],
				Level:     network.Level(number(m[2])),
				System:    systems[0],
				State:     strings.TrimSuffix(strings.ToLower(m[3]), "ializing"),
				HoldTime:  uint16(hold.Seconds()),
			}
			if shown != a.System.String() {
				a.Hostname = shown
			}
			all = append(all, a)
		}
		if all == nil {
			continue
		}
		a := &all[len(all)-1]
		if addr, err := netip.ParseAddr(strings.TrimSpace(line)); err == nil {
			a.Addresses = append(a.Addresses, addr)
		} else if m := areaLine.FindStringSubmatch(line); m != nil {
			a.Areas = append(a.Areas, m[1])
		}
	}
	// Level 3 is a point-to-point adjacency that serves both.
	for i, a := range all {
		if a.Level == 3 {
			all[i].Level, a.Level = 1, 2
			all = append(all, a)
		}
	}
	return all, nil
}
