// Package network is the controller's model of a network: what each router was found to be at one moment (a [View]),
// how the routers are wired, and the questions that can be answered from that alone.
//
// It does no I/O, and knows neither how a router is reached nor what a lab file looks like. The clients ttzd, frr and
// kernel fill its values. It shares no code with the router.
package network
