package frr

import (
	"fmt"
	"net/netip"
	"regexp"
	"slices"
	"strings"

	"isis-ttz/controller/internal/network"
)

var (
	levelLine = regexp.MustCompile(`^IS-IS Level-([12]) link-state database`)
	// A purge shows, in brackets, how long it will still be listed.
	lspLine = regexp.MustCompile(`^(\S.*)(\.[[:xdigit:]]{2}-[[:xdigit:]]{2})[ *]+(\d+) +(0x[[:xdigit:]]{8}) +` +
		`(0x[[:xdigit:]]{4}) +(?:(\d+)|\(-?\d+\)) +(?:\d/\d/(\d))?`)
	countLine = regexp.MustCompile(`^    \d+ LSPs$`)
	reachLine = regexp.MustCompile(`^  [\w ]*Reachability: (\S+) \(Metric: (\d+)\) ?(\S*)`)
)

const hostnameLabel = "  Hostname: "

// otherTopology stands for those that FRR names and the controller has no use for.
const otherTopology = 4095

func parseDatabase(lines []string, names hostnames) ([]network.LSP, error) {
	var all []network.LSP
	var level network.Level
	// last is the ID of the level's previous LSP.
	var last string
	for n, line := range lines {
		switch header, m := levelLine.FindStringSubmatch(line), lspLine.FindStringSubmatch(line); {
		case header != nil:
			level = network.Level(number(header[1]))
			last = ""
		case m != nil && level == 0:
			return nil, fmt.Errorf("LSP %q is in no level's database", m[1]+m[2])
		case m != nil:
			// LSPs are listed in order of ID, which tells apart routers whose names look alike.
			systems := names.owners(m[1], lines[n+1:])
			i := slices.IndexFunc(systems, func(s network.SystemID) bool { return s.String()+m[2] > last })
			if i < 0 {
				return nil, fmt.Errorf("cannot tell whose LSP %q is", m[1]+m[2])
			}
			last = systems[i].String() + m[2]
			id, err := network.ParseID(last)
			if err != nil {
				return nil, err
			}
			all = append(all, network.LSP{
				Level:      level,
				ID:         id,
				Length:     uint16(number(m[3])),
				Sequence:   number(m[4]),
				Checksum:   uint16(number(m[5])),
				Lifetime:   uint16(number(m[6])),
				Overloaded: m[7] == "1",
			})
		case countLine.MatchString(line):
			// The count of LSPs is no part of the last one.
		case last != "" && strings.HasPrefix(line, "  "):
			addLine(&all[len(all)-1], line)
		case !strings.HasPrefix(line, "Area ") && !strings.HasPrefix(line, "LSP ID "):
			// Skipping a line could hide an LSP, and turn a leak into a pass.
			return nil, fmt.Errorf("unexpected line in the database: %q", line)
		}
	}
	return all, nil
}

// addLine adds a line of the database's listing to the LSP that it belongs to.
func addLine(l *network.LSP, line string) {
	l.Text += line + "\n"
	if name, ok := strings.CutPrefix(line, hostnameLabel); ok {
		l.Hostname = name
	}
	m := reachLine.FindStringSubmatch(line)
	if m == nil {
		return
	}
	if prefix, err := netip.ParsePrefix(m[1]); err == nil {
		l.Prefixes = append(l.Prefixes, network.Prefix{Prefix: prefix, Metric: number(m[2])})
	} else if id, err := network.ParseID(m[1]); err == nil {
		link := network.Link{ID: id.NodeID, Metric: number(m[2])}
		if m[3] == "ipv6-unicast" {
			link.Topology = network.IPv6Topology
		} else if strings.HasPrefix(line, "  MT ") {
			link.Topology = otherTopology
		}
		l.Neighbors = append(l.Neighbors, link)
	}
}
