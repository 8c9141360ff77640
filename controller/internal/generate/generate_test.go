package generate

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"isis-ttz/controller/internal/clab"
	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/linklist"
)

// example is a row of routers, of which r300 is inside zone 7 and r7 its edge.
func example(t *testing.T) *Lab {
	t.Helper()
	n, _, err := linklist.Read("links", strings.NewReader("r300,r7,5\nr7,vtysh,20,30\nvtysh,null,1\n"))
	if err != nil {
		t.Fatal(err)
	}
	if _, err := n.AddZone("7=r7,r300"); err != nil {
		t.Fatal(err)
	}
	lab, err := New("1e3", n, network.FRR)
	if err != nil {
		t.Fatal(err)
	}
	return lab
}

func TestTheFilesAreALab(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new")
	if err := example(t).Write(dir, false); err != nil {
		t.Fatal(err)
	}
	lab, err := clab.Load(filepath.Join(dir, File))
	if err != nil {
		t.Fatal(err)
	}
	rightRoles := lab.Node("r7").Role == network.TTZD && lab.Node("null").Role == network.FRR
	if lab.Name != "1e3" || len(lab.Links) != 3 || !rightRoles {
		t.Errorf("it reads as %+v", lab)
	}
	for file, texts := range map[string][]string{
		"ttzd/r300.yaml": {
			"ip: 10.255.1.44,", `"2001:db8:ff::300"`, "49.0001.0000.0000.0300.00", "internal: true", "metric: 5}",
		},
		"ttzd/r7.yaml": {
			"49.0001.a000.0000.0007.00", "metric: 20}", "ip: 10.0.2.1,",
			"# to r300\n config: {circuit-type: POINT_TO_POINT}\n zone: {config: {zone-id: 7}}",
			"# to vtysh\n config: {circuit-type: POINT_TO_POINT}\n levels:",
		},
		"frr/vtysh.conf": {"ip address 10.255.0.1/32", "ip address 10.0.2.2/24", "isis metric 30"},
	} {
		got, err := os.ReadFile(filepath.Join(dir, file))
		if err != nil {
			t.Fatal(err)
		}
		words := func(text string) string { return strings.Join(strings.Fields(text), " ") }
		for _, text := range texts {
			if !strings.Contains(words(string(got)), words(text)) {
				t.Errorf("%s lacks %q:\n%s", file, text, got)
			}
		}
	}
}

func TestWriteReplacesOnlyIfAsked(t *testing.T) {
	dir := t.TempDir()
	file := filepath.Join(dir, File)
	if err := os.WriteFile(file, []byte("mine"), 0o644); err != nil {
		t.Fatal(err)
	}
	err := example(t).Write(dir, false)
	text, _ := os.ReadFile(file)
	if entries, _ := os.ReadDir(dir); !errors.Is(err, fs.ErrExist) || string(text) != "mine" || len(entries) != 1 {
		t.Errorf("got %v, with %q in the file and %v in the folder", err, text, entries)
	}
	if err := example(t).Write(dir, true); err != nil {
		t.Fatal(err)
	}
	if _, err := clab.Load(file); err != nil {
		t.Error(err)
	}
}

func TestNewRefusesContainerlabsOwnNames(t *testing.T) {
	n, _, err := linklist.Read("links", strings.NewReader("host,r1,5"))
	if err != nil {
		t.Fatal(err)
	}
	if _, err := New("lab", n, network.FRR); err == nil || !strings.Contains(err.Error(), `"host"`) {
		t.Errorf("got %v", err)
	}
}
