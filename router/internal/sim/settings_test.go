package sim_test

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/sim"
)

// settings reads the KEY=VALUE words of commands into a router's configuration, its zone's or a port's.
type settings struct{ *scenario }

func (s settings) applyToRouter(r *sim.Router, words []string) {
	for _, word := range words {
		if word == "like=frr" {
			r.ActLikeFRR()
			continue
		}
		key, value, _ := strings.Cut(word, "=")
		r.Configure(func(c *config.Router) { s.routerSetting(c, key, value) })
	}
}

func (s settings) routerSetting(r *config.Router, key, value string) {
	c := r.ISIS
	parts := strings.Split(value, ",")
	switch key {
	case "level":
		c.Levels = s.levels(value)
	case "area":
		c.Areas = s.areas(parts)
	case "id":
		c.SystemID = s.systemID(value)
	case "multi-topology":
		c.MultiTopology = s.yes(value)
	case "families":
		c.IPv4, c.IPv6 = value != "ipv6", value != "ipv4"
	case "te":
		c.Level[0].TrafficEngineering, c.Level[1].TrafficEngineering = s.yes(value), s.yes(value)
	case "style":
		style := pick(s.script, value, map[string]config.MetricStyle{
			"wide":       config.Wide,
			"narrow":     config.Narrow,
			"transition": config.Transition,
		})
		c.Level[0].MetricStyle, c.Level[1].MetricStyle = style, style
	case "keys":
		c.Level[0].Authentication, c.Level[1].Authentication = s.authentication(parts), s.authentication(parts)
	case "lsp-size":
		c.LSPSize = s.number(value)
	case "first-lsp-delay":
		c.LSPGeneration.First = s.duration(value)
	case "max-lsps":
		c.Limits.LSPs = s.number(value)
	case "max-paths":
		c.MaxPaths = s.number(value)
	case "restart":
		c.Restart.Levels = pick(s.script, value, map[string]pdu.Levels{
			"no":             0,
			"helper-only":    pdu.BothLevels,
			"unplanned-only": pdu.BothLevels,
		})
		c.Restart.HelperOnly, c.Restart.UnplannedOnly = value == "helper-only", value == "unplanned-only"
	case "restart-time":
		c.Restart.T2 = [2]time.Duration{s.duration(value), s.duration(value)}
	case "purge-origin":
		c.PurgeOrigin = s.yes(value)
	case "overload":
		c.Overload = pick(s.script, value, map[string]config.Overload{
			"no":          {},
			"yes":         {Set: true},
			"high-metric": {HighMetric: true},
			"on-start":    {OnStart: true, StartDelay: 2 * time.Minute},
		})
	case "attached":
		c.IgnoreAttached, c.SuppressAttached = value == "ignore", value == "suppress"
	case "up":
		c.Level1To2 = s.filter(parts)
	case "down":
		c.Level2To1 = s.filter(parts)
	case "static": // PREFIX[,TAG], or none
		s.addStatic(r, parts)
	case "redistribute": // SOURCE,FILTER...
		c.Redistribute = s.redistribution(parts)
	case "summary": // LEVEL,PREFIX[,METRIC], or none
		s.addSummary(c, parts)
	case "default": // LEVEL,always|conditional, or none
		s.setDefault(c, parts)
	case "sr", "srgb", "srlb", "msd", "sid", "srv6", "locator":
		s.segmentSetting(r, key, parts)
	default:
		if c.Zone == nil {
			s.fail("unknown setting %q", key)
		}
		s.zoneSetting(c.Zone, key, value)
	}
}

func (s settings) areas(parts []string) []pdu.Area {
	var areas []pdu.Area
	for _, part := range parts {
		area, _, err := pdu.ParseNET(part + ".0000.0000.0001.00")
		s.must(err)
		areas = append(areas, area)
	}
	return areas
}

func (s settings) addStatic(r *config.Router, parts []string) {
	if parts[0] == "none" {
		r.Statics = nil
		return
	}
	route := config.StaticRoute{Prefix: s.prefix(parts[0])}
	if len(parts) > 1 {
		route.Tag = uint32(s.number(parts[1]))
	}
	r.Statics = append(slices.Clip(r.Statics), route)
}

func (s settings) redistribution(parts []string) []config.Redistribution {
	source := pick(s.script, parts[0], map[string]config.Source{"static": config.Static, "connected": config.Connected})
	return []config.Redistribution{
		{Source: source, Filter: s.filter(parts[1:])},
		{Source: source, Filter: s.filter(parts[1:]), IPv6: true},
	}
}

func (s settings) addSummary(c *config.ISIS, parts []string) {
	if parts[0] == "none" {
		c.Level[0].Summaries, c.Level[1].Summaries = nil, nil
		return
	}
	summary := config.Summary{Prefix: s.prefix(parts[1])}
	if len(parts) > 2 {
		summary.Metric = config.Some(pdu.Metric(s.number(parts[2])))
	}
	l := &c.Level[s.number(parts[0])-1]
	l.Summaries = append(slices.Clip(l.Summaries), summary)
}

func (s settings) setDefault(c *config.ISIS, parts []string) {
	if parts[0] == "none" {
		c.Level[0].Defaults, c.Level[1].Defaults = nil, nil
		return
	}
	c.Level[s.number(parts[0])-1].Defaults = []config.DefaultRoute{{Metric: 1, Always: parts[1] == "always"}}
}

// filter reads one accepting statement: all, none, or conditions and actions.
func (s settings) filter(parts []string) config.Filter {
	statement := config.Statement{Result: config.Accept}
	for _, part := range parts {
		switch key, value, _ := strings.Cut(part, ":"); key {
		case "none":
			return config.Filter{}
		case "all":
		case "within":
			p := s.prefix(value)
			within := config.PrefixRange{Prefix: p, Min: p.Bits(), Max: 128}
			statement.Prefixes = config.Some(&config.PrefixSet{Ranges: []config.PrefixRange{within}})
		case "tagged":
			statement.Tags = config.Some(&config.TagSet{Tags: []uint32{uint32(s.number(value))}})
		case "metric":
			statement.SetMetric = config.Some(pdu.Metric(s.number(value)))
		case "tag":
			statement.SetTag = config.Some(uint32(s.number(value)))
		case "level":
			statement.SetLevel = config.Some(pdu.Level(s.number(value)))
		case "external-metric":
			statement.SetExternalMetric = config.Some(true)
		default:
			s.fail("unknown part of a filter %q", part)
		}
	}
	return config.Filter{Statements: []config.Statement{statement}}
}

// authentication reads none, send-only, and keys: ALGORITHM:SECRET[:FROM:UNTIL].
// The times count from now, and a key is accepted for a minute more either way.
func (s settings) authentication(parts []string) config.Authentication {
	var a config.Authentication
	for i, part := range parts {
		if part == "none" || part == "send-only" {
			a.SendOnly = part == "send-only"
			continue
		}
		fields := strings.Split(part, ":")
		key := config.Key{Key: pdu.Key{ID: uint16(i + 1), Secret: fields[1]}}
		key.Algorithm = pick(s.script, fields[0], map[string]pdu.Algorithm{
			"text":   pdu.ClearText,
			"md5":    pdu.HMACMD5,
			"sha1":   pdu.HMACSHA1,
			"sha256": pdu.HMACSHA256,
		})
		if len(fields) > 2 {
			start, end := s.Now().Add(s.duration(fields[2])), s.Now().Add(s.duration(fields[3]))
			key.Send = config.Lifetime{Start: start, End: end}
			key.Accept = config.Lifetime{Start: start.Add(-time.Minute), End: end.Add(time.Minute)}
		}
		a.Keys = append(a.Keys, key)
	}
	return a
}

func (s settings) zoneSetting(z *config.Zone, key, value string) {
	switch key {
	case "desired":
		z.Desired = s.intent(value)
	case "zone-level":
		z.Levels = s.levels(value)
	case "model":
		z.Model = pick(s.script, value, map[string]pdu.ZoneModel{
			"node":       pdu.NodeModel,
			"mesh":       pdu.MeshModel,
			"area-proxy": pdu.ProxyModel,
		})
		z.ExportLinkSubnets = z.Model == pdu.MeshModel
		if z.Model != pdu.ProxyModel {
			z.Proxy = config.DefaultZone(z.ID).Proxy
		}
	case "extensions":
		z.Proxy.RFCOnly = !s.yes(value)
		z.ExportLinkSubnets = z.Proxy.RFCOnly
	case "proxy-id":
		z.Proxy.SystemID = s.systemID(value)
	case "virtual-hostname":
		z.Hostname = value
	case "withdrawal-delay":
		z.Proxy.WithdrawalDelay = s.duration(value)
	case "area-sid": // PREFIX,INDEX
		prefix, index, _ := strings.Cut(value, ",")
		z.Proxy.SID = config.Some(pdu.AreaSID{Prefix: s.prefix(prefix), Value: uint32(s.number(index))})
	case "zone-id":
		z.ID = pdu.ZoneID(s.number(value))
	case "auto-migrate":
		z.AutoMigrate = s.yes(value)
	case "hello-check":
		z.HelloCheck = s.yes(value)
	case "allow-jump":
		z.AllowJump = s.yes(value)
	case "rank-delay":
		z.RankDelay = s.duration(value)
	case "leader-priority":
		z.Priority = uint8(s.number(value))
	case "export-link-subnets":
		z.ExportLinkSubnets = s.yes(value)
	case "summaries": // PREFIX,..., or none
		z.Summaries = nil
		for part := range strings.SplitSeq(value, ",") {
			if part != "none" {
				z.Summaries = append(z.Summaries, s.prefix(part))
			}
		}
	case "hold-down":
		z.HoldDown = s.duration(value)
	case "outside-spf-time":
		z.OutsideSPFTime = s.duration(value)
	default:
		s.fail("unknown setting %q", key)
	}
}

func (s settings) applyToPort(p *sim.Port, words []string) {
	for _, word := range words {
		switch key, value, _ := strings.Cut(word, "="); key {
		case "metric":
			p.SetMetric(pdu.Metric(s.number(value)))
		case "mtu":
			p.Link.MTU = s.number(value)
			p.Changed()
		case "address": // in place of the IPv4 one; none is unnumbered
			isIPv4 := func(a netip.Prefix) bool { return a.Addr().Is4() }
			p.Link.Addresses = slices.DeleteFunc(slices.Clone(p.Link.Addresses), isIPv4)
			if value != "none" {
				p.Link.Addresses = slices.Insert(p.Link.Addresses, 0, s.prefix(value))
			}
			p.Changed()
		case "second-address": // in the kernel's order
			p.Link.Addresses = append(slices.Clone(p.Link.Addresses), s.prefix(value))
			slices.SortFunc(p.Link.Addresses, func(a, b netip.Prefix) int { return a.Addr().Compare(b.Addr()) })
			p.Link.Addresses = slices.Compact(p.Link.Addresses)
			p.Changed()
		case "isis":
			p.Router.Configure(func(c *config.Router) { setCircuit(c.ISIS, p, s.yes(value)) })
		default:
			p.Configure(func(c *config.Circuit) { s.circuitSetting(c, key, value) })
		}
	}
}

// setCircuit takes IS-IS off a port, or puts it on with the default settings.
func setCircuit(c *config.ISIS, p *sim.Port, on bool) {
	c.Circuits = slices.DeleteFunc(c.Circuits, func(old config.Circuit) bool { return old.Interface == p.Link.Name })
	if on {
		circuit := config.DefaultCircuit(p.Link.Name)
		circuit.PointToPoint = !p.Wire.Broadcast
		c.Circuits = append(c.Circuits, circuit)
	}
}

func (s settings) circuitSetting(c *config.Circuit, key, value string) {
	switch key {
	case "level":
		c.Levels = s.levels(value)
	case "type":
		c.PointToPoint = pick(s.script, value, map[string]bool{"point-to-point": true, "lan": false})
	case "passive":
		c.Passive = s.yes(value)
	case "ipv4":
		c.IPv4 = s.yes(value)
	case "ipv6":
		c.IPv6 = s.yes(value)
	case "padding":
		c.Padding = pick(s.script, value, map[string]config.Padding{
			"strict":   config.PadAlways,
			"loose":    config.PadUntilHeard,
			"adaptive": config.PadUntilUp,
			"none":     config.PadNever,
		})
	case "zone":
		c.Zone = pdu.ZoneID(s.number(value))
	case "adjacency-sid": // NEIGHBOUR'S ADDRESS,label:N|index:N[,group]
		c.AdjacencySIDs = append(slices.Clip(c.AdjacencySIDs), s.adjacencySID(strings.Split(value, ",")))
	case "reset":
		c.ResetGeneration = uint32(s.number(value))
	case "priority":
		c.Level[0].Priority, c.Level[1].Priority = uint8(s.number(value)), uint8(s.number(value))
	case "ipv6-metric":
		c.Level[0].IPv6Metric, c.Level[1].IPv6Metric = pdu.Metric(s.number(value)), pdu.Metric(s.number(value))
	case "keys":
		a := s.authentication(strings.Split(value, ","))
		c.Level[0].Authentication, c.Level[1].Authentication = a, a
	default:
		s.fail("unknown setting %q", key)
	}
}

// segmentSetting takes:
//
//	sr=yes|no                    yes also gives the IPv4 loopback the router's number as its index
//	srgb=FIRST:SIZE,...  srlb=FIRST:SIZE  msd=N
//	sid=PREFIX,INDEX[,no-php|explicit-null][,anycast]  or  sid=PREFIX,none
//	srv6=yes|no  locator=PREFIX[,METRIC]
func (s settings) segmentSetting(r *config.Router, key string, parts []string) {
	c := r.ISIS
	switch key {
	case "sr":
		c.Segments = nil
		if s.yes(parts[0]) {
			c.Segments = config.DefaultSegments()
			s.setSID(&c.Circuits[0], []string{r.Hostname, fmt.Sprint(s.router(r.Hostname).Number)})
		}
	case "sid":
		s.setSID(&c.Circuits[0], parts)
	case "srv6":
		c.SRv6 = nil
		if s.yes(parts[0]) {
			c.SRv6 = new(config.SRv6)
		}
	case "locator":
		locator := config.Locator{Prefix: s.prefix(parts[0])}
		if len(parts) > 1 {
			locator.Metric = pdu.Metric(s.number(parts[1]))
		}
		c.SRv6 = &config.SRv6{Locators: []config.Locator{locator}}
	default:
		if c.Segments == nil {
			s.fail("%s needs sr=yes before it", key)
		}
		c.Segments = new(*c.Segments)
		switch key {
		case "srgb":
			c.Segments.Global = s.block(parts)
		case "srlb":
			c.Segments.Local = s.block(parts)[0]
		case "msd":
			c.Segments.MaxDepth = config.Some(uint8(s.number(parts[0])))
		}
	}
}

func (s settings) block(parts []string) (b pdu.Block) {
	for _, part := range parts {
		first, size, _ := strings.Cut(part, ":")
		b = append(b, pdu.LabelRange{First: pdu.Label(s.number(first)), Size: uint32(s.number(size))})
	}
	return b
}

func (s settings) setSID(loopback *config.Circuit, parts []string) {
	sid := config.PrefixSID{Prefix: s.prefix(parts[0]), Anycast: slices.Contains(parts, "anycast")}
	replaced := func(old config.PrefixSID) bool { return old.Prefix == sid.Prefix }
	loopback.PrefixSIDs = slices.DeleteFunc(slices.Clone(loopback.PrefixSIDs), replaced)
	if parts[1] == "none" {
		return
	}
	sid.Index = uint32(s.number(parts[1]))
	if slices.Contains(parts, "no-php") {
		sid.LastHop = config.KeepLabel
	} else if slices.Contains(parts, "explicit-null") {
		sid.LastHop = config.SwapForNull
	}
	loopback.PrefixSIDs = append(loopback.PrefixSIDs, sid)
}

func (s settings) adjacencySID(parts []string) config.AdjacencySID {
	neighbor, err := netip.ParseAddr(parts[0])
	s.must(err)
	kind, value, _ := strings.Cut(parts[1], ":")
	local := pick(s.script, kind, map[string]bool{"label": true, "index": false})
	return config.AdjacencySID{
		Neighbor: neighbor,
		SID:      pdu.SID{Value: uint32(s.number(value)), Local: local},
		Group:    slices.Contains(parts, "group"),
	}
}
