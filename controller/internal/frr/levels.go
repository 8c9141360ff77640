package frr

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"isis-ttz/controller/internal/network"
)

var (
	circuitLevelsLine = regexp.MustCompile(`^    Type: [^,]+, Level: (\w+)`)
	netLine           = regexp.MustCompile(`^  Net: ([[:xdigit:].]{15,})`)
)

// levelLimits is what limits the levels of an FRR router's adjacencies. For a
// point-to-point one, FRR 8.4 shows those that the neighbour offers, used or not.
type levelLimits struct {
	// circuits has L1, L2 or L1L2 for each interface.
	circuits map[string]string
	// areas are the router's area addresses, as bare hexadecimal digits.
	areas []string
}

func parseLevels(interfaces, summary []string) levelLimits {
	const systemAndSelectorDigits = 14
	l := levelLimits{circuits: map[string]string{}}
	name := ""
	for _, line := range interfaces {
		if m := interfaceLine.FindStringSubmatch(line); m != nil {
			name = m[1]
		} else if m := circuitLevelsLine.FindStringSubmatch(line); m != nil {
			l.circuits[name] = m[1]
		}
	}
	for _, line := range summary {
		if m := netLine.FindStringSubmatch(line); m != nil {
			net := bareDigits(m[1])
			l.areas = append(l.areas, net[:max(0, len(net)-systemAndSelectorDigits)])
		}
	}
	return l
}

func bareDigits(address string) string { return strings.ReplaceAll(address, ".", "") }

// unused reports whether the circuit does not run the adjacency's level, or
// whether that is level 1 and the neighbour is in another area.
func (l levelLimits) unused(a network.Adjacency) bool {
	if levels, known := l.circuits[a.Interface]; known && !strings.Contains(levels, fmt.Sprint("L", int(a.Level))) {
		return true
	}
	ours := func(area string) bool { return slices.Contains(l.areas, bareDigits(area)) }
	return a.Level == 1 && len(l.areas) > 0 && !slices.ContainsFunc(a.Areas, ours)
}
