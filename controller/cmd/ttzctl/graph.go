package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/picture"
)

type graphFlags struct {
	view, format, out string
	from              picture.Viewpoint
	links             string
	zones             []string
}

func graphCommand(out *console, loc *locator) *cobra.Command {
	var o graphFlags
	cmd := &cobra.Command{
		Use:   "graph",
		Short: "Draw the real topology and what the outside sees, as SVG or DOT",
		Long: `Draw the network as it is, beside the database of a router outside its zones.
With --links no router is asked: the outside is then what would be seen with each
zone behind a virtual node. With --json, print the nodes, links and positions.`,
		Example: `  sudo ttzctl graph --out ttz600.svg
  sudo ttzctl graph --view outside --from r31 --format dot | neato -n -Tpdf >r31.pdf
  ttzctl graph --links backbone.tsv --zone 600=r1,r2,r5 --out backbone.svg`,
		Args: arguments(0, 0),
		RunE: func(cmd *cobra.Command, args []string) error {
			write, err := graphWriter(out, &o)
			switch {
			case err != nil:
				return err
			case o.links != "":
				return graphOfLinks(out, &o, write)
			case o.zones != nil:
				return errors.New("--zone goes with --links: routers that run tell their own zones")
			}
			return loc.onFabric(func(ctx context.Context, f *fabric.Fabric, _ []string) error {
				return graphOfFabric(ctx, out, f, &o, write)
			})(cmd, args)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&o.view, "view", string(picture.BothViews), "what to draw: real, outside or both")
	flags.StringVar(&o.format, "format", "", "svg or dot (default: by the name of --out, or else svg)")
	flags.StringVarP(&o.out, "out", "o", "", "the `FILE` to write (default: standard output)")
	flags.StringVar(&o.links, "links", "",
		"draw the list of links in `FILE`, and no running network; - is standard input")
	flags.StringArrayVar(&o.zones, "zone", nil, "with --links, a zone and its members, as `ID=r1,r2,r5-r9`; may repeat")
	viewpointFlags(loc, cmd, &o.from)
	cmd.MarkFlagsMutuallyExclusive("links", "from")
	cmd.MarkFlagsMutuallyExclusive("links", "level")
	return cmd
}

func viewpointFlags(loc *locator, cmd *cobra.Command, from *picture.Viewpoint) {
	cmd.Flags().StringVar(&from.Router, "from", "",
		"the `NODE` whose database is the outside (default: the first outside the zones)")
	cmd.Flags().Uint8Var((*uint8)(&from.Level), "level", 0,
		"the `LEVEL` of that database, 1 or 2 (default: the highest with a zone)")
	// This fails only for a flag that does not exist.
	_ = cmd.RegisterFlagCompletionFunc("from", loc.completeNodes)
}

// graphWriter checks the flags about the output, before any router is asked.
func graphWriter(out *console, o *graphFlags) (func(*picture.Picture) error, error) {
	view, err := picture.ParseView(o.view)
	if err != nil {
		return nil, err
	}
	if out.json && (o.out != "" || o.format != "") {
		return nil, errors.New("--json prints the picture itself: leave out --out and --format")
	}
	format := cmp.Or(o.format, strings.TrimPrefix(filepath.Ext(o.out), "."), "svg")
	formats := map[string]func(*picture.Picture, picture.View) []byte{
		"svg": (*picture.Picture).SVG,
		"dot": (*picture.Picture).DOT,
		"gv":  (*picture.Picture).DOT,
	}
	render := formats[strings.ToLower(format)]
	if render == nil {
		return nil, fmt.Errorf("cannot write %q: --format is svg or dot", format)
	}
	return func(p *picture.Picture) (err error) {
		switch {
		case out.json:
			return out.result(p, nil)
		case o.out != "":
			return os.WriteFile(o.out, render(p, view), 0o644)
		}
		_, err = out.stdout.Write(render(p, view))
		return err
	}, nil
}

func graphOfLinks(out *console, o *graphFlags, write func(*picture.Picture) error) error {
	topology, err := readNetwork(out, &generateFlags{links: o.links})
	if err != nil {
		return err
	}
	for _, text := range o.zones {
		if _, err := topology.AddZone(text); err != nil {
			return err
		}
	}
	p, err := picture.OfLinks(topology)
	if err != nil {
		return err
	}
	return write(p)
}

// graphOfFabric draws routers that do not answer too, and then exits as one that could not tell.
func graphOfFabric(
	ctx context.Context, out *console, f *fabric.Fabric, o *graphFlags, write func(*picture.Picture) error,
) error {
	const parts = network.WithISIS | network.WithZone
	views := fabric.Read(ctx, f.Routers, parts)
	if !slices.ContainsFunc(views, func(v *network.View) bool { return v.ISIS != nil }) {
		return cmp.Or(network.Unread(views), errors.New("no router runs IS-IS"))
	}
	from, err := picture.Choose(picture.Viewpoints(views), o.from)
	if err != nil && picture.View(o.view) != picture.RealView {
		return fmt.Errorf("%w; --view real needs none", err)
	}
	sources := picture.Sources(views, from)
	for i, r := range f.Routers {
		if slices.Contains(sources, r.Name) {
			views[i] = r.Read(ctx, parts|network.WithDatabase)
		}
	}
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	p, err := (&picture.Painter{Wiring: f.Wiring}).Paint(views, from)
	if err != nil {
		return err
	}
	if err := write(p); err != nil {
		return err
	}
	if unread := network.Unread(views); unread != nil {
		out.warn(unread)
		return exitError(exitUnknown)
	}
	return nil
}
