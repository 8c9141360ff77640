package fabric

import (
	"encoding/json"
	"net/netip"
)

// ZoneSettings is what all members of a new zone have in common.
type ZoneSettings struct {
	ID             ZoneID
	Model          Model
	Levels         Levels
	Hostname       string
	ExportsSubnets *bool // nil is the default of the model
	Summaries      []netip.Prefix
	Proxy          ProxySettings
}

// ProxySettings are those of an area proxy. The zero value has every default.
type ProxySettings struct {
	Plain     bool
	System    SystemID
	SIDPrefix netip.Prefix
	SIDIndex  uint32
}

func (s ProxySettings) leaves() map[string]json.RawMessage {
	leaves := map[string]json.RawMessage{}
	if s.Plain {
		leaves["extensions"] = encode(false)
	}
	if s.System != (SystemID{}) {
		leaves["proxy-system-id"] = encode(s.System)
	}
	if s.SIDPrefix.IsValid() {
		leaves["area-sid-prefix"], leaves["area-sid-index"] = encode(s.SIDPrefix), encode(s.SIDIndex)
	}
	return leaves
}

// Membership returns that of a router in a place.
func (s ZoneSettings) Membership(p Place) Membership {
	leaves := map[string]json.RawMessage{"zone-id": encode(s.ID), "model": encode(s.Model), "level": encode(s.Levels.yangName())}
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
