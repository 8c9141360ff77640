package translate

import "isis-ttz/yang"

// Short names for the generated types that are passed around.
type (
	afi = yang.E_TtzTypes_AFI_TYPE

	subinterface = yang.TtzInterfaces_Interfaces_Interface_Subinterfaces_Subinterface
	chainKey     = yang.TtzKeychain_Keychains_Keychain_Keys_Key

	prefixSet = yang.TtzRoutingPolicy_RoutingPolicy_DefinedSets_PrefixSets_PrefixSet
	setPrefix = yang.TtzRoutingPolicy_RoutingPolicy_DefinedSets_PrefixSets_PrefixSet_Prefixes_Prefix
	statement = yang.TtzRoutingPolicy_RoutingPolicy_PolicyDefinitions_PolicyDefinition_Statements_Statement

	networkInstance = yang.TtzNetworkInstance_NetworkInstances_NetworkInstance
	tableConnection = yang.TtzNetworkInstance_NetworkInstances_NetworkInstance_TableConnections_TableConnection
	protocol        = yang.TtzNetworkInstance_NetworkInstances_NetworkInstance_Protocols_Protocol

	isisInstance = yang.TtzNetworkInstance_NetworkInstances_NetworkInstance_Protocols_Protocol_Isis
	isisGlobal   = yang.TtzNetworkInstance_NetworkInstances_NetworkInstance_Protocols_Protocol_Isis_Global
	isisLevel    = yang.TtzNetworkInstance_NetworkInstances_NetworkInstance_Protocols_Protocol_Isis_Levels_Level
	isisCircuit  = yang.TtzNetworkInstance_NetworkInstances_NetworkInstance_Protocols_Protocol_Isis_Interfaces_Interface
	isisZones    = yang.TtzNetworkInstance_NetworkInstances_NetworkInstance_Protocols_Protocol_Isis_Zones
	isisZone     = yang.TtzNetworkInstance_NetworkInstances_NetworkInstance_Protocols_Protocol_Isis_Zones_Zone
)

const (
	ipv4    = yang.TtzTypes_AFI_TYPE_IPV4
	ipv6    = yang.TtzTypes_AFI_TYPE_IPV6
	unicast = yang.TtzTypes_SAFI_TYPE_UNICAST
)
