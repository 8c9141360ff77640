// Package compare orders what package cmp does not.
package compare

// Flags puts false before true.
func Flags(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return 1
	}
	return -1
}
