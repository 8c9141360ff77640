// Package runner proves the commands that run labs in network namespaces:
// ttzctl lab, demo, wait and trace.
package runner
