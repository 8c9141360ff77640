package main

import (
	"cmp"
	"context"
	"errors"
	"net/netip"
	"os"
	"slices"
	"strconv"
	"strings"

	"isis-ttz/controller/internal/cli"
	"isis-ttz/controller/internal/kernel"
)

// The names of the parameters of ping and traceroute.
const (
	targetName    = "DESTINATION"
	sourceKeyword = "source"
	countKeyword  = "count"
	sizeKeyword   = "size"
)

const (
	defaultPings = "5"
	maxPings     = 1_000_000
	// maxPingSize is how many bytes of data fit an IPv4 packet.
	maxPingSize = 65507
)

func (s *shell) probeCommands() []*cli.Command {
	target := cli.Parameter{Placeholder: targetName, Required: true, Help: "An address or a host name"}
	source := cli.Parameter{Keyword: sourceKeyword, Placeholder: "ADDRESS", Help: "The address to send from"}
	count := cli.Parameter{Keyword: countKeyword, Placeholder: "N", Help: "How many; " + defaultPings + " by default"}
	size := cli.Parameter{Keyword: sizeKeyword, Placeholder: "BYTES", Help: "The size of the data in each"}
	return []*cli.Command{
		{
			Name:       "ping",
			Help:       "Send echo requests",
			Parameters: []cli.Parameter{target, source, count, size},
			Run:        s.ping,
		},
		{
			Name:       "traceroute",
			Help:       "List the routers on the way",
			Parameters: []cli.Parameter{target, source},
			Run:        s.traceroute,
		},
	}
}

func (s *shell) ping(ctx context.Context, in *cli.Input) error {
	err := cmp.Or(checkNumber(in, countKeyword, 1, maxPings), checkNumber(in, sizeKeyword, 0, maxPingSize))
	if err != nil {
		return err
	}
	argv := []string{"ping", "-n", "-W", "2", "-c", cmp.Or(in.Word(countKeyword).Text, defaultPings)}
	if in.Has(sizeKeyword) {
		argv = append(argv, "-s", in.Word(sizeKeyword).Text)
	}
	return s.probe(ctx, in, argv, "-I")
}

func (s *shell) traceroute(ctx context.Context, in *cli.Input) error {
	return s.probe(ctx, in, []string{"traceroute", "-n"}, "-s")
}

func checkNumber(in *cli.Input, name string, least, most int) error {
	word := in.Word(name)
	if n, err := strconv.Atoi(word.Text); in.Has(name) && (err != nil || n < least || n > most) {
		return word.Errorf("%s is %.80q: want a number from %d to %d", name, word.Text, least, most)
	}
	return nil
}

// probe runs one of the node's own programs, with the source and the destination added to its arguments.
func (s *shell) probe(ctx context.Context, in *cli.Input, argv []string, sourceFlag string) error {
	target := in.Word(targetName)
	if target.Text == "" || strings.HasPrefix(target.Text, "-") {
		return target.Errorf("%.80q is no address or host name", target.Text)
	}
	source, err := s.sourceOf(ctx, in)
	if err != nil {
		return err
	}
	if source.IsValid() {
		argv = append(argv, sourceFlag, source.String())
	}
	// The terminal's keys and the script's lines are the shell's, so the program's input is a pipe.
	input, stop, err := os.Pipe()
	if err != nil {
		return err
	}
	defer input.Close()
	defer stop.Close()
	defer context.AfterFunc(ctx, func() { _ = stop.Close() })()
	argv = slices.Concat([]string{"sh", "-c", untilEndOfInput, "sh"}, argv, []string{target.Text})
	err = runInNode(context.WithoutCancel(ctx), s.out, s.node, argv, input)
	if errors.Is(err, exitError(0)) {
		return nil
	}
	return err
}

// untilEndOfInput runs its arguments, and interrupts them when its input ends.
// No signal passes through docker exec or ssh.
const untilEndOfInput = `exec 3<&0; (read -r _ <&3; kill -INT $$) >/dev/null 2>&1 & exec "$@"`

// sourceOf returns the zero address to leave the choice to the kernel.
func (s *shell) sourceOf(ctx context.Context, in *cli.Input) (netip.Addr, error) {
	if word := in.Word(sourceKeyword); in.Has(sourceKeyword) {
		source, err := netip.ParseAddr(word.Text)
		if err != nil {
			return source, word.Errorf("%.80q is no address", word.Text)
		}
		return source, nil
	}
	destination, _ := netip.ParseAddr(in.Word(targetName).Text)
	// No route can be looked up to a host name.
	if !destination.IsValid() {
		return netip.Addr{}, nil
	}
	if table, err := kernel.Read(ctx, s.node); err == nil {
		return table.SourceFor(destination), nil
	}
	return netip.Addr{}, nil // A host may have ping, and no ip that prints JSON.
}
