package main

import (
	"context"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/trace"
)

func traceCommand(out *console, loc *locator) *cobra.Command {
	return &cobra.Command{
		Use:   "trace FROM TO",
		Short: "Show the real path, and the one that the outside believes in",
		Long: `Follow the forwarding tables from FROM to TO, along every equal-cost path. Each is a
router, a host or an address. A router stands for its IPv4 and IPv6 loopbacks, and a
host with none for the addresses of its links. Beside the real paths stand the shortest
ones in the database of a router outside the zones. No packet is sent.
Exit status: 0 every path arrives, 1 one has a loop or a black hole, 2 one leaves what can be read.`,
		Example:           "  sudo ttzctl trace r31 r15\n  sudo ttzctl trace r31 2001:db8:ff::73",
		Args:              arguments(2, 2),
		ValidArgsFunction: loc.completeNodes,
		RunE: loc.onFabric(func(ctx context.Context, f *fabric.Fabric, args []string) error {
			return runTrace(ctx, out, f, args)
		}),
	}
}

func runTrace(ctx context.Context, out *console, f *fabric.Fabric, args []string) error {
	routers := fabric.Read(ctx, f.Routers, trace.Parts)
	views := slices.Concat(routers, fabric.ReadKernels(ctx, f.Hosts))
	from, err := network.Source(views, args[0])
	if err != nil {
		return err
	}
	to, err := network.Destination(views, args[1])
	if err != nil {
		return err
	}
	_, fromAddress := network.ParseAddress(args[0])
	hasFamily := func(a netip.Addr) bool { return from.AddressFor(a).IsValid() }
	if fromAddress && !slices.ContainsFunc(to.Addresses, hasFamily) {
		return fmt.Errorf("%s and %s have no addresses of the same family", args[0], args[1])
	}
	if unread := network.Unread(routers); unread != nil {
		out.warn(unread)
	}
	var traces []*trace.Trace
	worst := trace.Arrives
	for _, address := range trace.Destinations(from, to) {
		t := trace.Between(views, f.Wiring, from.Node, address)
		traces = append(traces, t)
		worst = worst.Worse(t.Outcome)
	}
	if err := out.result(traces, func() {
		for i, t := range traces {
			if i > 0 {
				out.blank()
			}
			printTrace(out, t)
		}
	}); err != nil {
		return err
	}
	return map[trace.Outcome]exitError{trace.Unknown: exitUnknown, trace.BlackHole: exitNo, trace.Loop: exitNo}[worst]
}

// printTrace puts each believed step beside the first router that it stands for.
func printTrace(out *console, tr *trace.Trace) {
	out.say("From %s to %s: %s", tr.From, tr.To, map[trace.Outcome]string{
		trace.Arrives:   "every path arrives.",
		trace.Unknown:   "a path leaves what can be read.",
		trace.BlackHole: "a black hole.",
		trace.Loop:      "a loop.",
	}[tr.Outcome])
	var believed []trace.Step
	if tr.Believed != nil {
		believed = slices.Clone(tr.Believed.Steps)
	}
	t := out.table("ROUTER", "REALLY SENDS TO", "THE OUTSIDE SEES", "SENDING TO")
	for _, s := range tr.Real {
		sends := nextHops(s.Next)
		if sends == "" {
			endsHere := func(e trace.End) bool { return e.Path[len(e.Path)-1] == s.Node }
			sends = choose(slices.ContainsFunc(tr.Ends, endsHere), "(lost)", "(arrived)")
		}
		standsForIt := func(b trace.Step) bool { return b.Node == s.Node || b.Node == s.HiddenBehind }
		if i := slices.IndexFunc(believed, standsForIt); i >= 0 {
			t.row(s.Node, sends, believed[i].Node, believedHops(believed[i]))
			believed = slices.Delete(believed, i, i+1)
		} else {
			t.row(s.Node, sends, s.HiddenBehind, "")
		}
	}
	for _, b := range believed {
		t.row("", "", b.Node, believedHops(b))
	}
	t.end()
	for _, e := range tr.Ends {
		out.say("%s: %s%s", e.Outcome, strings.Join(e.Path, " > "), choose(e.Outcome == trace.Loop, "", ": "+e.Reason))
	}
	if b := tr.Believed; b != nil {
		out.say("In %s's level-%d database, %s costs %d from %s.",
			b.Witness, b.Level, b.Prefix, b.Cost, b.Steps[0].Node)
	} else {
		out.say("No router that was read outside the zones knows a way there by IS-IS.")
	}
}

func believedHops(s trace.Step) string {
	return choose(len(s.Next) == 0, "(arrived)", nextHops(s.Next))
}

func nextHops(hops []trace.Next) string {
	var texts []string
	for _, h := range hops {
		text := h.Node
		if text == "" {
			text = choose(h.Gateway.IsValid(), h.Gateway.String(), "the link")
		}
		if h.Interface != "" {
			text += fmt.Sprintf(" (%s)", h.Interface)
		}
		texts = append(texts, text)
	}
	return strings.Join(texts, ", ")
}
