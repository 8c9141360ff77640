// Package schema knows the paths of a ttzd's configuration from its YANG modules:
// what an abbreviated path stands for, and how a path or a value may go on.
//
// It judges no value, which the router does, and it changes nothing.
package schema

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/openconfig/gnmi/proto/gnmi"
	"github.com/openconfig/goyang/pkg/yang"
	"github.com/openconfig/ygot/ygot"

	"isis-ttz/controller/internal/cli"
	"isis-ttz/controller/internal/ttzd"
	"isis-ttz/yang/modules"
)

// isisName stands for the IS-IS instance at the start of a path, as in [ttzd.ParseConfigPath].
const isisName = "isis"

// Model is the nodes of the configuration.
type Model struct{ root *yang.Entry }

// Load reads the YANG modules that are built into the program.
func Load() (*Model, error) {
	root, err := modules.Parse()
	if err != nil {
		return nil, err
	}
	protocol := root.Dir["network-instances"].Dir["network-instance"].Dir["protocols"].Dir["protocol"]
	root.Dir[isisName] = protocol.Dir[isisName]
	return &Model{root}, nil
}

// Path is a path whose names are the model's, spelled out.
type Path struct {
	elems []*gnmi.PathElem
	// node is the node at which the path ends.
	node *yang.Entry
}

// Resolve reads a gNMI path in which each name may be abbreviated.
func (m *Model) Resolve(text string) (Path, error) {
	// No error repeats the whole text, into which a password may have run.
	if cli.ScanBrackets(text).Open >= 0 {
		return Path{}, errors.New("a [ of the path is not closed")
	}
	typed, err := ygot.StringToStructuredPath("/" + strings.Trim(text, "/"))
	if err != nil {
		return Path{}, errors.New("this is no path, as is /interfaces/interface[name=eth1]/config")
	}
	p := Path{node: m.root}
	for _, elem := range typed.GetElem() {
		if p, err = p.child(elem); err != nil {
			return Path{}, err
		}
	}
	return p, nil
}

func (p Path) child(typed *gnmi.PathElem) (Path, error) {
	if name, _, found := strings.Cut(typed.GetName(), "="); found {
		return p, fmt.Errorf("below %s, %.80q has = after it: a value follows its path after a space", p, name)
	}
	unqualified := typed.GetName()[strings.IndexByte(typed.GetName(), ':')+1:]
	if state := p.node.Dir[unqualified]; state != nil && state.ReadOnly() {
		return p, fmt.Errorf("below %s, %s is state, and no configuration", p, unqualified)
	}
	name, err := cli.Expand(unqualified, configurable(p.node))
	if err != nil {
		return p, fmt.Errorf("below %s, %w", p, err)
	}
	node := p.node.Dir[name]
	elem := &gnmi.PathElem{Name: name, Key: map[string]string{}}
	for _, typedKey := range slices.Sorted(maps.Keys(typed.GetKey())) {
		key, err := cli.Expand(typedKey, keysOf(node))
		if err != nil {
			return p, fmt.Errorf("as a key of %s, %w", name, err)
		}
		if _, twice := elem.GetKey()[key]; twice {
			return p, fmt.Errorf("the key %s of %s is given twice", key, name)
		}
		elem.Key[key] = typed.GetKey()[typedKey]
	}
	return Path{append(slices.Clip(p.elems), elem), node}, nil
}

// configurable returns the names of a node's children that are no state, sorted.
func configurable(node *yang.Entry) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(node.Dir)), func(name string) bool {
		return !holdsConfiguration(node.Dir[name])
	})
}

func holdsConfiguration(node *yang.Entry) bool {
	return !node.ReadOnly() && (!node.IsDir() || len(configurable(node)) > 0)
}

func keysOf(node *yang.Entry) []string { return strings.Fields(node.Key) }

// String is the path as people write it.
func (p Path) String() string {
	// This fails only for an empty name.
	text, _ := ygot.PathToString(&gnmi.Path{Elem: p.elems})
	if len(p.elems) > 0 && p.elems[0].GetName() == isisName {
		return text[1:]
	}
	return cmp.Or(text, "/")
}

// Full is the path as a router takes it.
func (p Path) Full() (ttzd.ConfigPath, error) { return ttzd.ParseConfigPath(p.String()) }

// IsLeaf reports whether the path ends at a leaf or a leaf-list.
func (p Path) IsLeaf() bool { return !p.node.IsDir() }

// IsList reports whether the path ends at a list, or one of its entries.
func (p Path) IsList() bool { return p.node.IsList() }

// IsSecret reports whether the path ends at a password or a key.
func (p Path) IsSecret() bool { return p.IsLeaf() && p.node.Type.Name == "routing-password" }

// Children returns the names that are worth typing next. A list's keys are not: they are in its brackets.
func (p Path) Children() []string {
	list := p.node
	if p.node.Name == "config" {
		list = p.node.Parent
	}
	keys := keysOf(list)
	return slices.DeleteFunc(configurable(p.node), func(name string) bool { return slices.Contains(keys, name) })
}
