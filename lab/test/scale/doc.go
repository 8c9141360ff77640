// Package scale holds the tests on labs of hundreds of routers. Each takes the
// whole machine for minutes, so they run one at a time, and only with a build tag:
// full for the test of a large migration, and measure for what a zone saves an outside router.
package scale
