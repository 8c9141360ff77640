package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/clab"
	"isis-ttz/controller/internal/inventory"
	"isis-ttz/docs/doctest"
)

func newRoot() *cobra.Command { return rootCommand(new(console)) }

func TestTheReferenceIsCurrent(t *testing.T) {
	doctest.Generated(t, "docs/reference/ttzctl.md", doctest.Reference(newRoot()))
}

func TestDocumentedCommands(t *testing.T) { doctest.CheckCommands(t, newRoot) }

func TestEveryCommandHasAnExample(t *testing.T) {
	var visit func(*cobra.Command)
	visit = func(cmd *cobra.Command) {
		for _, sub := range cmd.Commands() {
			visit(sub)
		}
		if !cmd.HasSubCommands() && !strings.Contains(cmd.Example, strings.TrimPrefix(cmd.CommandPath(), "ttzctl ")) {
			t.Errorf("%s lacks an example", cmd.CommandPath())
		}
	}
	visit(newRoot())
}

// saveExample writes an example, and beside it the files that it names.
func saveExample(t *testing.T, example doctest.Block, name string, beside ...string) string {
	t.Helper()
	dir := t.TempDir()
	for _, file := range append(beside, name) {
		if err := os.WriteFile(filepath.Join(dir, file), []byte(example.Text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return filepath.Join(dir, name)
}

func TestDocumentedLabFiles(t *testing.T) {
	for _, example := range doctest.Examples(t, doctest.LabFile, doctest.Pages(t)...) {
		if _, err := clab.Load(saveExample(t, example, "example.clab.yml")); err != nil {
			t.Errorf("%s: %v", example.Page, err)
		}
	}
}

func TestDocumentedInventoryFiles(t *testing.T) {
	for _, example := range doctest.Examples(t, doctest.InventoryFile, doctest.Pages(t)...) {
		if _, err := inventory.Load(saveExample(t, example, "routers.yml", "gnmi.password", "ca.pem")); err != nil {
			t.Errorf("%s: %v", example.Page, err)
		}
	}
}
