package fabric

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"regexp"
	"slices"
	"strings"

	"isis-ttz/controller/internal/inventory"
)

// FRR's JSON for IS-IS differs between versions, and in 8.4 keeps only the last
// of an LSP's neighbours and prefixes. Its text has been stable for years.
const (
	showHostnames  = "show isis hostname"
	showSummary    = "show isis summary"
	showInterfaces = "show isis interface detail"
	showNeighbors  = "show isis neighbor detail"
	showDatabase   = "show isis database detail"
	showConfig     = "show running-config no-header"
)

var (
	isisdEnabled = regexp.MustCompile(`(?m)^isisd=["']?(yes|[1-9])`)
	// routingConfigLine matches none of the lines that FRR shows when it has been given no configuration.
	routingConfigLine = regexp.MustCompile(`(?m)^(router|interface|ip route|ipv6 route) `)
)

func readFRR(ctx context.Context, node *inventory.Node, parts Parts, v *View) error {
	if parts&WithBFD != 0 {
		var err error
		if v.BFD, err = readFRRBFD(ctx, node); err != nil {
			return err
		}
	}
	if parts&WithRoutes != 0 {
		out, err := node.RunVtysh(ctx, "-c", "show ip route json", "-c", "show ipv6 route json")
		if err != nil {
			return err
		}
		if v.Routes, err = parseFRRRoutes(out); err != nil {
			return fmt.Errorf("vtysh's routes: %w", err)
		}
	}
	if parts&(WithISIS|WithDatabase) == 0 {
		return nil
	}
	// One vtysh for all, as starting it is most of the cost.
	args := []string{"--echo", "-c", showHostnames, "-c", showSummary, "-c", showInterfaces, "-c", showNeighbors}
	if parts&WithDatabase != 0 {
		args = append(args, "-c", showDatabase)
	}
	out, enabled, err := askISISD(ctx, node, args...)
	if err != nil || !enabled {
		return err
	}
	if err := v.fromVtysh(string(out)); err != nil {
		return fmt.Errorf("vtysh's output: %w", err)
	}
	if parts&WithUnconfigured != 0 && v.ISIS == nil {
		config, err := node.RunVtysh(ctx, "-c", showConfig)
		if err != nil {
			return err
		}
		v.Unconfigured = !routingConfigLine.Match(config)
	}
	return nil
}

// askISISD takes a router that is not meant to run IS-IS to be in order. One whose isisd has died is not.
func askISISD(ctx context.Context, node *inventory.Node, args ...string) (out []byte, enabled bool, err error) {
	if out, err = node.RunVtysh(ctx, append([]string{"--daemon", "isisd"}, args...)...); err != nil {
		if daemons, err := node.Output(ctx, "cat", "/etc/frr/daemons"); err == nil && !isisdEnabled.Match(daemons) {
			return nil, false, nil
		}
	}
	return out, true, err
}

// FRRConfig returns an FRR router's running configuration. Each daemon gives its
// own part, and vtysh leaves out that of a dead one with no word.
func (r *Router) FRRConfig(ctx context.Context) ([]byte, error) {
	ctx, cancel := withTimeout(ctx)
	defer cancel()
	if _, _, err := askISISD(ctx, r.Node, "-c", showHostnames); err != nil {
		return nil, fmt.Errorf("without isisd its running configuration is not whole: %w", err)
	}
	return r.RunVtysh(ctx, "-c", showConfig)
}

var echoedCommand = regexp.MustCompile(`^\S+# (show isis .*)`)

// fromVtysh reads the answers to several commands, each after its echo.
func (v *View) fromVtysh(out string) (err error) {
	answers, command := map[string][]string{}, ""
	for line := range strings.Lines(out) {
		line = strings.TrimRight(line, " \r\n")
		if m := echoedCommand.FindStringSubmatch(line); m != nil {
			command = m[1]
		} else if line != "" {
			answers[command] = append(answers[command], line)
		}
	}
	if command == "" {
		return errors.New("it shows no answer")
	}
	names, own := parseHostnames(answers[showHostnames])
	if own == nil {
		return nil // isisd runs, with no instance or no NET
	}
	v.ISIS = &ISIS{System: own.System, Hostname: own.Hostname, Interfaces: parseInterfaces(answers[showInterfaces])}
	adjacencies, err := parseNeighbors(answers[showNeighbors], names)
	if err != nil {
		return err
	}
	levels := parseLevels(answers[showInterfaces], answers[showSummary])
	for _, a := range adjacencies {
		if levels.unused(a) {
			v.ISIS.Unused = append(v.ISIS.Unused, a)
		}
	}
	adjacencies = slices.DeleteFunc(adjacencies, levels.unused)
	for i := range v.ISIS.Interfaces {
		circuit := &v.ISIS.Interfaces[i]
		for _, a := range adjacencies {
			if a.Interface == circuit.Name {
				circuit.Adjacencies = append(circuit.Adjacencies, a)
			}
		}
	}
	v.Database, err = parseDatabase(answers[showDatabase], names)
	for _, lsp := range v.Database {
		lsp.sort()
	}
	return err
}

// parseFRRRoutes returns the installed routes of one or more JSON tables.
func parseFRRRoutes(out []byte) ([]Route, error) {
	var routes []Route
	for decoder := json.NewDecoder(bytes.NewReader(out)); ; {
		var table map[netip.Prefix][]struct {
			Protocol  string
			Metric    uint64
			Installed bool
			Nexthops  []struct {
				FIB           bool
				Active        bool // zebra may leave FIB set on one whose link went down
				Duplicate     bool // of another, once both are resolved
				IP            netip.Addr
				InterfaceName string
			}
		}
		if err := decoder.Decode(&table); errors.Is(err, io.EOF) {
			return routes, nil
		} else if err != nil {
			return nil, err
		}
		for prefix, entries := range table {
			for _, e := range entries {
				if !e.Installed || prefix.Addr().IsLinkLocalUnicast() {
					continue
				}
				r := Route{Prefix: prefix, Protocol: e.Protocol, Metric: e.Metric}
				for _, hop := range e.Nexthops {
					if hop.FIB && hop.Active && !hop.Duplicate && hop.InterfaceName != "" {
						r.NextHops = append(r.NextHops, NextHop{hop.InterfaceName, hop.IP})
					}
				}
				routes = append(routes, r)
			}
		}
	}
}
