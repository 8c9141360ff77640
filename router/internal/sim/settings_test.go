package sim_test

import (
	"net/netip"
	"slices"
	"strings"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/sim"
)

func pick[T any](s *scenario, word string, choices map[string]T) T {
	choice, ok := choices[word]
	if !ok {
		s.fail("%q is no choice here", word)
	}
	return choice
}

func (s *scenario) yes(word string) bool {
	return pick(s, word, map[string]bool{"yes": true, "no": false})
}

func (s *scenario) levels(word string) pdu.Levels {
	return pick(s, word, map[string]pdu.Levels{"1": pdu.Level1Only, "2": pdu.Level2Only, "12": pdu.BothLevels})
}

func (s *scenario) applyToRouter(r *sim.Router, settings []string) {
	for _, setting := range settings {
		key, value, _ := strings.Cut(setting, "=")
		if key == "like" && value == "frr" {
			r.ActLikeFRR()
			continue
		}
		r.Configure(func(c *config.Router) { s.routerSetting(c, key, value) })
	}
}

func (s *scenario) routerSetting(r *config.Router, key, value string) {
	c, parts := r.ISIS, strings.Split(value, ",")
	switch key {
	case "level":
		c.Levels = s.levels(value)
	case "area":
		c.Areas = nil
		for _, part := range parts {
			area, _, err := pdu.ParseNET(part + ".0000.0000.0001.00")
			s.must(err)
			c.Areas = append(c.Areas, area)
		}
	case "id":
		id, err := pdu.ParseSystemID(value)
		s.must(err)
		c.SystemID = id
	case "multi-topology":
		c.MultiTopology = s.yes(value)
	case "families":
		c.IPv4, c.IPv6 = value != "ipv6", value != "ipv4"
	case "te":
		c.Level[0].TrafficEngineering, c.Level[1].TrafficEngineering = s.yes(value), s.yes(value)
	case "lsp-size":
		c.LSPSize = s.number(value)
	case "first-lsp-delay":
		c.LSPGeneration.First = s.duration(value)
	case "max-lsps":
		c.Limits.LSPs = s.number(value)
	case "max-paths":
		c.MaxPaths = s.number(value)
	case "restart", "restart-time":
		s.restartSetting(&c.Restart, key, value)
	case "purge-origin":
		c.PurgeOrigin = s.yes(value)
	case "overload":
		c.Overload = pick(s, value, map[string]config.Overload{
			"no": {}, "yes": {Set: true}, "high-metric": {HighMetric: true}, "on-start": {OnStart: true, StartDelay: 2 * time.Minute},
		})
	case "attached":
		c.IgnoreAttached, c.SuppressAttached = value == "ignore", value == "suppress"
	case "up":
		c.Up = s.filter(parts)
	case "down":
		c.Down = s.filter(parts)
	case "static": // PREFIX[,TAG], or none
		if route := (config.StaticRoute{}); value == "none" {
			r.Statics = nil
		} else {
			if route.Prefix = s.prefix(parts[0]); len(parts) > 1 {
				route.Tag = uint32(s.number(parts[1]))
			}
			r.Statics = append(slices.Clip(r.Statics), route)
		}
	case "redistribute": // SOURCE,FILTER...
		source := pick(s, parts[0], map[string]config.Source{"static": config.Static, "connected": config.Connected})
		c.Redistribute = []config.Redistribution{{Source: source, Filter: s.filter(parts[1:])}, {Source: source, IPv6: true, Filter: s.filter(parts[1:])}}
	case "summary": // LEVEL,PREFIX[,METRIC], or none
		if value == "none" {
			c.Level[0].Summaries, c.Level[1].Summaries = nil, nil
			break
		}
		summary := config.Summary{Prefix: s.prefix(parts[1])}
		if len(parts) > 2 {
			summary.Metric = config.Some(pdu.Metric(s.number(parts[2])))
		}
		l := &c.Level[s.number(parts[0])-1]
		l.Summaries = append(slices.Clip(l.Summaries), summary)
	case "default": // LEVEL,always|conditional, or none
		if value == "none" {
			c.Level[0].Defaults, c.Level[1].Defaults = nil, nil
			break
		}
		c.Level[s.number(parts[0])-1].Defaults = []config.DefaultRoute{{Metric: 1, Always: parts[1] == "always"}}
	case "sr", "srgb", "srlb", "msd", "sid", "srv6", "locator":
		s.segmentSetting(r, key, parts)
	case "style", "keys":
		for i := range c.Level {
			if key == "keys" {
				c.Level[i].Authentication = s.authentication(parts)
			} else {
				c.Level[i].MetricStyle = pick(s, value, map[string]config.MetricStyle{"wide": config.Wide, "narrow": config.Narrow, "transition": config.Transition})
			}
		}
	default:
		if c.Zone == nil {
			s.fail("unknown setting %q", key)
		}
		s.zoneSetting(c.Zone, key, value)
	}
}

// filter reads one accepting statement: all, none, or conditions and actions.
func (s *scenario) filter(parts []string) config.Filter {
	statement := config.Statement{Result: config.Accept}
	for _, part := range parts {
		switch key, value, _ := strings.Cut(part, ":"); key {
		case "none":
			return config.Filter{}
		case "all":
		case "within":
			p := s.prefix(value)
			statement.Prefixes = config.Some(&config.PrefixSet{Ranges: []config.PrefixRange{{Prefix: p, Min: p.Bits(), Max: 128}}})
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
func (s *scenario) authentication(parts []string) config.Authentication {
	var a config.Authentication
	for i, part := range parts {
		if part == "none" || part == "send-only" {
			a.SendOnly = part == "send-only"
			continue
		}
		fields := strings.Split(part, ":")
		key := config.Key{Key: pdu.Key{ID: uint16(i + 1), Secret: fields[1]}}
		key.Algorithm = pick(s, fields[0], map[string]pdu.Algorithm{"text": pdu.ClearText, "md5": pdu.HMACMD5, "sha1": pdu.HMACSHA1, "sha256": pdu.HMACSHA256})
		if len(fields) > 2 {
			key.Send = config.Lifetime{Start: s.Now().Add(s.duration(fields[2])), End: s.Now().Add(s.duration(fields[3]))}
			key.Accept = config.Lifetime{Start: key.Send.Start.Add(-time.Minute), End: key.Send.End.Add(time.Minute)}
		}
		a.Keys = append(a.Keys, key)
	}
	return a
}

func (s *scenario) zoneSetting(z *config.Zone, key, value string) {
	switch key {
	case "desired":
		z.Desired = pick(s, value, map[string]config.Intent{"hidden": config.Hidden, "visible": config.Visible, "prepared": config.Prepared})
	case "zone-level":
		z.Levels = s.levels(value)
	case "model":
		z.Model = pick(s, value, map[string]pdu.ZoneModel{"node": pdu.NodeModel, "mesh": pdu.MeshModel, "area-proxy": pdu.ProxyModel})
		z.ExportLinkSubnets = z.Model == pdu.MeshModel
		if z.Model != pdu.ProxyModel {
			z.Proxy = config.DefaultZone(z.ID).Proxy
		}
	case "extensions":
		z.Proxy.Plain = !s.yes(value)
		z.ExportLinkSubnets = z.Proxy.Plain
	case "proxy-id":
		id, err := pdu.ParseSystemID(value)
		s.must(err)
		z.Proxy.SystemID = id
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

func (s *scenario) applyToPort(p *sim.Port, settings []string) {
	for _, setting := range settings {
		switch key, value, _ := strings.Cut(setting, "="); key {
		case "metric":
			p.SetMetric(pdu.Metric(s.number(value)))
		case "mtu":
			p.Link.MTU = s.number(value)
			p.Changed()
		case "address": // in place of the IPv4 one; none is unnumbered
			p.Link.Addresses = slices.DeleteFunc(slices.Clone(p.Link.Addresses), func(a netip.Prefix) bool { return a.Addr().Is4() })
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
	c.Circuits = slices.DeleteFunc(c.Circuits, func(circuit config.Circuit) bool { return circuit.Interface == p.Link.Name })
	if on {
		circuit := config.DefaultCircuit(p.Link.Name)
		circuit.PointToPoint = !p.Wire.Broadcast
		c.Circuits = append(c.Circuits, circuit)
	}
}

func (s *scenario) circuitSetting(c *config.Circuit, key, value string) {
	switch key {
	case "level":
		c.Levels = s.levels(value)
	case "type":
		c.PointToPoint = pick(s, value, map[string]bool{"point-to-point": true, "lan": false})
	case "passive":
		c.Passive = s.yes(value)
	case "ipv4":
		c.IPv4 = s.yes(value)
	case "ipv6":
		c.IPv6 = s.yes(value)
	case "padding":
		c.Padding = pick(s, value, map[string]config.Padding{
			"strict": config.PadAlways, "loose": config.PadUntilHeard, "adaptive": config.PadUntilUp, "none": config.PadNever,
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
