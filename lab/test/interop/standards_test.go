package interop

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"isis-ttz/lab/test/labtest"
)

const (
	standardsPage = "../../../docs/standards.md"
	routerFolder  = "../../../router/internal"
)

// testsIn returns each test of a package, with the source of its file.
func testsIn(t *testing.T, dir string) map[string]string {
	t.Helper()
	files, err := filepath.Glob(filepath.Join(dir, "*_test.go"))
	if err != nil {
		t.Fatal(err)
	}
	tests := map[string]string{}
	for _, file := range files {
		source := labtest.ReadFile(t, file)
		for _, m := range regexp.MustCompile(`(?m)^func (Test\w+)\(`).FindAllStringSubmatch(source, -1) {
			tests[m[1]] = source
		}
	}
	return tests
}

func TestTheStandardsPageNamesRealTests(t *testing.T) {
	page := labtest.ReadFile(t, standardsPage)
	named := []string{t.Name()}
	for _, m := range regexp.MustCompile("`(?:([\\w/]+)\\.)?(Test\\w+)(?:/([^`]+))?`").FindAllStringSubmatch(page, -1) {
		dir := "."
		test := m[2]
		step := m[3]
		if m[1] != "" {
			dir = filepath.Join(routerFolder, m[1])
		}
		if source, ok := testsIn(t, dir)[test]; !ok || step != "" && !strings.Contains(source, strconv.Quote(step)) {
			t.Errorf("there is no test %s", m[0])
		}
		named = append(named, test)
	}
	for test := range testsIn(t, ".") {
		if !slices.Contains(named, test) {
			t.Errorf("the page does not name %s", test)
		}
	}

	scenarios := regexp.MustCompile("`([\\w/-]+\\.txt)`").FindAllStringSubmatch(page, -1)
	if len(scenarios) == 0 {
		t.Error("the page names no scenario")
	}
	for _, m := range scenarios {
		if _, err := os.Stat(filepath.Join(routerFolder, "sim/testdata", m[1])); err != nil {
			t.Error(err)
		}
	}
}
