// Package mpls holds the tests that forward labelled packets. They need a kernel
// with MPLS, and so have the build tag mpls: make test-mpls runs them in a
// virtual machine.
package mpls
