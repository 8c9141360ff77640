package northbound

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"isis-ttz/docs/doctest"
)

const (
	recipesPage = "docs/recipes.md"
	proxyPage   = "docs/area-proxy.md"
)

// examples are the fenced blocks of one language in a page of the manual.
func examples(t *testing.T, page, language string) (blocks []string) {
	t.Helper()
	for _, block := range doctest.Read(t, "docs/"+page).Blocks() {
		if block.Language == language {
			blocks = append(blocks, block.Text)
		}
	}
	if len(blocks) == 0 {
		t.Fatalf("%s has no %s example", page, language)
	}
	return blocks
}

// newDocumentedRig starts from the startup file that the recipes build on.
func newDocumentedRig(t *testing.T) *rig {
	return newRig(t, writeFile(t, "startup.yaml", examples(t, "configuration.md", "yaml")[0]))
}

// apply sends an example to the path in its first line.
func (r *rig) apply(t *testing.T, example doctest.Block) {
	heading, _, _ := strings.Cut(example.Text, "\n")
	path := strings.NewReplacer("# ISIS", isisPath, "# NI", instancePath, "# ", "").Replace(heading)
	var value map[string]any
	equal(t, yaml.Unmarshal([]byte(example.Text), &value), nil)
	if _, err := r.client.Set(r.ctx, update(path, string(must(json.Marshal(value))))); err != nil {
		t.Errorf("%s: %s: %v", example.Page, heading, err)
	}
}

func TestDocumentedConfigurations(t *testing.T) {
	pages := doctest.Pages(t)
	for _, example := range doctest.Examples(t, doctest.StartupFile, pages...) {
		if _, err := parseConfig(example.Page, []byte(example.Text)); err != nil {
			t.Error(err)
		}
	}

	// An area proxy takes the place of the zone, so it has a router of its own, below.
	r := newDocumentedRig(t)
	others := slices.DeleteFunc(pages, func(p doctest.Page) bool {
		return p.Path == recipesPage || p.Path == proxyPage
	})
	inOrder := append([]doctest.Page{doctest.Read(t, recipesPage)}, others...)
	for _, example := range doctest.Examples(t, doctest.Update, inOrder...) {
		r.apply(t, example)
	}
}

// The example is an update to a router that runs both levels, and has no zone yet.
func TestDocumentedAreaProxy(t *testing.T) {
	const startup = `network-instances: {network-instance: [{name: DEFAULT, protocols: {protocol: [
  {identifier: ISIS, name: DEFAULT, isis: {
    global: {config: {net: 49.0001.0000.0000.0061.00, level-capability: LEVEL_1_2}}}}]}}]}`
	r := newRig(t, writeFile(t, "startup.yaml", startup))
	for _, example := range doctest.Examples(t, doctest.Update, doctest.Read(t, proxyPage)) {
		r.apply(t, example)
	}
	equal(t, r.router.config.ISIS.Zone.VirtualID().String(), "0000.0000.00aa")
}

func TestTheShippedConfigurationsLoad(t *testing.T) {
	files := must(filepath.Glob("../../../lab/*/ttzd/*.yaml"))
	equal(t, len(files) > 0, true)
	for _, file := range append(files, "../../packaging/deb/config.yaml") {
		if _, err := parseConfig(file, must(os.ReadFile(file))); err != nil {
			t.Error(err)
		}
	}
}
