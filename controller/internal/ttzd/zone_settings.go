package ttzd

import (
	"bytes"
	"encoding/json"
	"net/netip"
	"slices"

	"isis-ttz/controller/internal/network"
)

// ZoneSettings is what all members of a new zone have in common.
type ZoneSettings struct {
	ID       network.ZoneID
	Model    network.Model
	Levels   network.Levels
	Hostname string
	// ExportsSubnets is nil for the default of the model.
	ExportsSubnets *bool
	Summaries      []netip.Prefix
	Proxy          ProxySettings
}

// ProxySettings are those of an area proxy. The zero value has every default.
type ProxySettings struct {
	Plain     bool
	System    network.SystemID
	SIDPrefix netip.Prefix
	SIDIndex  uint32
}

func (s ProxySettings) leaves() map[string]json.RawMessage {
	leaves := map[string]json.RawMessage{}
	if s.Plain {
		leaves["extensions"] = encode(false)
	}
	if s.System != (network.SystemID{}) {
		leaves["proxy-system-id"] = encode(s.System)
	}
	if s.SIDPrefix.IsValid() {
		leaves["area-sid-prefix"] = encode(s.SIDPrefix)
		leaves["area-sid-index"] = encode(s.SIDIndex)
	}
	return leaves
}

// Membership returns the configuration that these settings give a router in a place.
func (s ZoneSettings) Membership(p Place) Membership {
	leaves := map[string]json.RawMessage{
		"zone-id": encode(s.ID),
		"model":   encode(s.Model),
		"level":   encode(levelType(s.Levels)),
	}
	if s.Hostname != "" {
		leaves["virtual-hostname"] = encode(s.Hostname)
	}
	if s.ExportsSubnets != nil {
		leaves["export-link-subnets"] = encode(s.ExportsSubnets)
	}
	if len(s.Summaries) > 0 {
		leaves["summaries"] = encode(s.Summaries)
	}
	return Membership{Zone: s.ID, Place: p, model: s.Model, leaves: leaves, proxy: s.Proxy.leaves()}
}

// Matches reports whether a router's membership is the one that these settings give it in a place.
// Leaves for which there is no setting, such as timers, do not count.
func (s ZoneSettings) Matches(m Membership, p Place) bool {
	want := s.Membership(p)
	for _, name := range []string{"zone-id", "model", "level", "virtual-hostname", "export-link-subnets", "summaries"} {
		if !sameLeaf(want.leaves[name], m.leaves[name]) {
			return false
		}
	}
	for _, name := range []string{"extensions", "proxy-system-id", "area-sid-prefix", "area-sid-index"} {
		if !sameLeaf(want.proxy[name], m.proxy[name]) {
			return false
		}
	}
	return s.Model == network.AreaProxyModel || m.Equal(p)
}

// sameLeaf compares two values, of which nil is an absent one. The order of a leaf-list does not count.
func sameLeaf(a, b json.RawMessage) bool {
	var listA, listB []string
	if json.Unmarshal(a, &listA) != nil || json.Unmarshal(b, &listB) != nil {
		return bytes.Equal(a, b)
	}
	slices.Sort(listA)
	slices.Sort(listB)
	return slices.Equal(slices.Compact(listA), slices.Compact(listB))
}
