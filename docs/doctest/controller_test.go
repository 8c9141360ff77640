package doctest

import (
	"regexp"
	"slices"
	"testing"
)

// These tests hold the rules about the controller in docs/architecture.md that its table cannot express.

const controllerPackages = "controller/internal/"

// importsOf returns what a package of the controller imports, without its tests.
func importsOf(t *testing.T, name string) (all []string) {
	for _, s := range sources(t, controllerPackages+name) {
		if !s.isTest() && s.Name.Name == name {
			all = append(all, literals(s.Imports...)...)
		}
	}
	return all
}

func TestTheControllersModelOnlyComputes(t *testing.T) {
	pure := regexp.MustCompile(`^(` + module + controllerPackages + `network|bytes|cmp|container/heap|` +
		`encoding/(hex|json)|errors|fmt|maps|math|net/netip|regexp|slices|strconv|strings|time)$`)
	for _, name := range []string{"network", "forwarding", "spf"} {
		for _, imported := range slices.DeleteFunc(importsOf(t, name), pure.MatchString) {
			t.Errorf("%s should only compute, and imports %s", name, imported)
		}
	}
}

func TestTheControllerKeepsItsJobsApart(t *testing.T) {
	for name, forbidden := range map[string]string{"operate": "clab", "verify": "spf"} {
		if slices.Contains(importsOf(t, name), module+controllerPackages+forbidden) {
			t.Errorf("%s imports %s", name, forbidden)
		}
	}
}
