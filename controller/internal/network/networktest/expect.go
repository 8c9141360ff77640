package networktest

import (
	"fmt"
	"testing"

	"isis-ttz/controller/internal/network"
)

// Expect fails a test unless a value prints as it should.
func Expect(t *testing.T, got any, want string) {
	t.Helper()
	if fmt.Sprint(got) != want {
		t.Errorf("\n got %v\nwant %s", got, want)
	}
}

// CheckLookup wants each route's first address to find that route, or a longer one.
func CheckLookup(t *testing.T, table *network.Table) {
	for _, r := range table.Routes {
		if !r.Prefix.IsValid() || r.Prefix != r.Prefix.Masked() {
			continue
		}
		if found := table.Lookup(r.Prefix.Addr()); found == nil || found.Prefix.Bits() < r.Prefix.Bits() {
			t.Errorf("%s finds %v", r.Prefix, found)
		}
	}
}
