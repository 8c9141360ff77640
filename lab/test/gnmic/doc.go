// Package gnmic drives ttzd with the real gnmic. Its tests have the build tag
// gnmic: make test-gnmic runs them.
package gnmic
