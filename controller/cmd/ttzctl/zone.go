package main

import (
	"context"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/operate"
)

func zoneCommand(out *console, loc *locator) *cobra.Command {
	return group("zone", "Propose, make, change and delete zones",
		zoneSuggestCommand(out, loc),
		zoneCreateCommand(out, loc),
		zoneAddCommand(out, loc),
		zoneRemoveCommand(out, loc),
		zoneDeleteCommand(out, loc),
	)
}

func showPlacements(out *console, id network.ZoneID, placements []operate.Placement, conclusion string) error {
	return out.result(struct {
		Zone    network.ZoneID      `json:"zone_id"`
		Members []operate.Placement `json:"members"`
	}{id, placements}, func() {
		t := out.table("NODE", "ROLE", "ZONE LINKS")
		for _, p := range placements {
			t.row(p.Name, choose(p.Internal, "internal", "edge"), list(p.ZoneLinks))
		}
		t.end()
		out.blank()
		for _, p := range placements {
			if p.Narrowed != nil {
				out.say("%s now runs level 2 only on %s, as a boundary link must.", p.Name, list(p.Narrowed))
			}
		}
		out.say("%s", conclusion)
	})
}

func zoneDeleteCommand(out *console, loc *locator) *cobra.Command {
	return loc.onZone(&cobra.Command{
		Use:     "delete ZONE",
		Short:   "Remove a visible zone from all of its members, or from none",
		Example: "  sudo ttzctl zone delete 600",
	}, func(ctx context.Context, f *fabric.Fabric, id network.ZoneID) error {
		names, err := operate.DeleteZone(ctx, f, id)
		if err != nil {
			return err
		}
		return out.result(struct {
			Zone    network.ZoneID `json:"zone_id"`
			Members []string       `json:"members"`
		}{id, names}, func() { out.say("Zone %s is removed from %s.", f.ZoneName(id), list(names)) })
	})
}
