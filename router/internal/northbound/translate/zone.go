package translate

import (
	"cmp"
	"net/netip"
	"strconv"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/northbound/tree"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/yang"
)

func (t *translator) zones(at tree.Path, in *isisZones, c *config.ISIS) {
	c.ZoneCodes = pdu.ZoneCodes{
		Zone:    pdu.Code(in.GetConfig().GetZoneTlvType()),
		Virtual: pdu.Code(in.GetConfig().GetVirtualNodeTlvType()),
	}
	for id, entry := range orZero(in).Zone { // there is one at most
		if entry.GetConfig().GetEnabled() {
			c.Zone = t.zone(at.To("zone", strconv.FormatUint(uint64(id), 10)), pdu.ZoneID(id), entry)
		} else {
			leaveZone(pdu.ZoneID(id), c)
		}
	}
}

func (t *translator) zone(at tree.Path, id pdu.ZoneID, in *isisZone) *config.Zone {
	leaves := in.GetConfig()
	z := config.DefaultZone(id)
	z.Model = map[yang.E_TtzZone_Model]pdu.ZoneModel{
		yang.TtzZone_Model_mesh:       pdu.MeshModel,
		yang.TtzZone_Model_area_proxy: pdu.ProxyModel,
	}[leaves.GetModel()]
	z.Desired = map[yang.E_TtzZone_Intent]config.Intent{
		yang.TtzZone_Intent_visible:  config.Visible,
		yang.TtzZone_Intent_hidden:   config.Hidden,
		yang.TtzZone_Intent_prepared: config.Prepared,
	}[leaves.GetDesiredState()]
	t.areaProxy(at.To("area-proxy/config"), in, z)
	z.Note = leaves.GetCommandNote()
	z.Internal = leaves.GetInternal()
	z.Levels = levels(leaves.GetLevel())
	z.Priority = leaves.GetLeaderPriority()
	z.ExportLinkSubnets = *cmp.Or(orZero(leaves).ExportLinkSubnets, new(z.Model == pdu.MeshModel || z.Proxy.RFCOnly))
	for _, prefix := range leaves.GetSummaries() {
		z.Summaries = append(z.Summaries, netip.MustParsePrefix(prefix))
	}
	z.FloodTime = milliseconds(leaves.GetFloodTime())
	z.OutsideSPFTime = milliseconds(leaves.GetOutsideSpfTime())
	z.HoldDown = milliseconds(leaves.GetNeighborHoldDown())
	z.RankDelay = milliseconds(leaves.GetRankDelay())
	z.HelloCheck = leaves.GetHelloCheck()
	z.AutoMigrate = leaves.GetAutoMigrate()
	z.AutoMigrateDelay = milliseconds(leaves.GetAutoMigrateDelay())
	z.AllowJump = leaves.GetAllowJump()
	z.Hostname = cmp.Or(leaves.GetVirtualHostname(), z.Hostname)
	return z
}

func (t *translator) areaProxy(at tree.Path, zone *isisZone, z *config.Zone) {
	in := orZero(zone.GetAreaProxy().GetConfig())
	if z.Model != pdu.ProxyModel && !isZero(in) {
		t.refuse(at, "these settings are for the model area-proxy, and the zone's is %s", z.Model)
	}
	p := &z.Proxy
	p.RFCOnly = in.Extensions != nil && !*in.Extensions
	if in.WithdrawalDelay != nil {
		p.WithdrawalDelay = milliseconds(*in.WithdrawalDelay)
	}
	if in.ProxySystemId != nil {
		var err error
		p.SystemID, err = pdu.ParseSystemID(*in.ProxySystemId)
		if err != nil || p.SystemID == (pdu.SystemID{}) {
			t.refuse(at.To("proxy-system-id"), "%q is no system ID that a router could have", *in.ProxySystemId)
		}
	}
	if (in.AreaSidPrefix == nil) != (in.AreaSidIndex == nil) {
		t.refuse(at, "an Area SID needs both area-sid-prefix and area-sid-index")
	} else if in.AreaSidPrefix != nil {
		p.SID = config.Some(pdu.AreaSID{Prefix: netip.MustParsePrefix(*in.AreaSidPrefix), Value: *in.AreaSidIndex})
	}
}

// leaveZone makes plain links of those of a zone that is turned off.
func leaveZone(id pdu.ZoneID, c *config.ISIS) {
	c.LeavesZone = true
	for i := range c.Circuits {
		if c.Circuits[i].Zone == id {
			c.Circuits[i].Zone = 0
		}
	}
}
