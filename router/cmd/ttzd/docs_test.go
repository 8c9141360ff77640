package main

import (
	"testing"

	"isis-ttz/docs/doctest"
)

func TestTheReferenceIsCurrent(t *testing.T) {
	doctest.Generated(t, "docs/reference/ttzd.md", doctest.Reference(rootCommand()))
}

func TestDocumentedCommands(t *testing.T) { doctest.CheckCommands(t, rootCommand) }
