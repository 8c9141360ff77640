package labtest

import (
	"fmt"
	"net/netip"
)

// EnableSegments turns on segment routing in a running router, with labels 16000
// to 23999. Router N's IPv4 loopback gets index N, and its IPv6 loopback 100+N.
func EnableSegments(l *Lab, r *Router) {
	l.t.Helper()
	if r.frr {
		l.Configure(r.Name, "router isis lab", "segment-routing on",
			fmt.Sprintf("segment-routing prefix %s/32 index %d", r.IPv4, r.number),
			fmt.Sprintf("segment-routing prefix %s/128 index %d", r.IPv6, 100+r.number))
		return
	}
	l.Set(r.Name, r.PrefixSID(r.IPv4)+"/config/index", fmt.Sprint(r.number))
	l.Set(r.Name, r.PrefixSID(r.IPv6)+"/config/index", fmt.Sprint(100+r.number))
	l.Set(r.Name, SegmentRouting+"/config/enabled", "true")
}

// PrefixSID is the path of the SID of one of a ttzd's loopback addresses.
func (r *Router) PrefixSID(addr netip.Addr) string {
	return fmt.Sprintf("%s/prefix-sids/prefix-sid[prefix=%s/%d]", r.SIDs("lo", addr), addr, addr.BitLen())
}

// SIDs is the path of a ttzd's SIDs on an interface, for the family of an address.
func (r *Router) SIDs(port string, addr netip.Addr) string {
	level := 2
	if r.Levels == L1 {
		level = 1
	}
	family := "IPV6"
	if addr.Is4() {
		family = "IPV4"
	}
	return familyPath(port, level, family) + "/segment-routing"
}

// SetSRGB gives a ttzd another global block.
func SetSRGB(l *Lab, node string, first, last int) {
	l.t.Helper()
	l.Set(node, NetworkInstance, fmt.Sprintf(`
		mpls: {global: {reserved-label-blocks: {reserved-label-block: [
		  {local-id: lab, config: {lower-bound: %d, upper-bound: %d}}]}}}
		segment-routing: {srgbs: {srgb: [{local-id: lab, config: {mpls-label-blocks: [lab]}}]}}`, first, last))
	l.Set(node, SegmentRouting+"/config/srgb", "lab")
}
