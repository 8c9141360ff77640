// Package frr reads an FRR router through vtysh, and gives what it says in the terms of package network.
//
// It knows what the output of each FRR version looks like. It changes nothing on the router.
package frr

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"isis-ttz/controller/internal/inventory"
	"isis-ttz/controller/internal/network"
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

// Read fills in those parts of a view that FRR can tell. It leaves the view unsorted.
func Read(ctx context.Context, node *inventory.Node, parts network.Parts, v *network.View) error {
	if parts&network.WithBFD != 0 {
		var err error
		if v.BFD, err = readBFD(ctx, node); err != nil {
			return err
		}
	}
	if parts&network.WithRoutes != 0 {
		out, err := node.RunVtysh(ctx, "-c", "show ip route json", "-c", "show ipv6 route json")
		if err != nil {
			return err
		}
		if v.Routes, err = parseRoutes(out); err != nil {
			return fmt.Errorf("vtysh's routes: %w", err)
		}
	}
	if parts&(network.WithISIS|network.WithDatabase) == 0 {
		return nil
	}
	// One vtysh for all, as starting it is most of the cost.
	args := []string{"--echo", "-c", showHostnames, "-c", showSummary, "-c", showInterfaces, "-c", showNeighbors}
	if parts&network.WithDatabase != 0 {
		args = append(args, "-c", showDatabase)
	}
	out, enabled, err := askISISD(ctx, node, args...)
	if err != nil || !enabled {
		return err
	}
	if err := parseISIS(string(out), v); err != nil {
		return fmt.Errorf("vtysh's output: %w", err)
	}
	if parts&network.WithUnconfigured != 0 && v.ISIS == nil {
		config, err := node.RunVtysh(ctx, "-c", showConfig)
		if err != nil {
			return err
		}
		v.Unconfigured = !routingConfigLine.Match(config)
	}
	return nil
}

// askISISD runs commands in isisd. If the daemons file does not enable isisd, it reports that and no error. An
// isisd that is enabled and has died is an error.
func askISISD(ctx context.Context, node *inventory.Node, args ...string) (out []byte, enabled bool, err error) {
	if out, err = node.RunVtysh(ctx, append([]string{"--daemon", "isisd"}, args...)...); err != nil {
		if daemons, err := node.Output(ctx, "cat", "/etc/frr/daemons"); err == nil && !isisdEnabled.Match(daemons) {
			return nil, false, nil
		}
	}
	return out, true, err
}

// Config returns the running configuration. It fails if isisd has died, as each daemon gives its own part of the
// configuration, and vtysh silently leaves out the part of a dead one.
func Config(ctx context.Context, node *inventory.Node) ([]byte, error) {
	ctx, cancel := inventory.WithRequestTimeout(ctx)
	defer cancel()
	if _, _, err := askISISD(ctx, node, "-c", showHostnames); err != nil {
		return nil, fmt.Errorf("without isisd its running configuration is not whole: %w", err)
	}
	return node.RunVtysh(ctx, "-c", showConfig)
}

var echoedCommand = regexp.MustCompile(`^\S+# (show isis .*)`)

// splitAnswers returns the lines that vtysh has printed for each command, which it echoes before its answer.
func splitAnswers(out string) (map[string][]string, error) {
	answers := map[string][]string{}
	command := ""
	for line := range strings.Lines(out) {
		line = strings.TrimRight(line, " \r\n")
		if m := echoedCommand.FindStringSubmatch(line); m != nil {
			command = m[1]
		} else if line != "" {
			answers[command] = append(answers[command], line)
		}
	}
	if command == "" {
		return nil, errors.New("it shows no answer")
	}
	return answers, nil
}

// parseISIS fills in a view's ISIS part and database from the answers to the "show isis" commands.
func parseISIS(out string, v *network.View) error {
	answers, err := splitAnswers(out)
	if err != nil {
		return err
	}
	names, own := parseHostnames(answers[showHostnames])
	if own == nil {
		return nil // The daemon runs, with no instance or no NET.
	}
	v.ISIS = &network.ISIS{
		System:     own.System,
		Hostname:   own.Hostname,
		Interfaces: parseInterfaces(answers[showInterfaces]),
	}
	adjacencies, err := parseNeighbors(answers[showNeighbors], names)
	if err != nil {
		return err
	}
	addAdjacencies(v.ISIS, adjacencies, parseLevels(answers[showInterfaces], answers[showSummary]))
	v.Database, err = parseDatabase(answers[showDatabase], names)
	for _, lsp := range v.Database {
		lsp.Sort()
	}
	return err
}

// addAdjacencies gives each adjacency to its circuit, unless it is in a level that the circuit does not serve.
func addAdjacencies(isis *network.ISIS, adjacencies []network.Adjacency, levels levelLimits) {
	for _, a := range adjacencies {
		if levels.unused(a) {
			isis.Unused = append(isis.Unused, a)
			continue
		}
		for i := range isis.Interfaces {
			if circuit := &isis.Interfaces[i]; circuit.Name == a.Interface {
				circuit.Adjacencies = append(circuit.Adjacencies, a)
			}
		}
	}
}
