// Package interop tests the protocol against FRR, through the built programs and
// gNMI. What FRR lacks runs between ttzd routers, and tshark judges the bytes.
//
// Each test is one small lab, and each of its steps one feature. The table in
// docs/standards.md names them.
package interop
