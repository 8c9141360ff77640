package labtest

import "fmt"

// The gNMI paths of a ttzd's protocols.
const (
	NetworkInstance = "/network-instances/network-instance[name=DEFAULT]"
	ISIS            = NetworkInstance + "/protocols/protocol[identifier=ISIS][name=DEFAULT]/isis"
	SegmentRouting  = ISIS + "/global/segment-routing"
	BGPProtocol     = NetworkInstance + "/protocols/protocol[identifier=BGP][name=DEFAULT]"
	BGP             = BGPProtocol + "/bgp"
)

// Zone7 is the path of the zone that most tests use, such as that of [ZonedTriangle].
const Zone7 = ISIS + "/zones/zone[zone-id=7]"

// CircuitPath returns the path of an IS-IS interface.
func CircuitPath(port string) string {
	return ISIS + "/interfaces/interface[interface-id=" + port + "]"
}

// CircuitLevelPath returns the path of one level of an IS-IS interface.
func CircuitLevelPath(port string, level int) string {
	return fmt.Sprintf("%s/levels/level[level-number=%d]", CircuitPath(port), level)
}

// MetricPath returns the path of an interface's level-2 metric, for the family IPV4 or IPV6.
func MetricPath(port, family string) string {
	return familyPath(port, 2, family) + "/config/metric"
}

func familyPath(port string, level int, family string) string {
	return CircuitLevelPath(port, level) + "/afi-safi/af[afi-name=" + family + "][safi-name=UNICAST]"
}

// IPv4Path returns the path of an interface's IPv4 settings.
func IPv4Path(port string) string {
	return "/interfaces/interface[name=" + port + "]/subinterfaces/subinterface[index=0]/ipv4"
}
