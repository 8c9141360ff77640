package translate

import (
	"fmt"
	"net/netip"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/northbound/tree"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/yang"
)

func (t *translator) policyDefinitions() map[string][]config.Statement {
	sets := map[string][]config.PrefixRange{}
	for _, set := range byKey(orZero(t.device.GetRoutingPolicy().GetDefinedSets().GetPrefixSets()).PrefixSet) {
		sets[set.GetName()] = t.prefixRanges(set)
	}
	policies := map[string][]config.Statement{}
	for _, p := range byKey(orZero(t.device.GetRoutingPolicy().GetPolicyDefinitions()).PolicyDefinition) {
		at := t.root.To("routing-policy/policy-definitions/policy-definition", p.GetName())
		var statements []config.Statement
		for _, s := range orZero(p.Statements).Statement.Values() {
			statement := actions(s)
			statement.BGP = t.bgpActions(at.To("statements/statement", s.GetName()), s)
			t.conditions(at.To("statements/statement", s.GetName()).To("conditions"), s, sets, &statement)
			statements = append(statements, statement)
		}
		policies[p.GetName()] = statements
	}
	return policies
}

func (t *translator) prefixRanges(set *prefixSet) []config.PrefixRange {
	var ranges []config.PrefixRange
	mode := set.GetConfig().GetMode().String()
	order := func(p *setPrefix) string { return p.GetIpPrefix() + " " + p.GetMasklengthRange() }
	for _, p := range sorted(orZero(set.Prefixes).Prefix, order) {
		at := t.root.To("routing-policy/defined-sets/prefix-sets/prefix-set", set.GetName()).
			To("prefixes/prefix", p.GetIpPrefix(), p.GetMasklengthRange())
		r := config.PrefixRange{Prefix: netip.MustParsePrefix(p.GetIpPrefix())}
		if _, err := fmt.Sscanf(p.GetMasklengthRange(), "%d..%d", &r.Min, &r.Max); err != nil { // the range is "exact"
			r.Min = r.Prefix.Bits()
			r.Max = r.Min
		}
		switch addr := r.Prefix.Addr(); {
		case r.Min < r.Prefix.Bits() || r.Min > r.Max || r.Max > addr.BitLen():
			t.refuse(at, "the range must rise, and lie within %d..%d", r.Prefix.Bits(), addr.BitLen())
		case mode == "IPV4" && addr.Is6(), mode == "IPV6" && addr.Is4():
			t.refuse(at, "the set's mode is %s", mode)
		}
		ranges = append(ranges, r)
	}
	return ranges
}

func (t *translator) conditions(
	at tree.Path, s *statement, sets map[string][]config.PrefixRange, out *config.Statement,
) {
	const invert = yang.TtzRoutingPolicy_MatchSetOptionsType_INVERT
	if match := s.GetConditions().GetMatchPrefixSet().GetConfig(); match != nil {
		ranges, exists := sets[match.GetPrefixSet()]
		if !exists {
			t.refuse(at.To("match-prefix-set/config/prefix-set"), "there is no prefix set %q", match.GetPrefixSet())
		}
		out.Prefixes = config.Some(&config.PrefixSet{Ranges: ranges, Invert: match.GetMatchSetOptions() == invert})
	}
	if match := s.GetConditions().GetMatchTagSet().GetConfig(); match != nil {
		set := t.device.GetRoutingPolicy().GetDefinedSets().GetTagSets().GetTagSet(match.GetTagSet())
		if set == nil {
			t.refuse(at.To("match-tag-set/config/tag-set"), "there is no tag set %q", match.GetTagSet())
		}
		out.Tags = config.Some(&config.TagSet{
			Tags:   set.GetConfig().GetTagValue(),
			Invert: match.GetMatchSetOptions() == invert,
		})
	}
}

func actions(s *statement) config.Statement {
	results := map[string]config.Result{
		"NEXT_STATEMENT": config.NextStatement, "ACCEPT_ROUTE": config.Accept, "REJECT_ROUTE": config.Reject,
	}
	isis := orZero(s.GetActions().GetIsisActions().GetConfig())
	out := config.Statement{
		Result:    results[s.GetActions().GetConfig().GetPolicyResult().String()],
		SetMetric: optional[pdu.Metric](isis.SetMetric),
		SetLevel:  optional[pdu.Level](isis.SetLevel),
	}
	if isis.SetMetricType != 0 {
		out.SetExternalMetric = config.Some(isis.SetMetricType.String() == "EXTERNAL")
	}
	if tags := s.GetActions().GetSetTag().GetInline().GetConfig().GetTag(); len(tags) > 0 {
		out.SetTag = config.Some(tags[0])
	}
	return out
}

// importLeaves are the leaves of every place that applies policies.
type importLeaves interface {
	GetImportPolicy() []string
	GetDefaultImportPolicy() yang.E_TtzTypes_DefaultPolicyType
}

func (t *translator) filter(at tree.Path, c importLeaves) config.Filter {
	return t.chain(at.To("config/import-policy"), c.GetImportPolicy(),
		c.GetDefaultImportPolicy() == yang.TtzTypes_DefaultPolicyType_ACCEPT_ROUTE)
}

// chain lays end to end the policies that a leaf names.
func (t *translator) chain(leaf tree.Path, names []string, acceptByDefault bool) config.Filter {
	f := config.Filter{AcceptByDefault: acceptByDefault}
	for _, name := range names {
		statements, exists := t.policies[name]
		if !exists {
			t.refuse(leaf, "there is no policy %q", name)
		}
		f.Statements = append(f.Statements, statements...)
	}
	return f
}

// redistributions are the ways by which routes go from one source into a protocol.
type redistributions struct {
	intoISIS, intoBGP []config.Redistribution
	fromBGP           [2]config.Filter // into IS-IS, by family
}

func (t *translator) tableConnections(at tree.Path, instance *networkInstance) (all redistributions) {
	sources := map[yang.E_TtzTypes_INSTALL_PROTOCOL_TYPE]config.Source{
		yang.TtzTypes_INSTALL_PROTOCOL_TYPE_DIRECTLY_CONNECTED: config.Connected,
		yang.TtzTypes_INSTALL_PROTOCOL_TYPE_STATIC:             config.Static,
		yang.TtzTypes_INSTALL_PROTOCOL_TYPE_ISIS:               config.FromISIS,
		yang.TtzTypes_INSTALL_PROTOCOL_TYPE_BGP:                config.FromBGP,
	}
	order := func(c *tableConnection) string { return c.SrcProtocol.String() + c.AddressFamily.String() }
	for _, c := range sorted(orZero(instance.GetTableConnections()).TableConnection, order) {
		at := at.To("table-connections/table-connection", c.SrcProtocol.String(), c.DstProtocol.String(),
			c.AddressFamily.String())
		rule := config.Redistribution{
			Source: sources[c.SrcProtocol],
			IPv6:   c.AddressFamily == ipv6,
			Filter: t.filter(at, c.GetConfig()),
		}
		switch into := sources[c.DstProtocol]; {
		case into == rule.Source || into != config.FromISIS && into != config.FromBGP:
			t.refuse(at, "routes can go only to ISIS or BGP, from another source")
		case into == config.FromBGP:
			all.intoBGP = append(all.intoBGP, rule)
		case rule.Source != config.FromBGP:
			all.intoISIS = append(all.intoISIS, rule)
		case rule.IPv6:
			all.fromBGP[config.IPv6] = rule.Filter
		default:
			all.fromBGP[config.IPv4] = rule.Filter
		}
	}
	return all
}
