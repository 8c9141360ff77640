package frr

import (
	"regexp"
	"slices"
	"strings"

	"isis-ttz/controller/internal/network"
)

// hostnames is FRR's table of names, in order of system ID. FRR prints a name
// wherever it knows one, so this is the way back to the ID.
type hostnames []network.Member

var hostnameLine = regexp.MustCompile(`^\s*([12*])\s+(` + network.SystemIDPattern + `) ?(.*)`)

func parseHostnames(lines []string) (names hostnames, own *network.Member) {
	for _, line := range lines {
		if m := hostnameLine.FindStringSubmatch(line); m != nil {
			id, _ := network.ParseID(m[2]) // The pattern matches only what can be parsed.
			entry := network.Member{System: id.System, Hostname: m[3]}
			names = append(names, entry)
			if m[1] == "*" {
				own = &entry
			}
		}
	}
	slices.SortFunc(names, func(a, b network.Member) int { return a.System.Compare(b.System) })
	return slices.Compact(names), own
}

// systems returns the routers that FRR might print as shown, given what it does to a name.
func (h hostnames) systems(shown string, printsAs func(name, shown string) bool) []network.SystemID {
	var all []network.SystemID
	for _, entry := range h {
		if printsAs(entry.Hostname, shown) {
			all = append(all, entry.System)
		}
	}
	if id, err := network.ParseID(shown); err == nil && all == nil {
		return []network.SystemID{id.System}
	}
	return all
}

// inFull reports whether a name is shown like that where FRR prints all of it.
func inFull(name, shown string) bool { return name == shown }

// cutShort reports whether a name is shown like that in an LSP ID, where it has 14 or 15 characters at most, by
// FRR version.
func cutShort(name, shown string) bool {
	return name == shown || len(shown) >= 14 && len(shown) <= 15 && strings.HasPrefix(name, shown)
}

// owners returns the routers whose LSP may be listed under a name, with these lines after it.
// A name stays in the table when its LSPs have gone, so the one inside the LSP counts first.
func (h hostnames) owners(shown string, rest []string) []network.SystemID {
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
