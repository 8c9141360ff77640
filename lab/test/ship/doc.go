// Package ship proves what is shipped: the images, the labs in containerlab and
// Compose, and the release files. Its tests have the build tag full, and need
// what make test-ship builds first.
package ship
