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
	neighbor := s.shower("neighbor", "Adjacencies", s.some(neighborsPart),
		detail, only("those with this host name, system ID or interface"))
	circuit := s.shower("interface", "Interfaces that run IS-IS", s.some(interfacesPart),
		detail, only("this interface"))
	database := s.shower("database", "The link-state database", s.some(databasePart),
		detail, only("the LSPs of this host name, system ID or LSP ID"))
	path := cli.Parameter{Placeholder: pathName, Complete: s.completePath}
	return &cli.Command{Name: "show", Help: "Show state or configuration", Next: []*cli.Command{
		{Name: "isis", Help: "IS-IS", Next: []*cli.Command{
			withAliases(neighbor, "neighbors", "neighbour", "neighbours", "adjacency"),
			withAliases(circuit, "interfaces"),
			database,
			s.shower("summary", "Identity, levels and counts", s.part(summaryPart)),
		}},
		s.routeCommand("ip", ipv4),
		s.routeCommand("ipv6", ipv6),
		s.shower("zone", "The zone's phase, members and alarms", s.part(zoneStatePart)),
		{Name: "bfd", Help: "BFD", Next: []*cli.Command{s.shower("peers", "BFD sessions", s.part(bfdPart), detail)}},
		{Name: "mpls", Help: "Segment routing", Next: []*cli.Command{s.shower("table", "MPLS labels", s.showLabels)}},
		s.shower("running-config", "The configuration, without passwords and keys", s.showRunning, path),
		s.shower("diff", "What commit would change", s.showDiff),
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

// shower returns a command that prints JSON if its line says so.
func (s *shell) shower(name, help string, work routerWork, parameters ...cli.Parameter) *cli.Command {
	return &cli.Command{
		Name: name, Help: help,
		Parameters: append(parameters, cli.Parameter{Keyword: jsonKeyword, Help: "Print JSON"}),
		Run: s.onRouter(func(ctx context.Context, router *fabric.Router, in *cli.Input) error {
			before := s.app.json
			defer func() { s.app.json = before }()
			s.app.json = before || in.Has(jsonKeyword)
			return work(ctx, router, in)
		}),
	}
}

func (s *shell) part(p func() shownPart) routerWork {
	return func(ctx context.Context, router *fabric.Router, in *cli.Input) error {
		return s.app.show(ctx, router, p(), in.Has(detailKeyword))
	}
}

func (s *shell) some(p func(only string) shownPart) routerWork {
	return func(ctx context.Context, router *fabric.Router, in *cli.Input) error {
		return s.app.show(ctx, router, p(in.Word(onlyName).Text), in.Has(detailKeyword))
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
		return s.app.show(ctx, router, routesPart(choice), true)
	}
	to := cli.Parameter{Placeholder: destination, Help: "Only the route to this address or prefix"}
	title := choose(f == ipv4, "IPv4", "IPv6")
	return &cli.Command{Name: name, Help: title, Next: []*cli.Command{
		withAliases(s.shower("route", "The best "+title+" routes", show, to), "routes"),
	}}
}

func (s *shell) showLabels(ctx context.Context, router *fabric.Router, _ *cli.Input) error {
	return s.app.showLabels(ctx, router)
}
