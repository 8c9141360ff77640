// Package translate owns the way from YANG configuration to the router's typed
// one: it resolves names, applies what one leaf inherits from another, and
// refuses what the model alone cannot. It knows nothing of files, gNMI or state.
//
// [Router] takes a whole configuration as a tree, copies it to the structs of package
// yang, and reads each leaf from those into a field of package config. A getter of those
// structs returns the leaf's YANG default if the leaf, or a container above it, is absent.
// To find where a leaf goes, search for its getter: max-ecmp-paths is GetMaxEcmpPaths.
//
//	YANG                          File         Type in package config
//	/system                       translate.go Router
//	/interfaces, static-routes    host.go      Interface, StaticRoute
//	/keychains                    keys.go      Key
//	/routing-policy               policy.go    Filter, Statement
//	table-connections             policy.go    Redistribution
//	isis/global, isis/levels      isis.go      ISIS, Level
//	isis/interfaces               circuit.go   Circuit
//	isis/zones                    zone.go      Zone
//	/bfd, enable-bfd              bfd.go       BFD
//	graceful-restart              restart.go   Restart
//	segment-routing               segments.go  Segments, SRv6
//	bgp                           bgp.go       BGP, Neighbor
//	afi-safi LINKSTATE            collector.go Collector
//
// Rules that need only the typed values are in [config.Router.Validate]. place.go turns
// the part that such an error names back into a YANG path.
package translate

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/northbound/tree"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/yang"
)

// Instance is the name of the one network instance, and of each protocol in it.
const Instance = "DEFAULT"

// Router translates and validates a whole configuration. An error that has a
// place is a [*tree.Error].
func Router(root *tree.Node) (*config.Router, error) {
	if err := tree.Validate(root); err != nil {
		return nil, err
	}
	t := translator{root: root.Schema.Root(), device: tree.Device(root)}
	r := t.router()
	if t.problem == nil {
		err := r.Validate()
		if fault, ok := errors.AsType[*config.Error](err); ok {
			t.refuse(t.placeOf(fault), "%v", fault.Cause)
		} else if err != nil {
			return nil, err
		}
	}
	if t.problem != nil {
		t.problem.Line = root.Line(t.problem.Path)
		return nil, t.problem
	}
	return r, nil
}

// translator notes the first problem and carries on, so that its methods can be
// read as the tables that they are. The tree has checked every single value.
type translator struct {
	root     tree.Path
	device   *yang.Device
	chains   map[string][]config.Key
	policies map[string][]config.Statement
	srgb     pdu.Block
	problem  *tree.Error
}

// refuse notes a problem at a place, unless there is one already.
func (t *translator) refuse(at tree.Path, format string, args ...any) {
	if t.problem == nil {
		t.problem = at.Errorf(format, args...)
	}
}

func (t *translator) router() *config.Router {
	t.chains = t.keychains()
	t.policies = t.policyDefinitions()
	r := &config.Router{
		Hostname:   t.device.GetSystem().GetConfig().GetHostname(),
		LogLevel:   t.logLevel(),
		Interfaces: t.interfaces(),
	}
	instance := t.device.GetNetworkInstances().GetNetworkInstance(Instance)
	at := t.root.To("network-instances/network-instance", Instance)
	redistributions := t.tableConnections(at, instance)
	order := func(p *protocol) string { return p.Identifier.String() }
	for _, p := range sorted(orZero(instance.GetProtocols()).Protocol, order) {
		at := at.To("protocols/protocol", p.Identifier.String(), Instance)
		isISIS := p.Identifier == yang.TtzTypes_INSTALL_PROTOCOL_TYPE_ISIS
		isBGP := p.Identifier == yang.TtzTypes_INSTALL_PROTOCOL_TYPE_BGP
		isStatic := p.Identifier == yang.TtzTypes_INSTALL_PROTOCOL_TYPE_STATIC
		switch {
		case p.Isis != nil && !isISIS:
			t.refuse(at.To("isis"), "this belongs in protocol ISIS")
		case p.StaticRoutes != nil && !isStatic:
			t.refuse(at.To("static-routes"), "this belongs in protocol STATIC")
		case p.Bgp != nil && !isBGP:
			t.refuse(at.To("bgp"), "this belongs in protocol BGP")
		case !isISIS && !isBGP && !isStatic:
			t.refuse(at, "only ISIS, BGP and STATIC can be configured")
		case !p.GetConfig().GetEnabled():
		case p.StaticRoutes != nil:
			r.Statics = t.statics(at, p)
		case p.Isis != nil:
			r.ISIS = t.isis(at.To("isis"), p.Isis)
			r.ISIS.Redistribute = redistributions.intoISIS
		case p.Bgp != nil:
			r.BGP = t.bgp(at.To("bgp"), p.Bgp, redistributions)
		}
	}
	return r
}

func (t *translator) logLevel() config.LogLevel {
	levels := map[string]config.LogLevel{
		"ERROR":         config.LogError,
		"WARNING":       config.LogWarning,
		"INFORMATIONAL": config.LogInfo,
		"DEBUG":         config.LogDebug,
	}
	level := config.LogUnset
	for key := range orZero(t.device.GetSystem().GetLogging().GetConsole().GetSelectors()).Selector {
		level = max(level, levels[key.Severity.String()])
	}
	return level
}

// orZero lets the fields of an absent container be read.
func orZero[T any](container *T) *T {
	if container == nil {
		return new(T)
	}
	return container
}

func isZero[T comparable](container *T) bool { return *container == *new(T) }

// byKey is the entries of a list in a fixed order, so that equal configurations
// translate to equal values.
func byKey[K cmp.Ordered, V any](list map[K]V) []V {
	var entries []V
	for _, key := range slices.Sorted(maps.Keys(list)) {
		entries = append(entries, list[key])
	}
	return entries
}

// sorted is byKey for a list with several keys.
func sorted[K comparable, V any](list map[K]V, key func(V) string) []V {
	return slices.SortedFunc(maps.Values(list), func(a, b V) int { return cmp.Compare(key(a), key(b)) })
}

type number interface {
	~uint8 | ~uint16 | ~uint32 | ~uint64
}

func optional[To, From number](leaf *From) config.Optional[To] {
	if leaf == nil {
		return config.Optional[To]{}
	}
	return config.Some(To(*leaf))
}

func seconds[T number](n T) time.Duration      { return time.Duration(n) * time.Second }
func milliseconds[T number](n T) time.Duration { return time.Duration(n) * time.Millisecond }
