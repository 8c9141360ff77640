// Package heaptest lets a test bound the memory that a call takes. The Go names
// here are no public API.
package heaptest

import (
	"runtime"
	"testing"
)

// Within fails the test if do allocates more than that many MiB, garbage
// included. The whole process counts, so the test must not be parallel.
func Within(t testing.TB, mebibytes uint64, do func()) {
	t.Helper()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	do()
	runtime.ReadMemStats(&after)
	if used := (after.TotalAlloc - before.TotalAlloc) >> 20; used > mebibytes {
		t.Errorf("it allocated %d MiB, want %d at most", used, mebibytes)
	}
}
