package ttzd

import (
	"context"
	"strings"

	"github.com/openconfig/gnmi/proto/gnmi"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"isis-ttz/controller/internal/network"
)

// With wildcards, a router that has no such data answers with none, not with an error.
const (
	anyInstance = "/network-instances/network-instance[name=*]"
	anyISIS     = anyInstance + "/protocols/protocol[identifier=ISIS][name=*]/isis"
)

// The types of this file and its siblings spell out the few leaves of the YANG
// modules that the controller reads. The generated code would take some ten
// milliseconds to read each LSP.

type systemTree struct{ State struct{ Hostname string } }

type globalTree struct {
	State struct {
		System     network.SystemID `json:"system-id"`
		NETs       []string         `json:"net"`
		Levels     string           `json:"level-capability"`
		Converged  bool
		Overloaded bool
	}
}

// areas returns the NETs less their system ID and selector.
func (g *globalTree) areas() (all []string) {
	for _, net := range g.State.NETs {
		all = append(all, strings.ToLower(net[:max(0, len(net)-len(".0000.0000.0000.00"))]))
	}
	return all
}

// Read fills in those parts of a view that the router can tell. It leaves the view unsorted.
func (c *Client) Read(ctx context.Context, parts network.Parts, v *network.View) error {
	err := c.readState(ctx, parts, v)
	if err == nil && parts&network.WithUnconfigured != 0 && v.ISIS == nil {
		v.Unconfigured, err = c.unconfigured(ctx)
	}
	return c.withRefusal(ctx, err)
}

func (c *Client) readState(ctx context.Context, parts network.Parts, v *network.View) (err error) {
	var state stateTrees
	if _, err := c.get(ctx, state.queries(parts)); err != nil {
		return err
	}
	if parts&(network.WithPhase|network.WithZone) == network.WithPhase {
		if _, err := c.get(ctx, queries{anyISIS + "/zones": &state.zones}, shallow()); err != nil {
			return err
		}
	}
	v.Routes = state.afts.routes()
	v.NeighborDatabases = state.neighborDatabases.convert()
	v.BFD = state.bfd
	v.ISIS = state.isis()
	if v.ISIS == nil && parts&network.WithISIS != 0 {
		return nil // Whatever is configured, the router runs no IS-IS.
	}
	if err := state.zones.addTo(v); err != nil {
		return err
	}
	if parts&network.WithDatabase != 0 {
		v.Database, err = c.database(ctx)
	}
	return err
}

// stateTrees is what one Get returns. A tree that was not asked for stays empty.
type stateTrees struct {
	system            systemTree
	devices           devicesTree
	global            globalTree
	circuits          circuitsTree
	zones             zonesTree
	neighborDatabases neighborDatabasesTree
	afts              aftsTree
	bfd               bfdTree
}

// queries returns the paths that some parts of a view need, each with the tree to decode it into.
func (t *stateTrees) queries(parts network.Parts) queries {
	wanted := queries{}
	if parts&network.WithISIS != 0 {
		wanted["/system"] = &t.system
		wanted["/interfaces"] = &t.devices
		wanted[anyISIS+"/global"] = &t.global
		wanted[anyISIS+"/interfaces"] = &t.circuits
	}
	if parts&network.WithZone != 0 {
		wanted[anyISIS+"/zones"] = &t.zones
	}
	if parts&network.WithDatabase != 0 {
		wanted[anyISIS+"/neighbor-databases"] = &t.neighborDatabases
	}
	if parts&network.WithRoutes != 0 {
		wanted[anyInstance+"/afts"] = &t.afts
	}
	if parts&network.WithBFD != 0 {
		wanted[anyBFD] = &t.bfd
	}
	return wanted
}

// isis returns the router's identity and circuits, or nil if it has no system ID.
func (t *stateTrees) isis() *network.ISIS {
	global := t.global.State
	if global.System == (network.SystemID{}) {
		return nil
	}
	isis := &network.ISIS{
		System:     global.System,
		Hostname:   t.system.State.Hostname,
		Areas:      t.global.areas(),
		Levels:     levelsNamed(global.Levels),
		Busy:       !global.Converged,
		Overloaded: global.Overloaded,
	}
	for _, circuit := range t.circuits.Interface {
		isis.Interfaces = append(isis.Interfaces, circuit.convert(t.devices.addresses(circuit.Name)))
	}
	return isis
}

// unconfigured reports whether the router's configuration has neither an interface nor a network instance.
func (c *Client) unconfigured(ctx context.Context) (bool, error) {
	ctx, server, err := c.open(ctx)
	if err != nil {
		return false, err
	}
	for _, container := range []string{"interfaces", "network-instances"} {
		path := &gnmi.Path{Elem: []*gnmi.PathElem{{Name: container}}}
		reply, err := server.Get(ctx, &gnmi.GetRequest{Path: []*gnmi.Path{path}, Type: gnmi.GetRequest_CONFIG})
		if err != nil && status.Code(err) != codes.NotFound {
			return false, c.explain(err)
		}
		settings, err := settingsOf(reply.GetNotification()...)
		if err != nil || len(settings) > 0 {
			return false, err
		}
	}
	return true, nil
}
