package inventory

import (
	"fmt"
	"strings"
	"testing"

	"isis-ttz/controller/internal/clab"
)

func TestAnInventoryHasALimit(t *testing.T) {
	var text strings.Builder
	text.WriteString("version: 1\nnodes:\n")
	for i := range clab.MaxNodes {
		fmt.Fprintf(&text, "  r%d:\n", i)
	}
	inv, err := Load(writeIn(t, t.TempDir(), "full.yml", text.String()))
	if err != nil || len(inv.Nodes) != clab.MaxNodes {
		t.Errorf("at the limit: %v", err)
	}
	_, err = Load(writeIn(t, t.TempDir(), "over.yml", text.String()+"  more:\n"))
	if err == nil || !strings.Contains(err.Error(), "want 1 to 4096 entries") {
		t.Errorf("over the limit: %v", err)
	}
}
