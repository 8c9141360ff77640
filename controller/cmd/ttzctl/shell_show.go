package main

import (
	"context"

	"isis-ttz/controller/internal/cli"
	"isis-ttz/controller/internal/fabric"
)

// The names of parameters that several commands have.
const (
	jsonKeyword   = "json"
	detailKeyword = "detail"
	onlyName      = "NAME"
)

func (s *shell) showCommand() *cli.Command {
	detail := cli.Parameter{Keyword: detailKeyword, Help: "Show more"}
	only := func(help string) cli.Parameter { return cli.Parameter{Placeholder: onlyName, Help: "Only " + help} }
	neighbor := s.showSubcommand("neighbor", "Adjacencies", s.some(neighborsPart),
		detail, only("those with this host name, system ID or interface"))
	circuit := s.showSubcommand("interface", "Interfaces that run IS-IS", s.some(interfacesPart),
		detail, only("this interface"))
	database := s.showSubcommand("database", "The link-state database", s.some(databasePart),
		detail, only("the LSPs of this host name, system ID or LSP ID"))
	path := cli.Parameter{Placeholder: pathName, Complete: s.completePath}
	return &cli.Command{Name: "show", Help: "Show state or configuration", Next: []*cli.Command{
		{Name: "isis", Help: "IS-IS", Next: []*cli.Command{
			withAliases(neighbor, "neighbors", "neighbour", "neighbours", "adjacency"),
			withAliases(circuit, "interfaces"),
			database,
			s.showSubcommand("summary", "Identity, levels and counts", s.part(summaryPart)),
		}},
		s.routeCommand("ip", ipv4),
		s.routeCommand("ipv6", ipv6),
		s.showSubcommand("zone", "The zone's phase, members and alarms", s.part(zoneStatePart)),
		{
			Name: "bfd",
			Help: "BFD",
			Next: []*cli.Command{s.showSubcommand("peers", "BFD sessions", s.part(bfdPart), detail)},
		},
		{
			Name: "mpls",
			Help: "Segment routing",
			Next: []*cli.Command{s.showSubcommand("table", "MPLS labels", s.showLabels)},
		},
		s.showSubcommand("running-config", "The configuration, without passwords and keys", s.showRunning, path),
		s.showSubcommand("diff", "What commit would change", s.showDiff),
	}}
}

func withAliases(c *cli.Command, aliases ...string) *cli.Command {
	c.Aliases = aliases
	return c
}

// routerWork is a command that needs the node to be a router.
type routerWork func(context.Context, *fabric.Router, *cli.Input) error

func (s *shell) onRouter(work routerWork) func(context.Context, *cli.Input) error {
	return func(ctx context.Context, in *cli.Input) error {
		router, err := s.fabric.Router(s.node.Name)
		if err != nil {
			return err
		}
		return work(ctx, router, in)
	}
}

// showSubcommand returns a command that prints JSON if its line says so.
func (s *shell) showSubcommand(name, help string, work routerWork, parameters ...cli.Parameter) *cli.Command {
	return &cli.Command{
		Name:       name,
		Help:       help,
		Parameters: append(parameters, cli.Parameter{Keyword: jsonKeyword, Help: "Print JSON"}),
		Run: s.onRouter(func(ctx context.Context, router *fabric.Router, in *cli.Input) error {
			before := s.out.json
			defer func() { s.out.json = before }()
			s.out.json = before || in.Has(jsonKeyword)
			return work(ctx, router, in)
		}),
	}
}

func (s *shell) part(p func() showable) routerWork {
	return func(ctx context.Context, router *fabric.Router, in *cli.Input) error {
		return readAndShow(ctx, s.out, router, p(), in.Has(detailKeyword))
	}
}

func (s *shell) some(p func(only string) showable) routerWork {
	return func(ctx context.Context, router *fabric.Router, in *cli.Input) error {
		return readAndShow(ctx, s.out, router, p(in.Word(onlyName).Text), in.Has(detailKeyword))
	}
}

func (s *shell) routeCommand(name string, f family) *cli.Command {
	const destination = "DESTINATION"
	show := func(ctx context.Context, router *fabric.Router, in *cli.Input) error {
		choice := routeChoice{family: f}
		if word := in.Word(destination); in.Has(destination) {
			if err := choice.to.Set(word.Text); err != nil {
				return word.Errorf("%.80q: %w", word.Text, err)
			}
		}
		return readAndShow(ctx, s.out, router, routesPart(choice), true)
	}
	to := cli.Parameter{Placeholder: destination, Help: "Only the route to this address or prefix"}
	title := choose(f == ipv4, "IPv4", "IPv6")
	return &cli.Command{Name: name, Help: title, Next: []*cli.Command{
		withAliases(s.showSubcommand("route", "The best "+title+" routes", show, to), "routes"),
	}}
}

func (s *shell) showLabels(ctx context.Context, router *fabric.Router, _ *cli.Input) error {
	return showLabels(ctx, s.out, router)
}
