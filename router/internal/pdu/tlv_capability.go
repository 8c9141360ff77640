package pdu

import "net/netip"

// Capability is the router capability TLV (RFC 7981).
type Capability struct {
	RouterID netip.Addr // IPv4; 0.0.0.0 when the router has none
	Flood    bool       // the S bit: pass it on between levels
	Down     bool       // the D bit: it came from level 2
	Sub      SubTLVs
}

const (
	capabilityFlood = 0x01
	capabilityDown  = 0x02

	subIPv6RouterID    = 12
	subAreaLeader      = 27
	subDynamicFlooding = 28
)

// Code implements [TLV].
func (Capability) Code() Code { return CodeCapability }

func (c Capability) items(list []item) []item {
	b := make([]byte, 4, 5+len(c.Sub))
	copy(b, c.RouterID.AsSlice())
	b = append(b, bit(c.Flood, capabilityFlood)|bit(c.Down, capabilityDown))
	return whole(list, CodeCapability, append(b, c.Sub...))
}

func decodeCapability(_ Code, r *reader) TLV {
	id := r.addr(false)
	flags := r.byte()
	return Capability{id, flags&capabilityFlood != 0, flags&capabilityDown != 0, r.framed(r.rest())}
}

// AreaLeader is the sub-TLV that stands for election with a priority (RFC 9667
// section 5.1.1). Its algorithm is 0, as no flooding topology is computed.
func AreaLeader(priority uint8) SubTLVs {
	return SubTLVs(appendSub(nil, subAreaLeader, []byte{priority, 0}))
}

// IPv6RouterID is the sub-TLV that identifies a router with no IPv4 router ID
// (RFC 7981 section 3).
func IPv6RouterID(addr netip.Addr) SubTLVs {
	return SubTLVs(appendSub(nil, subIPv6RouterID, addr.AsSlice()))
}

// LeaderPriority reads the Area Leader sub-TLV.
func (c Capability) LeaderPriority() (priority uint8, ok bool) {
	for code, value := range c.Sub.All {
		if code == subAreaLeader && len(value) >= 2 {
			return value[0], true
		}
	}
	return 0, false
}

// FloodsDynamically reports whether the Dynamic Flooding sub-TLV is there (RFC 9667 section 5.1.2).
func (c Capability) FloodsDynamically() bool {
	for code := range c.Sub.All {
		if code == subDynamicFlooding {
			return true
		}
	}
	return false
}
