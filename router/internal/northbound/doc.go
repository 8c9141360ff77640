// Package northbound owns the router's management interface: the gNMI server,
// its credentials, and the choice between the startup file and the stored
// configuration. It sees the router only as a [Backend] and a [Feed], and knows
// nothing of the protocol's workings or of the kernel.
//
// # The way of a leaf
//
// A Set of .../isis/global/config/max-ecmp-paths to 8 takes these steps:
//
//  1. The gate (gate.go) checks the login and the limits, and calls service.Set (set.go).
//  2. service.operations has package tree check the path and the value against the
//     YANG model. [tree.Patch] gives a tree that holds just that leaf.
//  3. service.edit lays the patch over the configuration in force, with [tree.Merge].
//  4. newRevision (revision.go) hands the whole new tree to [translate.Router]. There,
//     translator.global (translate/isis.go) copies the leaf to [config.ISIS].MaxPaths,
//     and [config.Router.Validate] checks the result.
//  5. running.commit (running.go) asks [Backend.Check], stores the tree, and gives the
//     [config.Router] to [Backend.Commit]. The daemon implements both (daemon/backend.go).
//  6. There loop.configure gives it to the driver, and that to the Configure method of
//     isis.Router. docs/architecture.md follows it from there to its effect.
//
// The startup file (startup.go) is parsed into a tree too, and joins at step 4.
//
// State goes the other way. A Get (get.go) takes snapshots from the [Backend], as values
// of package state, and package view renders them as a tree. A subscription
// (subscribe.go, watch.go) is told of changes by the [Feed], and sends the differences.
package northbound
