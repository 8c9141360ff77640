package main

import (
	"context"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/inventory"
	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/probe"
)

const defaultPingRate = 100

func labPingCommand(out *console, loc *locator) *cobra.Command {
	var rate int
	var duration time.Duration
	cmd := &cobra.Command{
		Use:   "ping FROM TO [FROM TO]...",
		Short: "Ping between nodes until Ctrl-C, and count what is lost",
		Long: `Ping from FROM to TO, over IPv4 and IPv6, until Ctrl-C. Each is a router, a host or an
address. A router stands for its loopbacks, and a host with none for the addresses of
its links. As FROM, an address must be that of one node of the lab.
Exit status: 0 if no ping was lost, 1 if any was, 2 if none was sent.`,
		Example: "  sudo ttzctl lab ping r15 r31 r29 r73 --duration 1m\n  sudo ttzctl lab ping 10.15.17.15 10.255.0.73",
		Args: func(cmd *cobra.Command, args []string) error {
			// The number of arguments must be even.
			return arguments(max(2, len(args)+len(args)%2), -1)(cmd, args)
		},
		ValidArgsFunction: loc.completeNodes,
		RunE: func(cmd *cobra.Command, args []string) error {
			inv, err := loc.loadInventory(cmd.Context())
			if err != nil {
				return err
			}
			streams, err := startPings(cmd.Context(), inv, rate, args...)
			if err != nil {
				return err
			}
			out.note("Pinging in %d streams, %d a second each.", len(streams), rate)
			ctx, cancel := withTimeout(cmd.Context(), duration)
			defer cancel()
			<-ctx.Done()
			results := probe.Stop(streams...)
			if err := out.result(results, func() { printPings(out, results) }); err != nil {
				return err
			}
			switch sent, lost := countPings(results); {
			case lost > 0:
				return exitError(exitNo)
			case sent == 0:
				return exitError(exitUnknown)
			}
			return nil
		},
	}
	cmd.Flags().IntVar(&rate, "rate", defaultPingRate, "pings a second in each stream")
	cmd.Flags().Var((*durationFlag)(&duration), "duration", "stop after this long")
	return cmd
}

// startPings starts a stream for each pair of nodes or addresses, in each family that both have.
func startPings(ctx context.Context, inv *inventory.Inventory, rate int, pairs ...string) ([]*probe.Stream, error) {
	nodes, err := nodesOfPings(inv, pairs)
	if err != nil {
		return nil, err
	}
	views := fabric.ReadKernels(ctx, nodes)
	var streams []*probe.Stream
	for pair := range slices.Chunk(pairs, 2) {
		more, err := pingPair(inv, views, pair[0], pair[1], rate)
		streams = append(streams, more...)
		if err != nil {
			probe.Stop(streams...)
			return nil, err
		}
	}
	return streams, nil
}

// nodesOfPings returns the nodes that the pairs name. If a source is an address, any running node may have it.
func nodesOfPings(inv *inventory.Inventory, pairs []string) ([]*inventory.Node, error) {
	anyNode := false
	for i, word := range pairs {
		node, err := inv.Node(word)
		_, isAddress := network.ParseAddress(word)
		switch {
		case err != nil && isAddress:
			anyNode = anyNode || i%2 == 0
		case err != nil:
			return nil, err
		case node.PID == 0:
			return nil, fmt.Errorf("%s is not a running node of a lab on this machine", word)
		}
	}
	return slices.DeleteFunc(slices.Clone(inv.Nodes), func(n *inventory.Node) bool {
		return n.PID == 0 || !anyNode && !slices.Contains(pairs, n.Name)
	}), nil
}

func pingPair(inv *inventory.Inventory, views []*network.View, from, to string, rate int) ([]*probe.Stream, error) {
	source, err := network.Source(views, from)
	if err != nil {
		return nil, err
	}
	if len(source.Addresses) == 0 {
		return nil, source.NoAddress()
	}
	destination, err := network.Destination(views, to)
	if err != nil {
		return nil, err
	}
	for _, address := range slices.Concat(source.Addresses, destination.Addresses) {
		if !address.IsGlobalUnicast() {
			return nil, fmt.Errorf("%s is not routed between links: give a global unicast address", address)
		}
	}
	node, err := inv.Node(source.Node.Name)
	if err != nil {
		return nil, err
	}
	var streams []*probe.Stream
	for _, family := range []func(netip.Addr) bool{netip.Addr.Is4, netip.Addr.Is6} {
		i := slices.IndexFunc(destination.Addresses, family)
		if i < 0 || !slices.ContainsFunc(source.Addresses, family) {
			continue
		}
		target := destination.Addresses[i]
		s, err := probe.Start(node.PID, source.AddressFor(target), target, rate)
		if err != nil {
			return streams, fmt.Errorf("%s: %w", from, err)
		}
		streams = append(streams, s)
	}
	if streams == nil {
		return nil, fmt.Errorf("%s and %s have no addresses of the same family", from, to)
	}
	return streams, nil
}

func countPings(results []probe.Result) (sent, lost int) {
	for _, r := range results {
		sent += r.Sent
		lost += r.Lost
	}
	return sent, lost
}

func printPings(out *console, results []probe.Result) {
	t := out.table("FROM", "TO", "SENT", "LOST", "FIRST LOSS")
	for _, r := range results {
		first := ""
		if len(r.Gaps) > 0 {
			first = r.Gaps[0].Start.Format("15:04:05.000")
		}
		t.row(r.Source, r.Destination, r.Sent, r.Lost, first)
	}
	t.end()
}
