// Package soak disturbs one lab at random for a long time, verifies it after each
// event, and looks for leaks in the routers. Run it with make soak.
package soak
