package sim_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/sim"
	"isis-ttz/router/internal/state"
)

var (
	update = flag.Bool("update", false, "rewrite the scenarios' expected output")
	trace  = flag.Bool("trace", false, "print the routers' logs")
)

// TestScenarios runs each file of testdata. A line is a comment, a command, or
// after "  | " the output that the command before it must give. The commands
// are in scenario.commands.
func TestScenarios(t *testing.T) {
	files, err := filepath.Glob("testdata/*/*.txt")
	if err != nil || len(files) == 0 {
		t.Fatalf("no scenarios: %v", err)
	}
	for _, file := range files {
		t.Run(strings.TrimSuffix(strings.TrimPrefix(file, "testdata/"), ".txt"), func(t *testing.T) {
			t.Parallel()
			s := newScenario(t)
			s.Refused = func(_ *sim.Router, err error) { s.printf("refused: %v", err) }
			want := s.read(file)
			got := s.play(file, want)
			if *update {
				if err := os.WriteFile(file, []byte(got), 0o600); err != nil {
					t.Fatal(err)
				}
			} else if diff := cmp.Diff(strings.Split(want, "\n"), strings.Split(got, "\n")); diff != "" {
				t.Errorf("%s (-want +got; -update rewrites it):\n%s", file, diff)
			}
		})
	}
}

type scenario struct {
	*sim.Network
	t        *testing.T
	where    string
	out      strings.Builder
	zones    map[string]*sim.Zone
	versions map[*sim.Router]map[version]bool // at the last "tap"
	checker  *sim.Checker
	logs     map[*sim.Router][]string
	sent     []sent // since "tap"
}

type sent struct {
	from *sim.Port
	raw  []byte
}

func newScenario(t *testing.T) *scenario {
	t.Helper()
	s := &scenario{
		Network: sim.New(sim.Options{Seed: 1, Slowest: 50 * time.Millisecond}),
		t:       t, zones: map[string]*sim.Zone{}, logs: map[*sim.Router][]string{},
	}
	s.Refused = func(r *sim.Router, err error) { s.fail("%s refuses a configuration: %v", r.Name, err) }
	s.Log = func(r *sim.Router, e state.Event) {
		s.logs[r] = append(s.logs[r], e.Message)
		if *trace {
			t.Logf("%10.3f %s %s %s", s.Elapsed().Seconds(), r.Name, e.Interface, e.Message)
		}
	}
	return s
}

func (s *scenario) read(file string) string {
	text, err := os.ReadFile(file)
	s.must(err)
	return string(text)
}

// play runs a file's commands, and returns it with the output that they gave.
func (s *scenario) play(file, text string) string {
	var result strings.Builder
	for i, line := range strings.Split(strings.TrimSuffix(text, "\n"), "\n") {
		if strings.HasPrefix(line, "  |") {
			continue
		}
		result.WriteString(line + "\n")
		words := strings.Fields(line)
		if len(words) == 0 || strings.HasPrefix(line, "#") {
			continue
		}
		s.where = fmt.Sprintf("%s:%d", file, i+1)
		command := s.commands()[words[0]]
		if command == nil {
			s.fail("unknown command %q", words[0])
		}
		command(words[1:])
		for out := range strings.Lines(s.out.String()) {
			result.WriteString(strings.TrimRight("  | "+out, " \n") + "\n")
		}
		s.out.Reset()
	}
	return result.String()
}

func (s *scenario) printf(format string, args ...any) { fmt.Fprintf(&s.out, format+"\n", args...) }

func (s *scenario) fail(format string, args ...any) {
	s.t.Helper()
	s.t.Fatalf("%s: %s", s.where, fmt.Sprintf(format, args...))
}

func (s *scenario) must(err error) {
	s.t.Helper()
	if err != nil {
		s.fail("%v", err)
	}
}

func (s *scenario) number(word string) int {
	n, err := strconv.Atoi(word)
	s.must(err)
	return n
}

func (s *scenario) duration(word string) time.Duration {
	d, err := time.ParseDuration(word)
	s.must(err)
	return d
}

func (s *scenario) router(name string) *sim.Router {
	for _, r := range s.Routers {
		if r.Name == name {
			return r
		}
	}
	s.fail("no router %q", name)
	return nil
}

// routers takes names, or "all".
func (s *scenario) routers(names []string) []*sim.Router {
	if len(names) == 1 && names[0] == "all" {
		return s.Routers
	}
	var list []*sim.Router
	for _, name := range names {
		list = append(list, s.router(name))
	}
	return list
}

// port is a's end of its link to b; "b#2" is the second such link.
func (s *scenario) port(a, b string) *sim.Port {
	name, nth, _ := strings.Cut(b, "#")
	skip := 0
	if nth != "" {
		skip = s.number(nth) - 1
	}
	for _, p := range s.router(a).Ports {
		for _, far := range p.Wire.Ports {
			if far.Router.Name == name {
				if skip--; skip < 0 {
					return p
				}
			}
		}
	}
	s.fail("no link from %s to %s", a, b)
	return nil
}

func (s *scenario) zone(id string) *sim.Zone {
	if s.zones[id] == nil {
		s.fail("no zone %s", id)
	}
	return s.zones[id]
}

// name is the scenario's own name for a node.
func (s *scenario) name(id pdu.NodeID) string {
	name := id.System.String()
	for _, z := range s.zones {
		if z.ID.VirtualID() == id.System {
			name = fmt.Sprintf("V%d", z.ID)
		}
	}
	for _, r := range s.Routers {
		if r.SystemID() == id.System {
			name = r.Name
			break
		}
	}
	if id.IsPseudonode() {
		name += fmt.Sprintf(".%02x", id.Pseudonode)
	}
	return name
}

// split separates names from settings, which have an = in them.
func split(words []string) (names, settings []string) {
	for _, w := range words {
		if strings.Contains(w, "=") {
			settings = append(settings, w)
		} else {
			names = append(names, w)
		}
	}
	return names, settings
}
