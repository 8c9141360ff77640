//go:build measure

package scale_test

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"text/tabwriter"
	"time"

	"isis-ttz/controller/linklist"
	"isis-ttz/lab/test/labtest"
)

var out = flag.String("out", "", "the `file` to write the figures to, as JSON")

const (
	spfSamples = 8 // even, so that the prefix that causes them is gone in the end
	flaps      = 5
	// changeInterval separates two changes by more than FRR's SPF interval of 1 s, so that each gets its own run.
	changeInterval = 2 * time.Second
)

// topology is a network that is all one zone, but for three FRR routers.
type topology struct {
	name    string
	flags   []string // of ttzctl lab generate
	network *linklist.Network
	outside []string // the first is the one that is measured
}

// fatTree has the last rack of each of three pods outside.
func fatTree(t *testing.T, k int) topology {
	n, err := linklist.FatTree(k)
	if err != nil {
		t.Fatal(err)
	}
	rack := func(pod int) string { return fmt.Sprint("r", k*k/4+pod*k) }
	return topology{
		name:    fmt.Sprint("fat tree, K=", k),
		flags:   []string{"--fat-tree", fmt.Sprint(k)},
		network: n,
		outside: []string{rack(1), rack(2), rack(3)},
	}
}

// rocketfuel has three routers outside that have two equal links each.
func rocketfuel(t *testing.T) topology {
	file := labtest.DataFile(t, "topologies/rocketfuel-1239.tsv")
	links, err := os.Open(file)
	if err != nil {
		t.Fatal(err)
	}
	defer links.Close()
	n, _, err := linklist.Read(file, links)
	if err != nil {
		t.Fatal(err)
	}
	return topology{"Rocketfuel 1239", []string{"--links", file}, n, []string{"r313", "r308", "r282"}}
}

func (s topology) inside(r *linklist.Router) bool { return !slices.Contains(s.outside, r.Name) }

func (s topology) members() (names []string) {
	for _, r := range s.network.Routers {
		if s.inside(r) {
			names = append(names, r.Name)
		}
	}
	return names
}

// edge returns a member next to the measured router.
func (s topology) edge() string {
	links := s.network.Links
	crosses := func(l linklist.Link) bool { return l.To.Name == s.outside[0] && s.inside(l.From) }
	return links[slices.IndexFunc(links, crosses)].From.Name
}

// link is an inside link, by one of its ends.
type link struct{ router, port, subnet string }

// linksToFlap returns inside links from all over the list, none of which partitions the zone by going down.
func (s topology) linksToFlap() (chosen []link) {
	members := slices.DeleteFunc(slices.Clone(s.network.Routers), func(r *linklist.Router) bool { return !s.inside(r) })
	all := s.network.Links
	ports := map[*linklist.Router]int{}
	for i, l := range all {
		ports[l.From]++
		ports[l.To]++
		if i < len(chosen)*len(all)/flaps || !s.inside(l.From) || !s.inside(l.To) {
			continue
		}
		rest := linklist.Network{Links: slices.Delete(slices.Clone(all), i, i+1)}
		if len(rest.Apart(members)) == 0 {
			subnet := fmt.Sprintf("10.%d.%d.0/24", (i+1)/256, (i+1)%256)
			chosen = append(chosen, link{l.From.Name, fmt.Sprint("eth", ports[l.From]), subnet})
		}
	}
	return chosen
}

// overhead is what a network costs the measured router.
type overhead struct {
	LSPs         int     `json:"live_lsps"`
	Bytes        int     `json:"database_bytes"`
	Routes       int     `json:"routes"`
	Memory       int     `json:"isisd_allocated_bytes"`
	SPF          float64 `json:"spf_cpu_ms"` // the median
	ChurnLSPs    int     `json:"lsps_received_in_flaps"`
	ChurnSPFRuns int     `json:"spf_runs_in_flaps"`
}

type result struct {
	Network  string   `json:"network"`
	Routers  int      `json:"routers"`
	Links    int      `json:"links"`
	Members  int      `json:"members"`
	FRR      string   `json:"frr"`
	Witness  string   `json:"witness"`
	Flaps    int      `json:"flaps"`
	Flat     overhead `json:"flat"`
	Hidden   overhead `json:"hidden"`
	Commands []cost   `json:"commands"`
}

// TestFlatAgainstHidden measures what a zone saves an FRR router outside it.
func TestFlatAgainstHidden(t *testing.T) {
	labtest.NeedFRR(t)
	var results []result
	for _, k := range []int{4, 8} {
		t.Run(fmt.Sprint("fat-tree-", k), func(t *testing.T) { results = append(results, compare(t, fatTree(t, k))) })
	}
	t.Run("rocketfuel-1239", func(t *testing.T) { results = append(results, compare(t, rocketfuel(t))) })

	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	const head = "NETWORK\tROUTERS\tZONE\tLSPS\tBYTES\tROUTES\tMEMORY\tSPF CPU\tIN %d FLAPS: LSPS\tSPF RUNS\n"
	fmt.Fprintf(table, head, flaps)
	for _, r := range results {
		for i, b := range []overhead{r.Flat, r.Hidden} {
			fmt.Fprintf(table, "%s\t%d\t%s\t%d\t%d\t%d\t%.1f MiB\t%.2f ms\t%d\t%d\n",
				r.Network, r.Routers, []string{"flat", "hidden"}[i],
				b.LSPs, b.Bytes, b.Routes, float64(b.Memory)/(1<<20), b.SPF, b.ChurnLSPs, b.ChurnSPFRuns)
		}
	}
	text, err := json.MarshalIndent(results, "", "  ")
	if err == nil && *out != "" {
		err = os.WriteFile(*out, append(text, '\n'), 0o644)
	}
	if err := errors.Join(err, table.Flush()); err != nil {
		t.Fatal(err)
	}
}

func compare(t *testing.T, s topology) result {
	lab := labtest.Generate(t, append(s.flags, "--zone", "600="+strings.Join(s.members(), ","))...)
	w := outsideRouter{lab, s.outside[0]}
	r := result{
		Network:  s.name,
		Routers:  len(s.network.Routers),
		Links:    len(s.network.Links),
		Members:  len(s.members()),
		Witness:  w.name,
		Flaps:    len(s.linksToFlap()),
		Commands: []cost{run(t, lab, "lab up")},
	}
	r.FRR = strings.Fields(lab.Vtysh(w.name, "show version"))[1]
	r.Flat = s.measure(w)
	t.Logf("flat: %+v", r.Flat)
	r.Commands = append(r.Commands, run(t, lab, "migrate 600"), run(t, lab, "verify 600"))
	r.Hidden = s.measure(w)
	t.Logf("hidden: %+v", r.Hidden)
	if r.Flat.ChurnLSPs == 0 || r.Flat.ChurnSPFRuns == 0 {
		t.Error("the flaps did not reach the outside router of the flat network, so they measure nothing")
	}
	return r
}

func (s topology) measure(w outsideRouter) (b overhead) {
	b.ChurnLSPs, b.ChurnSPFRuns = s.flapLinks(w)
	b.SPF = s.timeSPF(w).Seconds() * 1000
	w.lab.Eventually("the outside router to drop its purged LSPs", func() bool {
		return w.heldLSPCount() == len(w.lab.Database(w.name))
	})
	for _, lsp := range w.lab.Database(w.name) {
		b.LSPs++
		b.Bytes += lsp.Length
	}
	for _, route := range w.lab.Routes(w.name) {
		if route.Protocol == "isis" {
			b.Routes++
		}
	}
	b.Memory = w.memory()
	return b
}

// flapLinks takes links down and up, one at a time. Each change must reach the measured router's edge of the zone.
func (s topology) flapLinks(w outsideRouter) (lsps, spfRuns int) {
	received := w.awaitQuiet()
	runs, _ := w.spf()
	for _, l := range s.linksToFlap() {
		for _, state := range []string{"down", "up"} {
			w.lab.Exec(l.router, fmt.Sprint("ip link set ", l.port, " ", state))
			w.lab.Eventually(fmt.Sprintf("%s to see %s:%s %s", s.edge(), l.router, l.port, state), func() bool {
				adjacent := slices.ContainsFunc(w.lab.Neighbors(l.router), func(n labtest.Neighbor) bool {
					return n.Interface == l.port
				})
				route := w.lab.Exec(s.edge(), "ip route show "+l.subnet)
				routed := route != "" && !strings.Contains(route, "linkdown")
				return adjacent == (state == "up") && routed == adjacent
			})
			time.Sleep(changeInterval)
		}
	}
	last := w.awaitQuiet()
	after, _ := w.spf()
	return last - received, after - runs
}

// timeSPF has a member add a prefix and take it back, which the measured router sees whether
// the zone is hidden or not. FRR answers any change with a full SPF run.
func (s topology) timeSPF(w outsideRouter) time.Duration {
	const prefix = "192.0.2.1/32"
	var samples []time.Duration
	for i := range spfSamples {
		runs, cpu := w.spf()
		verb := []string{"add", "del"}[i%2]
		w.lab.Exec(s.edge(), "ip address "+verb+" "+prefix+" dev lo")
		w.lab.Eventually("the outside router to follow "+prefix, func() bool {
			return w.hasRoute(prefix) == (verb == "add") && w.idle()
		})
		runsAfter, cpuAfter := w.spf()
		samples = append(samples, (cpuAfter-cpu)/time.Duration(runsAfter-runs))
	}
	slices.Sort(samples)
	return (samples[spfSamples/2-1] + samples[spfSamples/2]) / 2
}
