package main

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/operate"
)

// createFlags is the flags of zone create, and the request that they make.
type createFlags struct {
	operate.NewZone
	level, system, sidPrefix string
	exports                  bool
	summaries                []string
}

func zoneCreateCommand(out *console, loc *locator) *cobra.Command {
	var c createFlags
	cmd := &cobra.Command{
		Use:   "create ZONE {--members NODE,... | --model area-proxy --area NODE}",
		Short: "Configure a zone on all of its members, or on none",
		Long: `Work out which links are zone links and which members are edges, and configure
them all by gNMI. If one refuses, the others are put back. The zone starts visible.

ZONE is a number, or a name for the virtual node, by which all commands then find
the zone. The members of an area proxy (RFC 9666) are all routers of a level-1 area.`,
		Example: `  sudo ttzctl zone create 600 --members r61,r63,r65,r67,r71,r73
  sudo ttzctl zone create fabric-a --model area-proxy --area a-spine1`,
		Args:              arguments(1, 1),
		ValidArgsFunction: cobra.NoFileCompletions,
		PreRunE: func(cmd *cobra.Command, args []string) error {
			return c.parse(args[0], cmd.Flags().Changed)
		},
		RunE: loc.onFabric(func(ctx context.Context, f *fabric.Fabric, _ []string) error {
			id, placements, err := operate.CreateZone(ctx, f, c.NewZone)
			if err != nil {
				return err
			}
			const conclusion = "Zone %s is configured, and visible. Next: ttzctl migrate %[1]s"
			zone := network.Zone{ID: id, Hostname: c.Hostname}
			return showPlacements(out, id, placements, fmt.Sprintf(conclusion, zone.Name()))
		}),
	}
	flags := cmd.Flags()
	flags.StringSliceVar(&c.Members, "members", nil, "the zone's routers, with commas between")
	flags.StringVar(&c.level, "level", "2", "the IS-IS `LEVEL` that the zone is in: 1, 2 or both")
	flags.StringVar((*string)(&c.Model), "model", string(network.NodeModel),
		"the `MODEL` of the hidden zone: node, mesh or area-proxy")
	flags.StringVar(&c.Hostname, "virtual-hostname", "",
		"the virtual node's `NAME`, if ZONE is a number (default zone-ZONE)")
	flags.BoolVar(&c.exports, "export-link-subnets", false,
		"announce the subnets of zone links outside (default true for a mesh)")
	flags.StringSliceVar(&c.summaries, "summaries", nil,
		"`PREFIXES` that the virtual node announces in place of those inside them, with commas between")
	flags.StringVar(&c.Area, "area", "", "area proxy: a `NODE` of the level-1 area, or an area address such as 49.0001")
	flags.BoolVar(&c.Proxy.Plain, "plain", false,
		"area proxy: RFC 9666 alone, which loses traffic while it is turned on or off")
	flags.StringVar(&c.system, "proxy-system-id", "",
		"area proxy: its system `ID` (default derived from the zone's number)")
	flags.StringVar(&c.sidPrefix, "area-sid-prefix", "", "area proxy: the anycast `PREFIX` of the Area SID")
	flags.Uint32Var(&c.Proxy.SIDIndex, "area-sid-index", 0, "area proxy: the Area SID, as an `INDEX` into the SRGB")
	// These fail only for a flag that does not exist.
	_ = cmd.RegisterFlagCompletionFunc("members", loc.completeNodes)
	_ = cmd.RegisterFlagCompletionFunc("area", loc.completeNodes)
	return cmd
}

func (c *createFlags) parse(zone string, given func(flag string) bool) error {
	ref, err := network.ParseZoneRef(zone)
	if err != nil {
		return err
	}
	c.ID = ref.ID
	if ref.Name != "" && c.Hostname != "" {
		return fmt.Errorf("%s and --virtual-hostname %s are two names for the virtual node: give one",
			ref.Name, c.Hostname)
	}
	if ref.Name != "" {
		c.Hostname = ref.Name
	}
	if c.Levels, err = network.ParseLevels(c.level); err != nil {
		return fmt.Errorf("--level: %w", err)
	}
	if given("export-link-subnets") {
		c.ExportsSubnets = &c.exports
	}
	for _, text := range c.summaries {
		summary, err := netip.ParsePrefix(strings.TrimSpace(text))
		if err != nil {
			return fmt.Errorf("--summaries: want prefixes such as 10.1.0.0/16, not %q", text)
		}
		c.Summaries = append(c.Summaries, summary)
	}
	switch c.Model {
	case network.NodeModel, network.MeshModel:
		return c.parseMembers(given)
	case network.AreaProxyModel:
		return c.parseProxy(given)
	}
	return fmt.Errorf("--model is %q: want node, mesh or area-proxy", c.Model)
}

func (c *createFlags) parseMembers(given func(flag string) bool) error {
	for _, flag := range []string{"area", "plain", "proxy-system-id", "area-sid-prefix", "area-sid-index"} {
		if given(flag) {
			return fmt.Errorf("--%s needs --model area-proxy", flag)
		}
	}
	for i := range c.Members {
		c.Members[i] = strings.TrimSpace(c.Members[i])
	}
	c.Members = slices.DeleteFunc(c.Members, func(name string) bool { return name == "" })
	if len(c.Members) == 0 {
		return errors.New("name the zone's routers with --members NODE,NODE")
	}
	if c.Model == network.MeshModel && c.Hostname != "" {
		return errors.New("a mesh has no virtual node, and so no name and no --virtual-hostname: give it a number")
	}
	return nil
}

func (c *createFlags) parseProxy(given func(flag string) bool) (err error) {
	switch {
	case given("members"):
		return errors.New("--members does not go with --model area-proxy, whose members are a whole level-1 area: " +
			"name that with --area")
	case c.Area == "":
		return errors.New("name the area with --area, by one of its routers or by its address")
	case c.level != "2":
		return errors.New("an area proxy stands for its area in level 2, so --level can only be 2")
	case given("area-sid-prefix") != given("area-sid-index"):
		return errors.New("--area-sid-prefix and --area-sid-index go together")
	}
	if given("proxy-system-id") {
		err := c.Proxy.System.UnmarshalText([]byte(c.system))
		isSystemID := err == nil && strings.EqualFold(c.Proxy.System.String(), c.system)
		if !isSystemID || c.Proxy.System == (network.SystemID{}) {
			return fmt.Errorf("--proxy-system-id: want one such as 0000.0000.0100, not %q", c.system)
		}
	}
	if given("area-sid-prefix") {
		if c.Proxy.SIDPrefix, err = netip.ParsePrefix(c.sidPrefix); err != nil {
			return fmt.Errorf("--area-sid-prefix: want one such as 10.255.1.0/32, not %q", c.sidPrefix)
		}
	}
	return nil
}
