package fabric

import (
	"cmp"
	"context"
	"fmt"

	"isis-ttz/controller/internal/network"
)

// ZoneID returns the number of a zone. For a name it asks the routers.
func (f *Fabric) ZoneID(ctx context.Context, ref network.ZoneRef) (network.ZoneID, error) {
	if ref.Name == "" {
		return ref.ID, nil
	}
	return network.ZoneNamed(Read(ctx, f.Routers, network.WithPhase), ref.Name)
}

// ZoneName returns what people call a zone, by the routers that have been read so far.
// It asks none, so it knows a zone that has just been deleted too.
func (f *Fabric) ZoneName(id network.ZoneID) string {
	for _, r := range f.Routers {
		if last := r.lastZoneRef(); last.ID == id && last.Name != "" {
			return last.Name
		}
	}
	return fmt.Sprint(id)
}

func (r *Router) lastZoneRef() network.ZoneRef {
	return *cmp.Or(r.lastZone.Load(), new(network.ZoneRef))
}
