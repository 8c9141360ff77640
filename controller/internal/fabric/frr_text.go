package fabric

import (
	"fmt"
	"net/netip"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// hostnames is FRR's table of names, in order of system ID. FRR prints a name
// wherever it knows one, so this is the way back to the ID.
type hostnames []Member

var hostnameLine = regexp.MustCompile(`^\s*([12*])\s+(` + systemPattern.String() + `) ?(.*)`)

func parseHostnames(lines []string) (names hostnames, own *Member) {
	for _, line := range lines {
		if m := hostnameLine.FindStringSubmatch(line); m != nil {
			entry := Member{System: systemOf(m[2]), Hostname: m[3]}
			if names = append(names, entry); m[1] == "*" {
				own = &entry
			}
		}
	}
	slices.SortFunc(names, func(a, b Member) int { return slices.Compare(a.System[:], b.System[:]) })
	return slices.Compact(names), own
}

// systems returns the routers that FRR might print as shown, given what it does to a name.
func (h hostnames) systems(shown string, printsAs func(name, shown string) bool) []SystemID {
	var all []SystemID
	for _, entry := range h {
		if printsAs(entry.Hostname, shown) {
			all = append(all, entry.System)
		}
	}
	if id, err := ParseID(shown); err == nil && all == nil {
		return []SystemID{id.System}
	}
	return all
}

func inFull(name, shown string) bool { return name == shown }

// cutShort is for LSP IDs, in which a name has 14 or 15 characters at most, by version.
func cutShort(name, shown string) bool {
	return name == shown || len(shown) >= 14 && len(shown) <= 15 && strings.HasPrefix(name, shown)
}

// owners returns the routers whose LSP may be listed under a name, with these lines after it.
// A name stays in the table when its LSPs have gone, so the one inside the LSP counts first.
func (h hostnames) owners(shown string, rest []string) []SystemID {
	for _, line := range rest {
		if name, ok := strings.CutPrefix(line, hostnameLabel); ok && cutShort(name, shown) {
			if named := h.systems(name, inFull); named != nil {
				return named
			}
		} else if !strings.HasPrefix(line, "  ") {
			break
		}
	}
	return h.systems(shown, cutShort)
}

// number reads digits that a pattern has matched.
func number(text string) uint32 {
	n, _ := strconv.ParseUint(text, 0, 32)
	return uint32(n)
}

var (
	interfaceLine = regexp.MustCompile(`^  Interface: ([^,]+), State: (\w+), (Active|Passive)`)
	metricLine    = regexp.MustCompile(`^ +Metric: (\d+)`)
)

func parseInterfaces(lines []string) []Interface {
	var all []Interface
	for _, line := range lines {
		if m := interfaceLine.FindStringSubmatch(line); m != nil {
			all = append(all, Interface{Name: m[1], Up: m[2] == "Up", Passive: m[3] == "Passive" || m[1] == loopback})
		}
		if all == nil {
			continue
		}
		i, text := &all[len(all)-1], strings.TrimSpace(line)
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

func parseNeighbors(lines []string, names hostnames) ([]Adjacency, error) {
	var all []Adjacency
	for n, line := range lines {
		if m := neighborLine.FindStringSubmatch(line); m != nil && n > 0 {
			shown := strings.TrimPrefix(lines[n-1], " ")
			systems := names.systems(shown, inFull)
			if len(systems) != 1 {
				return nil, fmt.Errorf("neighbour %q on %s: %d routers have that host name", shown, m[1], len(systems))
			}
			hold, _ := time.ParseDuration(m[4]) // absent when it is expiring
			a := Adjacency{
				Interface: m[1], Level: Level(number(m[2])), System: systems[0],
				State: strings.TrimSuffix(strings.ToLower(m[3]), "ializing"), HoldTime: uint16(hold.Seconds()),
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

var (
	levelLine = regexp.MustCompile(`^IS-IS Level-([12]) link-state database`)
	// A purge shows, in brackets, how long it will still be listed.
	lspLine   = regexp.MustCompile(`^(\S.*)(\.[[:xdigit:]]{2}-[[:xdigit:]]{2})[ *]+(\d+) +(0x[[:xdigit:]]{8}) +(0x[[:xdigit:]]{4}) +(?:(\d+)|\(-?\d+\)) +(?:\d/\d/(\d))?`)
	countLine = regexp.MustCompile(`^    \d+ LSPs$`)
	reachLine = regexp.MustCompile(`^  [\w ]*Reachability: (\S+) \(Metric: (\d+)\) ?(\S*)`)
)

const hostnameLabel = "  Hostname: "

func parseDatabase(lines []string, names hostnames) ([]LSP, error) {
	var all []LSP
	var level Level
	var last string // the ID of the level's previous LSP
	for n, line := range lines {
		switch header, m := levelLine.FindStringSubmatch(line), lspLine.FindStringSubmatch(line); {
		case header != nil:
			level, last = Level(number(header[1])), ""
		case m != nil && level == 0:
			return nil, fmt.Errorf("LSP %q is in no level's database", m[1]+m[2])
		case m != nil:
			// LSPs are listed in order of ID, which tells apart routers whose names look alike.
			systems := names.owners(m[1], lines[n+1:])
			i := slices.IndexFunc(systems, func(s SystemID) bool { return s.String()+m[2] > last })
			if i < 0 {
				return nil, fmt.Errorf("cannot tell whose LSP %q is", m[1]+m[2])
			}
			last = systems[i].String() + m[2]
			id, err := ParseID(last)
			if err != nil {
				return nil, err
			}
			all = append(all, LSP{
				Level: level, ID: id, Length: uint16(number(m[3])), Sequence: number(m[4]),
				Checksum: uint16(number(m[5])), Lifetime: uint16(number(m[6])), Overloaded: m[7] == "1",
			})
		case countLine.MatchString(line): // it is no part of the last LSP
		case last != "" && strings.HasPrefix(line, "  "):
			all[len(all)-1].addLine(line)
		case !strings.HasPrefix(line, "Area ") && !strings.HasPrefix(line, "LSP ID "):
			// Skipping a line could hide an LSP, and turn a leak into a pass.
			return nil, fmt.Errorf("unexpected line in the database: %q", line)
		}
	}
	return all, nil
}

func (l *LSP) addLine(line string) {
	l.Text += line + "\n"
	if name, ok := strings.CutPrefix(line, hostnameLabel); ok {
		l.Hostname = name
	}
	m := reachLine.FindStringSubmatch(line)
	if m == nil {
		return
	}
	if prefix, err := netip.ParsePrefix(m[1]); err == nil {
		l.Prefixes = append(l.Prefixes, Prefix{prefix, number(m[2])})
	} else if id, err := ParseID(m[1]); err == nil {
		link := Link{ID: id.NodeID, Metric: number(m[2])}
		if m[3] == "ipv6-unicast" {
			link.Topology = IPv6Topology
		} else if strings.HasPrefix(line, "  MT ") {
			link.Topology = otherTopology
		}
		l.Neighbors = append(l.Neighbors, link)
	}
}
