package ttzd

import (
	"context"
	"encoding/json"
	"maps"
	"slices"

	"github.com/openconfig/gnmi/proto/gnmi"

	"isis-ttz/controller/internal/network"
)

// Place is a router's place in a zone.
type Place struct {
	Internal  bool     `json:"internal"`
	ZoneLinks []string `json:"zone_links"`
	// Narrowed are the boundary links of an area proxy that must stop running level 1.
	Narrowed []string `json:"made_level_2_only,omitempty"`
}

// markedLinks returns the links that name the zone. An internal router needs none.
func (p Place) markedLinks() []string {
	if p.Internal {
		return nil
	}
	return p.ZoneLinks
}

// Equal reports whether two places take the same configuration in a zone that is no area proxy.
func (p Place) Equal(other Place) bool {
	links := func(p Place) []string { return slices.Sorted(slices.Values(p.markedLinks())) }
	return p.Internal == other.Internal && slices.Equal(links(p), links(other))
}

// Membership is the configuration that puts one router in a zone.
type Membership struct {
	Zone network.ZoneID
	Place
	// Types are outside the zone's entry, so Join and Leave do not touch them.
	Types TLVTypes

	model network.Model
	// leaves are those of the zone's entry, and proxy those of its container area-proxy.
	leaves, proxy map[string]json.RawMessage
}

// TLVTypes are the codes of the zone TLVs, which all members must share.
type TLVTypes struct {
	Zone    uint8 `json:"zone-tlv-type"`
	Virtual uint8 `json:"virtual-node-tlv-type"`
}

// ForNewcomer returns the membership of a router that is to join this member. It has the same settings, less this
// member's own priority, and less the desired state, which would be a command.
func (m Membership) ForNewcomer(p Place) Membership {
	m.Place = p
	m.leaves = maps.Clone(m.leaves)
	delete(m.leaves, "leader-priority")
	delete(m.leaves, "desired-state")
	delete(m.leaves, "command-note")
	return m
}

// HasDesiredState reports whether the configuration has a desired state.
func (m Membership) HasDesiredState() bool { return m.leaves["desired-state"] != nil }

// Membership returns the router's zone configuration in full, so that Join can put it back.
func (c *Client) Membership(ctx context.Context) (m Membership, err error) {
	var zones zonesTree
	var circuits circuitsTree
	err = c.request(ctx, func(ctx context.Context) error {
		_, err := c.get(ctx, queries{anyISIS + "/zones": &zones, anyISIS + "/interfaces": &circuits})
		return err
	})
	m.Types = zones.State
	for _, zone := range zones.Zone {
		m.readZone(zone)
	}
	for _, circuit := range circuits.Interface {
		if circuit.Zone.Config.ID != 0 {
			m.ZoneLinks = append(m.ZoneLinks, circuit.Name)
		}
	}
	return m, err
}

func (m *Membership) readZone(zone zoneTree) {
	m.Zone = zone.ID
	m.Internal = zone.State.Internal
	m.model = zone.State.Model
	m.leaves = zone.Config
	m.proxy = zone.Proxy.Config
	// Writing the leaf is a command to the whole zone, which may have had a newer one from another member.
	if m.HasDesiredState() && zone.State.Desired != "" {
		m.leaves["desired-state"] = encode(zone.State.Desired)
	}
}

// Join puts the router in a zone, in one transaction. It replaces an entry that was turned off.
func (c *Client) Join(ctx context.Context, m Membership) error {
	return c.change(ctx, m.joinEdits()...)
}

func (m Membership) joinEdits() []edit {
	edits := []edit{{path: zonePath(m.Zone)}, {zonePath(m.Zone, "config"), encode(m.leaves)}}
	if m.model != network.AreaProxyModel {
		return append(edits, placeEdits(m.Zone, m.Place)...)
	}
	if len(m.proxy) > 0 {
		edits = append(edits, edit{zonePath(m.Zone, "area-proxy", "config"), encode(m.proxy)})
	}
	return append(edits, level1Edits(m.Narrowed, encode(false))...)
}

func level1Edits(links []string, enabled []byte) (edits []edit) {
	for _, link := range links {
		level := entryPath("levels", "level", "level-number", "1", []string{"config", "enabled"})
		circuit := entryPath("interfaces", "interface", "interface-id", link, nil)
		edits = append(edits, edit{append(circuit, level...), enabled})
	}
	return edits
}

// Move gives a member another place, in one transaction.
func (c *Client) Move(ctx context.Context, zone network.ZoneID, from, to Place) error {
	return c.change(ctx, append(unmarkEdits(from), placeEdits(zone, to)...)...)
}

// Leave takes the router out of a zone, in one transaction. It is the reverse of Join.
func (c *Client) Leave(ctx context.Context, m Membership) error {
	edits := slices.Concat(unmarkEdits(m.Place), level1Edits(m.Narrowed, encode(true)))
	return c.change(ctx, append(edits, edit{path: zonePath(m.Zone)})...)
}

func placeEdits(zone network.ZoneID, p Place) []edit {
	edits := []edit{{zonePath(zone, "config", "internal"), encode(p.Internal)}}
	for _, link := range p.markedLinks() {
		edits = append(edits, edit{linkPath(link, "config", "zone-id"), encode(zone)})
	}
	return edits
}

func unmarkEdits(p Place) (edits []edit) {
	for _, link := range p.ZoneLinks {
		edits = append(edits, edit{path: linkPath(link)})
	}
	return edits
}

// Enable turns a router's membership on or off. Only when it is off can a router leave a hidden zone.
func (c *Client) Enable(ctx context.Context, zone network.ZoneID, enabled bool) error {
	return c.change(ctx, edit{zonePath(zone, "config", "enabled"), encode(enabled)})
}

// SetTLVTypes changes the codes of the zone TLVs.
func (c *Client) SetTLVTypes(ctx context.Context, types TLVTypes) error {
	return c.change(ctx, edit{[]*gnmi.PathElem{{Name: "zones"}, {Name: "config"}}, encode(types)})
}
