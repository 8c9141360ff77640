package capture

import (
	"fmt"

	"isis-ttz/router/internal/pdu"
)

func describeZone(z pdu.Zone) object {
	o := tlv(z, "zone",
		field{"zone_id", integer(z.ID)},
		field{"edge", flag(z.Edge)},
		field{"operation", name(z.Operation)})
	if k := z.Kind; k.Levels != 0 {
		o = append(o, field{"model", name(k.Model)}, field{"levels", name(k.Levels)})
	}
	if s := z.Status; s != nil {
		o = append(o, object{
			{"token", token(s.Token)},
			{"command_counter", integer(s.Command.Counter)},
			{"hide", explicitFlag{flag(s.Command.Hide)}},
			{"prepare", flag(s.Command.Prepare)},
			{"order_counter", integer(s.Order.Counter)},
			{"stage", name(s.Order.Stage)},
			{"backward", flag(s.Order.Backward)},
			{"crossing_cost", integer(s.Order.CrossingCost)},
			{"ramp_steps", integer(s.Order.RampSteps)},
			{"confirmed", flag(s.Confirmed)},
			{"seceded", flag(s.Order.Seceded)},
			{"shown", flag(s.Shown)},
			{"turn", name(s.Turn)},
		}...)
	}
	return o.
		with(z.Candidate, "leader_priority", integer(z.Priority)).
		with(z.Draining, "draining", flag(true)).
		with(z.Incomplete, "incomplete", flag(true)).
		with(z.ProxyID != pdu.SystemID{}, "proxy_id", name(z.ProxyID)).
		with(z.Subnets != nil, "subnets", each(z.Subnets, name)).
		with(z.Summaries != nil, "summaries", each(z.Summaries, name)).
		with(z.Neighbors != nil, "neighbors", lines(z.Neighbors, describeZoneNeighbor)).
		with(z.EndSystems != nil, "end_systems", lines(z.EndSystems, func(n pdu.ZoneNeighbor) object {
			return append(describeZoneNeighbor(n), field{"end_system", flag(true)})
		}))
}

func describeZoneNeighbor(n pdu.ZoneNeighbor) object {
	return object{{"id", name(n.ID)}, {"metric", integer(n.Metric)}}
}

func describeVirtual(v pdu.Virtual) object {
	return tlv(v, "virtual-node",
		field{"zone_id", integer(v.Zone)},
		field{"crossing_cost", integer(v.CrossingCost)},
		field{"turn", name(v.Turn)},
		field{"settle_ms", integer(v.SettleMillis)},
		field{"leader_priority", integer(v.Priority)},
		field{"token", token(v.Token)})
}

func describeAreaProxy(a pdu.AreaProxy) object {
	return tlv(a, "area-proxy").
		with(a.ProxyID != pdu.SystemID{}, "proxy_id", name(a.ProxyID)).
		with(a.SIDs != nil, "area_sids", lines(a.SIDs, func(s pdu.AreaSID) object {
			return object{{"prefix", name(s.Prefix)}, {"value", integer(s.Value)}, {"label", flag(s.Label)}}
		}))
}

// token is text, since many readers of JSON round numbers of 64 bits.
func token(t pdu.ZoneToken) value { return text(fmt.Sprintf("%016x", uint64(t))) }
