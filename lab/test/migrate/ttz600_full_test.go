//go:build full

package migrate_test

import "testing"

func TestTTZ600KeepsAFlapInside(t *testing.T) {
	t.Parallel()
	lab := ttz600(t).Up()
	f := flap{node: "r71", port: "eth1", lsp: "0000.0000.0071.00-00", member: "r65", boundary: boundaryLinks}
	f.expectOnlySeenWhileVisible(t, lab, "600")
	lab.Must("verify", "600")
}
