package sim_test

import (
	"flag"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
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
// after "  | " the output that the command before it must give. A configuration
// that a router refuses is output too. The commands are in commands_test.go.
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
			wantSharedLSPsUnchanged(t, s.Network)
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

// scenario is a network that commands build, run and question. Its own methods look up the names in those commands.
type scenario struct {
	*sim.Network
	*script
	zones    map[string]*sim.Zone
	logs     map[*sim.Router][]string
	checker  *sim.Checker                     // has watched since the last "watch"
	versions map[*sim.Router]map[version]bool // are those held at the last "tap"
	sent     []sent                           // has the frames since then
}

type sent struct {
	from *sim.Port
	raw  []byte
}

// newScenario returns an empty network, in which a configuration that is refused fails the test.
func newScenario(t *testing.T) *scenario {
	t.Helper()
	s := &scenario{
		Network: sim.New(sim.Options{Seed: 1, Slowest: 50 * time.Millisecond}),
		script:  &script{t: t},
		zones:   map[string]*sim.Zone{},
		logs:    map[*sim.Router][]string{},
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

// parallelScenario makes the test a parallel one, and runs its first commands.
func parallelScenario(t *testing.T, lines ...string) *scenario {
	t.Helper()
	t.Parallel()
	s := newScenario(t)
	s.do(lines...)
	return s
}

// do runs the commands of a test, and ignores their output.
func (s *scenario) do(lines ...string) { s.play(s.t.Name(), strings.Join(lines, "\n")) }

// play runs a file's commands, and returns it with the output that they gave.
func (s *scenario) play(file, text string) string {
	var result strings.Builder
	commands := commandsOf(s)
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
		command := commands[words[0]]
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
			if far.Router.Name != name {
				continue
			}
			if skip == 0 {
				return p
			}
			skip--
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

// prefix reads a prefix, or the name of a router for its IPv4 loopback.
func (s *scenario) prefix(word string) netip.Prefix {
	if !strings.Contains(word, "/") {
		return netip.PrefixFrom(s.router(word).Address(), 32)
	}
	p, err := netip.ParsePrefix(word)
	s.must(err)
	return p
}
