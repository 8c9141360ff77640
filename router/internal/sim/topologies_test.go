package sim_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"time"

	"isis-ttz/controller/linklist"
	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/sim"
)

func TestMain(m *testing.M) {
	debug.SetGCPercent(400) // the campaigns make much garbage, and keep little
	os.Exit(m.Run())
}

// growZone makes a zone of up to size free routers, outwards from a random one.
func growZone(t *testing.T, n *linklist.Network, id, size int, random *rand.Rand) {
	t.Helper()
	free := n.Members(0)
	members := []*linklist.Router{free[random.IntN(len(free))]}
	for i := 0; i < len(members); i++ {
		for _, l := range n.Links {
			for _, ends := range [][2]*linklist.Router{{l.From, l.To}, {l.To, l.From}} {
				free := ends[1].Zone == 0 && !slices.Contains(members, ends[1])
				if ends[0] == members[i] && free && len(members) < size {
					members = append(members, ends[1])
				}
			}
		}
	}
	var names []string
	for _, r := range members {
		names = append(names, r.Name)
	}
	if _, err := n.AddZone(fmt.Sprintf("%d=%s", id, strings.Join(names, ","))); err != nil {
		t.Fatal(err)
	}
}

// TestRealTopologies has one to three zones of ten routers in each network, in
// each model. Without the build tag full it takes the networks of up to 50 routers.
func TestRealTopologies(t *testing.T) {
	t.Parallel()
	dir := os.Getenv("TTZ_TESTDATA")
	if dir == "" {
		t.Skip("TTZ_TESTDATA is not set")
	}
	files, err := filepath.Glob(filepath.Join(dir, "topologies", "*.tsv"))
	if err != nil || len(files) == 0 {
		t.Fatalf("no topologies in %s: %v", dir, err)
	}
	for _, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		for variant := range 9 {
			links, _, err := linklist.Read(file, strings.NewReader(string(text)))
			if err != nil {
				t.Fatal(err)
			}
			if len(links.Routers) > 50 && !fullRun {
				break
			}
			model := pdu.ZoneModel(variant % 3)
			zones := 1 + variant/3
			trial := sim.Trial{
				Options: sim.Options{Seed: uint64(variant), IPv4Only: true, Slowest: 400 * time.Millisecond},
				Links:   links,
				Model:   model,
				LikeFRR: variant%4 != 0,
			}
			t.Run(fmt.Sprintf("%s/%s/%d", filepath.Base(file), model, zones), func(t *testing.T) {
				t.Parallel()
				wantLosslessTrial(t, trial, zones)
			})
		}
	}
}

// wantLosslessTrial adds so many random zones to a trial, and runs it.
func wantLosslessTrial(t *testing.T, trial sim.Trial, zones int) {
	random := rand.New(rand.NewPCG(trial.Seed, 3))
	for i := range zones {
		growZone(t, trial.Links, 600+i, 10, random)
	}
	report, err := trial.Run()
	if err != nil {
		t.Fatal(err)
	}
	t.Logf("%d LSPs become %d, in %d steps and %v",
		report.LSPsBefore, report.LSPsAfter, report.RampSteps, report.Migration.Round(time.Second))
	if len(report.Faults) > 0 || !report.Restored {
		t.Errorf("routes restored: %v; faults: %v", report.Restored, report.Faults[:min(len(report.Faults), 3)])
	}
	if want := len(trial.Links.Members(0)) + zones; trial.Model != pdu.MeshModel && report.LSPsAfter != want {
		t.Errorf("want %d LSPs", want)
	}
}

func TestATrialFailsIfARouterWouldRefuseItsConfiguration(t *testing.T) {
	t.Parallel()
	links, _, err := linklist.Read("links", strings.NewReader("A B 10\nB C 10\n"))
	if err != nil {
		t.Fatal(err)
	}
	growZone(t, links, 600, 2, rand.New(rand.NewPCG(1, 3)))
	_, err = sim.Trial{Links: links, Adjust: func(z *config.Zone) { z.Levels = pdu.Level1Only }}.Run()
	if err == nil || !strings.Contains(err.Error(), "refuses its configuration: IS-IS: zone 600 is in level 1") {
		t.Errorf("got %v", err)
	}
}
