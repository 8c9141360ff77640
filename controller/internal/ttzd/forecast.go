package ttzd

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/netip"
	"time"

	"isis-ttz/controller/internal/network"
)

// forecastTimeout is longer than that of other requests, as a dry run is work.
const forecastTimeout = 2 * time.Minute

// Forecast is a member's dry run of its zone's walk, in the shape of the module ttz-zone-forecast.
type Forecast struct {
	State struct {
		Obstacle string
		Jumps    bool
	}
	Migration, Rollback struct{ State WalkForecast }
	Levels              struct{ Level []LevelForecast }
}

// WalkForecast is one way of the walk.
type WalkForecast struct {
	Ramp         []uint32
	Milliseconds int64 `json:"duration"`
}

// LevelForecast is what hiding does to one level.
type LevelForecast struct {
	Number network.Level `json:"level-number"`
	State  struct {
		Withdrawn      []netip.Prefix
		WithdrawnCount int `json:"withdrawn-count"`
	}
	Before, After struct {
		State struct{ LSPs, Links, Prefixes int }
	}
	Paths struct {
		State struct {
			Total, Changed, Longer, Lost int
			Skipped                      int `json:"skipped-prefixes"`
			// Worst and Mean are in parts per million.
			Worst uint64 `json:"worst-stretch"`
			Mean  uint64 `json:"mean-stretch"`
		}
		Change []struct{ State RouteForecast }
	}
	SinglePoints struct {
		List []struct {
			State struct {
				Routers     []network.SystemID
				CutOff      []network.SystemID `json:"cut-off"`
				CutOffCount int                `json:"cut-off-count"`
				Partitions  bool
			}
		} `json:"single-point"`
	} `json:"single-points"`
	Routers struct {
		Router []struct {
			System network.SystemID `json:"system-id"`
			State  struct {
				Hostname     string
				UnequalLinks bool `json:"unequal-links"`
			}
		}
	}
}

// RouteForecast is one router's way to a prefix, with the zone visible and hidden.
type RouteForecast struct {
	Router, Owner network.SystemID
	Prefix        netip.Prefix
	CostBefore    uint64             `json:"cost-before"`
	CostAfter     uint64             `json:"cost-after"`
	HopsBefore    []network.SystemID `json:"next-hops-before"`
	HopsAfter     []network.SystemID `json:"next-hops-after"`
}

func forecastPath(zone network.ZoneID) string {
	return fmt.Sprintf("%s/zones/zone[zone-id=%d]/forecast", anyISIS, zone)
}

// Forecast asks a member for a dry run.
func (c *Client) Forecast(ctx context.Context, zone network.ZoneID) (*Forecast, error) {
	ctx, cancel := context.WithTimeout(ctx, forecastTimeout)
	defer cancel()
	f := new(Forecast)
	found, err := c.get(ctx, queries{forecastPath(zone): f})
	if err == nil && len(found) == 0 {
		err = errors.New("it is no longer in the zone")
	}
	if err != nil {
		return nil, fmt.Errorf("%s gives no dry run: %w", c.node.Name, err)
	}
	return f, nil
}

// routeTables takes one table after another.
type routeTables [][]struct{ State RouteForecast }

func (t *routeTables) UnmarshalJSON(text []byte) error {
	var table struct {
		Route []struct{ State RouteForecast }
	}
	err := json.Unmarshal(text, &table)
	*t = append(*t, table.Route)
	return err
}

// ForecastRoutes asks a member for the routes of one router in a level or, with the zero ID, of all.
func (c *Client) ForecastRoutes(
	ctx context.Context, zone network.ZoneID, level network.Level, of network.SystemID,
) (all []RouteForecast, err error) {
	ctx, cancel := context.WithTimeout(ctx, forecastTimeout)
	defer cancel()
	key := "*"
	if of != (network.SystemID{}) {
		key = of.String()
	}
	var tables routeTables
	const below = "/levels/level[level-number=%d]/routers/router[system-id=%s]/routes"
	found, err := c.get(ctx, queries{forecastPath(zone) + fmt.Sprintf(below, level, key): &tables})
	for i := 0; err == nil && i < len(found); i++ {
		var router network.SystemID
		path := found[i].GetElem()
		err = router.UnmarshalText([]byte(path[len(path)-2].GetKey()["system-id"]))
		for _, route := range tables[i] {
			route.State.Router = router
			all = append(all, route.State)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("%s gives no routes of its dry run: %w", c.node.Name, err)
	}
	return all, nil
}
