// Package config owns the router's typed configuration, its defaults and its
// validation. It knows nothing of YANG, files or gNMI: names are resolved and
// defaults filled in before a value gets here. A configuration that has been
// handed on is never changed.
//
// Package northbound/translate fills these values from the YANG leaves, and its
// package comment says which of its files fills which type.
package config

import "net/netip"

// Router is the whole configuration.
type Router struct {
	Hostname   string
	LogLevel   LogLevel
	Interfaces []Interface
	Statics    []StaticRoute
	ISIS       *ISIS // nil when IS-IS is absent or disabled
	BGP        *BGP  // nil when BGP is absent or disabled
}

// LogLevel is the least severe kind of message that is logged.
type LogLevel uint8

// The log levels. LogUnset leaves the level to the command line.
const (
	LogUnset LogLevel = iota
	LogError
	LogWarning
	LogInfo
	LogDebug
)

// InterfaceName is a Linux interface's name.
type InterfaceName string

// Interface is what the router sets on a Linux interface, whenever it exists.
type Interface struct {
	Name     InterfaceName
	Disabled bool
	MTU      int // 0 leaves it as it is
	// Addresses carry the host's address with the subnet's length. An
	// unnumbered interface holds the borrowed address as a /32.
	Addresses []netip.Prefix
}

// StaticRoute is a configured route. With no next hop it discards.
type StaticRoute struct {
	Prefix   netip.Prefix
	NextHops []StaticNextHop
	Tag      uint32 // 0 is none
}

// StaticNextHop is a directly connected gateway, an interface, or both.
type StaticNextHop struct {
	Address   netip.Addr
	Interface InterfaceName
}
