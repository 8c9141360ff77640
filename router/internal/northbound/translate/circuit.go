package translate

import (
	"cmp"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/northbound/tree"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/yang"
)

func (t *translator) circuit(at tree.Path, instance *isisInstance, in *isisCircuit) config.Circuit {
	paddings := map[yang.E_TtzTypes_HelloPaddingType]config.Padding{
		yang.TtzTypes_HelloPaddingType_STRICT:   config.PadAlways,
		yang.TtzTypes_HelloPaddingType_LOOSE:    config.PadUntilHeard,
		yang.TtzTypes_HelloPaddingType_ADAPTIVE: config.PadUntilUp,
		yang.TtzTypes_HelloPaddingType_DISABLE:  config.PadNever,
	}
	c := config.DefaultCircuit(config.InterfaceName(in.GetInterfaceId()))
	c.Passive = in.GetConfig().GetPassive()
	c.PointToPoint = in.GetConfig().GetCircuitType().String() == "POINT_TO_POINT"
	c.Padding = paddings[cmp.Or(in.GetConfig().GetHelloPadding(), instance.GetGlobal().GetConfig().GetHelloPadding())]
	c.ResetGeneration = in.GetConfig().GetResetGeneration()
	c.IPv4 = t.routesFamily(at, in, ipv4)
	c.IPv6 = t.routesFamily(at, in, ipv6)
	c.CSNPInterval = seconds(in.GetTimers().GetConfig().GetCsnpInterval())
	c.LSPPacing = milliseconds(in.GetTimers().GetConfig().GetLspPacingInterval())
	c.Zone = pdu.ZoneID(in.GetZone().GetConfig().GetZoneId())
	c.BFD = t.bfd(in)

	t.sids(at, in, &c)
	circuitRestart(in, &c)

	te := orZero(in.GetTrafficEngineering().GetConfig())
	c.TrafficEngineering = config.LinkAttributes{
		AdminGroup:          optional[uint32](te.AdminGroup),
		Metric:              optional[pdu.Metric](te.Metric),
		MaxBandwidth:        optional[uint64](te.MaxBandwidth),
		ReservableBandwidth: optional[uint64](te.ReservableBandwidth),
	}

	for level := range pdu.BothLevels.All {
		entry := in.GetLevels().GetLevel(uint8(level))
		l := &c.Level[level.Index()]
		if !entry.GetConfig().GetEnabled() {
			c.Levels &^= level.Set()
		}
		metric := func(family afi) config.Optional[pdu.Metric] {
			return optional[pdu.Metric](cmp.Or(
				orZero(entry.GetAfiSafi().GetAf(family, unicast).GetConfig()).Metric,
				orZero(instance.GetGlobal().GetAfiSafi().GetAf(family, unicast).GetConfig()).Metric,
			))
		}
		l.Metric = metric(ipv4).Or(l.Metric)
		l.IPv6Metric = metric(ipv6).Or(l.Metric)
		l.Priority = entry.GetConfig().GetPriority()
		l.HelloInterval = seconds(entry.GetTimers().GetConfig().GetHelloInterval())
		l.HelloMultiplier = int(entry.GetTimers().GetConfig().GetHelloMultiplier())
		l.Authentication = t.helloAuthentication(at, in, level)
		l.Authentication.SendOnly = l.Authentication.SendOnly || !checksAuthentication(instance, level)
	}
	return c
}

// routesFamily reports whether an interface routes a family. OpenConfig can also turn
// it off in a level, but a circuit has one set of protocols.
func (t *translator) routesFamily(at tree.Path, in *isisCircuit, family afi) bool {
	var on, off bool
	for _, level := range orZero(in.Levels).Level {
		if enabled := orZero(level.GetAfiSafi().GetAf(family, unicast).GetConfig()).Enabled; enabled != nil {
			on = on || *enabled
			off = off || !*enabled
		}
	}
	if on && off {
		t.refuse(at.To("levels"), "%s must be enabled in both levels of an interface, or in neither", family)
	}
	return !off && in.GetAfiSafi().GetAf(family, unicast).GetConfig().GetEnabled()
}

// helloAuthentication is the level's own, or else the interface's.
func (t *translator) helloAuthentication(at tree.Path, in *isisCircuit, level pdu.Level) config.Authentication {
	shared := orZero(in.GetAuthentication().GetConfig())
	own := orZero(in.GetLevels().GetLevel(uint8(level)).GetHelloAuthentication().GetConfig())
	sharedKeys := t.keys(at.To("authentication"), shared, shared.Enabled)
	keys := t.keys(at.To("levels/level", levelKey(level)).To("hello-authentication"), own, own.Enabled)
	if keys == nil && own.Enabled == nil {
		keys = sharedKeys
	}
	return config.Authentication{
		Keys:     keys,
		SendOnly: !shared.GetAuthenticationCheck() || !own.GetAuthenticationCheck(),
	}
}
