package clab

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// binds parses SOURCE:TARGET[:OPTIONS]. Of two binds on one target the later
// wins. The result is sorted by target, so a folder comes before what is in it.
// The error is about the first bind that is left out.
func (r *reader) binds(specs []string, magic *strings.Replacer) (all []Bind, err error) {
	byTarget := map[string]Bind{}
	for _, spec := range specs {
		parts := strings.Split(spec, ":")
		if len(parts) < 2 || len(parts) > 3 || parts[0] == "" || !path.IsAbs(parts[1]) {
			err = cmp.Or(err, fmt.Errorf("bind %q: want SOURCE:/TARGET or SOURCE:/TARGET:ro", spec))
			continue
		}
		b := Bind{Source: r.hostPath(magic.Replace(parts[0])), Target: path.Clean(parts[1])}
		b.ReadOnly = len(parts) == 3 && slices.Contains(strings.Split(parts[2], ","), "ro")
		byTarget[b.Target] = b
	}
	all = slices.SortedFunc(maps.Values(byTarget), func(a, b Bind) int { return cmp.Compare(a.Target, b.Target) })
	return all, err
}

// hostPath makes a path of the topology file absolute.
func (r *reader) hostPath(p string) string {
	if rest, ok := strings.CutPrefix(p, "~/"); ok {
		if home, err := os.UserHomeDir(); err == nil {
			return filepath.Join(home, rest)
		}
	}
	if filepath.IsAbs(p) {
		return p
	}
	return filepath.Join(filepath.Dir(r.lab.File), p)
}

// HostFile returns the file of the host that the node sees at target, or ""
// when no bind covers it.
func (n *Node) HostFile(target string) string {
	for _, b := range slices.Backward(n.Binds) {
		if rest, ok := strings.CutPrefix(target+"/", b.Target+"/"); ok {
			return filepath.Join(b.Source, rest)
		}
	}
	return ""
}

// MadeByDeploy reports whether a bind's source is one that containerlab makes as
// it deploys, and that a ttzd takes its SSH keys from or keeps its state in.
func (l *Lab) MadeByDeploy(b Bind) bool {
	return b.Source == filepath.Join(l.Dir(), "topology-data.json") || b.Source == filepath.Join(l.Dir(), ".tls/ca")
}

// passwordHandOver is the command by which our labs give $TTZ_PASSWORD to a container.
const passwordHandOver = `sh -c 'printenv TTZ_PASSWORD | install -Tm 600 /dev/stdin "$0"' ` +
	`"__clabDir__/.tls/ca/ttzd-__clabNodeName__.password"`

// onlyHandsOverPassword reports whether a node's stages have that command and
// nothing else. A node in namespaces gets the password without them.
func onlyHandsOverPassword(source *yaml.Node) bool {
	var stages map[string]map[string][]struct{ Command string }
	if source.Decode(&stages) != nil || len(stages) != 1 || len(stages["create"]) != 1 {
		return false
	}
	commands := stages["create"]["exec"]
	return len(commands) == 1 && commands[0].Command == passwordHandOver
}
