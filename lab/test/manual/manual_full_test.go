//go:build full

package manual_test

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"isis-ttz/docs/doctest"
	"isis-ttz/lab"
	"isis-ttz/lab/test/labtest"
)

// builtAlready lets make keep the programs under test, and not start the tests from within one.
const builtAlready = `make() { [ "$1" = test ] || command make --assume-old=build "$@"; }`

// builtClone returns a folder with what the manual's commands use of a clone.
func builtClone(t *testing.T) string {
	t.Helper()
	labtest.NeedFRR(t)
	labtest.Need(t, "make")
	clone := t.TempDir()
	file, err := lab.Write("ttz600", filepath.Join(clone, "lab/ttz600"))
	err = errors.Join(err, os.Symlink(labtest.Bin(t), filepath.Join(clone, "bin")))
	for _, name := range []string{"Makefile", ".ci"} {
		err = errors.Join(err, os.Symlink(filepath.Join(doctest.Root(t), name), filepath.Join(clone, name)))
	}
	if err != nil {
		t.Fatal(err)
	}
	labtest.Open(t, file) // takes the lab down, should the commands fail
	return clone
}

func TestTheTutorialInItsLab(t *testing.T) {
	t.Parallel()
	steps, _ := tutorial(t)
	typeIn(t, builtClone(t), builtAlready, steps)
}

// The block that deploys containers has TestContainerlabReadme.
func TestTheReadme(t *testing.T) {
	t.Parallel()
	steps := slices.DeleteFunc(stepsOf(t, doctest.Read(t, "README.md")), func(s step) bool {
		return strings.Contains(s.commands, "containerlab deploy")
	})
	typeIn(t, builtClone(t), builtAlready, steps)
}
