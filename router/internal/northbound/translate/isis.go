package translate

import (
	"net/netip"
	"slices"
	"strconv"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/northbound/tree"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/yang"
)

func (t *translator) isis(at tree.Path, in *isisInstance) *config.ISIS {
	c := config.DefaultISIS()
	t.identity(at.To("global/config/net"), in.GetGlobal().GetConfig().GetNet(), c)
	t.global(at.To("global"), in.GetGlobal(), c)
	timers(in.GetGlobal(), c)
	c.Restart = restart(in)
	t.segments(at.To("global/segment-routing"), in.GetGlobal(), c)
	for level := range pdu.BothLevels.All {
		l := in.GetLevels().GetLevel(uint8(level))
		if !l.GetConfig().GetEnabled() {
			c.Levels &^= level.Set()
		}
		c.Level[level.Index()] = t.level(at.To("levels/level", levelKey(level)), l, checksAuthentication(in, level))
	}
	for _, i := range byKey(orZero(in.Interfaces).Interface) {
		circuit := t.circuit(at.To("interfaces/interface", i.GetInterfaceId()), in, i) // checked even if it is off
		if i.GetConfig().GetEnabled() {
			c.Circuits = append(c.Circuits, circuit)
		}
	}
	t.zones(at.To("zones"), in.Zones, c)
	return c
}

func levelKey(level pdu.Level) string { return strconv.Itoa(int(level)) }

func levels(in yang.E_TtzTypes_LevelType) pdu.Levels {
	return map[yang.E_TtzTypes_LevelType]pdu.Levels{
		yang.TtzTypes_LevelType_LEVEL_1:   pdu.Level1Only,
		yang.TtzTypes_LevelType_LEVEL_2:   pdu.Level2Only,
		yang.TtzTypes_LevelType_LEVEL_1_2: pdu.BothLevels,
	}[in]
}

// checksAuthentication reports whether what is received in a level must be authentic.
func checksAuthentication(in *isisInstance, level pdu.Level) bool {
	return in.GetGlobal().GetConfig().GetAuthenticationCheck() &&
		in.GetLevels().GetLevel(uint8(level)).GetConfig().GetAuthenticationCheck()
}

func (t *translator) identity(at tree.Path, nets []string, c *config.ISIS) {
	if len(nets) == 0 {
		t.refuse(at, "IS-IS needs a NET, as in 49.0001.0000.0000.0061.00")
	}
	for i, net := range nets {
		area, id, err := pdu.ParseNET(net)
		switch {
		case err != nil:
			t.refuse(at, "%v", err)
		case i > 0 && id != c.SystemID:
			t.refuse(at, "all NETs must have one system ID, and these have %s and %s", c.SystemID, id)
		case !slices.Contains(c.Areas, area):
			c.SystemID = id
			c.Areas = append(c.Areas, area)
		}
	}
}

func (t *translator) global(at tree.Path, g *isisGlobal, c *config.ISIS) {
	c.Levels = levels(g.GetConfig().GetLevelCapability())
	c.MaxPaths = int(g.GetConfig().GetMaxEcmpPaths())
	c.PurgeOrigin = g.GetConfig().GetPoiTlv()
	c.LSPSize = int(g.GetTransport().GetConfig().GetLspMtuSize())

	v4 := g.GetAfiSafi().GetAf(ipv4, unicast)
	v6 := g.GetAfiSafi().GetAf(ipv6, unicast)
	c.IPv4 = v4.GetConfig().GetEnabled()
	c.IPv6 = v6.GetConfig().GetEnabled()
	c.MultiTopology = v6.GetMultiTopology().GetConfig().GetAfiName() == ipv6
	if v4.GetMultiTopology().GetConfig().GetAfiName() == ipv6 {
		t.refuse(at.To("afi-safi/af", "IPV4", "UNICAST").To("multi-topology"),
			"IPv4 can use only the standard topology")
	}

	overload := g.GetLspBit().GetOverloadBit()
	attached := g.GetLspBit().GetAttachedBit().GetConfig()
	trigger := overload.GetResetTriggers().GetResetTrigger(yang.TtzIsis_OVERLOAD_RESET_TRIGGER_TYPE_WAIT_FOR_SYSTEM)
	c.Overload = config.Overload{
		Set:        overload.GetConfig().GetSetBit(),
		OnStart:    overload.GetConfig().GetSetBitOnBoot(),
		StartDelay: seconds(trigger.GetConfig().GetDelay()),
		HighMetric: overload.GetConfig().GetAdvertiseHighMetric(),
	}
	c.IgnoreAttached = attached.GetIgnoreBit()
	c.SuppressAttached = attached.GetSuppressBit()

	at = at.To("inter-level-propagation-policies")
	between := g.GetInterLevelPropagationPolicies()
	c.Level1To2 = t.filter(at.To("level1-to-level2"), between.GetLevel1ToLevel2().GetConfig())
	c.Level2To1 = t.filter(at.To("level2-to-level1"), between.GetLevel2ToLevel1().GetConfig())
}

func timers(g *isisGlobal, c *config.ISIS) {
	lsp := g.GetTimers().GetConfig()
	c.LSPLifetime = seconds(lsp.GetLspLifetimeInterval())
	c.LSPRefresh = seconds(lsp.GetLspRefreshInterval())

	generation := g.GetTimers().GetLspGeneration().GetConfig()
	c.LSPGeneration = config.GenerationDelay{
		First:  milliseconds(generation.GetLspFirstWaitInterval()),
		Second: milliseconds(generation.GetLspSecondWaitInterval()),
		Max:    milliseconds(generation.GetLspMaxWaitInterval()),
	}
	spf := g.GetTimers().GetSpf().GetConfig()
	c.SPF = config.SPFDelay{
		Initial:     milliseconds(spf.GetSpfFirstInterval()),
		Short:       milliseconds(spf.GetSpfSecondInterval()),
		Long:        milliseconds(spf.GetSpfHoldInterval()),
		TimeToLearn: milliseconds(spf.GetTimeToLearnInterval()),
		HoldDown:    milliseconds(spf.GetHoldDownInterval()),
	}
}

func (t *translator) level(at tree.Path, in *isisLevel, check bool) config.Level {
	styles := map[string]config.MetricStyle{
		"WIDE_METRIC": config.Wide, "NARROW_METRIC": config.Narrow, "TRANSITION_METRIC": config.Transition,
	}
	auth := orZero(in.GetAuthentication().GetConfig())
	te := in.GetTrafficEngineering().GetConfig()
	l := config.Level{
		MetricStyle: styles[in.GetConfig().GetMetricStyle().String()],
		Authentication: config.Authentication{
			Keys:     t.keys(at.To("authentication"), auth, auth.Enabled),
			SendOnly: !check,
		},
		ExemptLSP:          auth.GetDisableLsp(),
		ExemptCSNP:         auth.GetDisableCsnp(),
		ExemptPSNP:         auth.GetDisablePsnp(),
		TrafficEngineering: te.GetEnabled(),
	}
	l.RouterID, _ = netip.ParseAddr(te.GetIpv4RouterId()) // invalid when it is unset
	l.IPv6RouterID, _ = netip.ParseAddr(te.GetIpv6RouterId())
	for _, s := range byKey(orZero(in.GetSummaries()).Summary) {
		l.Summaries = append(l.Summaries, config.Summary{
			Prefix: netip.MustParsePrefix(s.GetPrefix()),
			Metric: optional[pdu.Metric](orZero(s.Config).Metric),
		})
	}
	for _, d := range byKey(orZero(in.GetDefaultRoutes()).DefaultRoute) {
		l.Defaults = append(l.Defaults, config.DefaultRoute{
			IPv6:   d.AfiName == ipv6,
			Metric: pdu.Metric(d.GetConfig().GetMetric()),
			Always: d.GetConfig().GetAlways(),
		})
	}
	return l
}
