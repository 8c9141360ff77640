package main

import (
	"context"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/operate"
)

func (a *app) zoneCommand() *cobra.Command {
	return group("zone", "Propose, make, change and delete zones", a.zoneSuggestCommand(), a.zoneCreateCommand(), a.zoneAddCommand(), a.zoneRemoveCommand(), a.zoneDeleteCommand())
}

func (a *app) showPlacements(id fabric.ZoneID, placements []operate.Placement, conclusion string) error {
	return a.result(struct {
		Zone    fabric.ZoneID       `json:"zone_id"`
		Members []operate.Placement `json:"members"`
	}{id, placements}, func() {
		t := a.table("NODE", "ROLE", "ZONE LINKS")
		for _, p := range placements {
			t.row(p.Name, choose(p.Internal, "internal", "edge"), list(p.ZoneLinks))
		}
		t.end()
		a.blank()
		for _, p := range placements {
			if p.Narrowed != nil {
				a.say("%s now runs level 2 only on %s, as a boundary link must.", p.Name, list(p.Narrowed))
			}
		}
		a.say("%s", conclusion)
	})
}

func (a *app) zoneDeleteCommand() *cobra.Command {
	return a.onZone(&cobra.Command{
		Use:     "delete ZONE",
		Short:   "Remove a visible zone from all of its members, or from none",
		Example: "  sudo ttzctl zone delete 600",
	}, func(ctx context.Context, f *fabric.Fabric, id fabric.ZoneID) error {
		names, err := operate.DeleteZone(ctx, f, id)
		if err != nil {
			return err
		}
		return a.result(struct {
			Zone    fabric.ZoneID `json:"zone_id"`
			Members []string      `json:"members"`
		}{id, names}, func() { a.say("Zone %s is removed from %s.", f.ZoneName(id), list(names)) })
	})
}
