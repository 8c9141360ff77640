package clab

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/yamlfile"
)

// Limits on a lab, far above what one machine runs.
const (
	MaxNodes = 4096
	MaxLinks = 65536
	// maxEntries is of all nodes' lists and maps. What nodes inherit counts for each.
	maxEntries = 1_000_000
)

// ErrNoFile means that a folder holds no topology file.
var ErrNoFile = errors.New("no *.clab.yml file")

// Find returns the topology file that path names: itself, or the only one in that folder.
func Find(path string) (string, error) {
	if entries, err := os.ReadDir(path); err == nil {
		return onlyTopologyFile(path, entries)
	}
	return path, nil // It is no folder. Whoever opens the file says what is wrong with it.
}

func onlyTopologyFile(folder string, entries []os.DirEntry) (string, error) {
	var found []string
	for _, e := range entries {
		if strings.HasSuffix(e.Name(), ".clab.yml") || strings.HasSuffix(e.Name(), ".clab.yaml") {
			found = append(found, filepath.Join(folder, e.Name()))
		}
	}
	switch len(found) {
	case 0:
		return "", fmt.Errorf("%w in folder %q: name the lab with -t FILE", ErrNoFile, folder)
	case 1:
		return found[0], nil
	}
	return "", fmt.Errorf("several lab files (%s): name one with -t FILE", strings.Join(found, ", "))
}

// document is the schema of a topology file. Nodes and links stay as YAML
// until they are read, so that errors can name their lines.
type document struct {
	Name     string    `yaml:"name"`
	Prefix   *string   `yaml:"prefix"`
	Mgmt     yaml.Node `yaml:"mgmt"`
	Settings yaml.Node `yaml:"settings"`
	Debug    bool      `yaml:"debug"`
	Topology struct {
		Defaults yaml.Node            `yaml:"defaults"`
		Kinds    map[string]yaml.Node `yaml:"kinds"`
		Groups   map[string]yaml.Node `yaml:"groups"`
		Nodes    map[string]yaml.Node `yaml:"nodes"`
		Links    []yaml.Node          `yaml:"links"`
	} `yaml:"topology"`
}

// reader holds what the nodes and links of one file have in common.
type reader struct {
	// file is the file's name as errors give it.
	file     string
	lab      *Lab
	defaults *definition
	kinds    map[string]*definition
	// kindNames are the keys of kinds, sorted.
	kindNames []string
	groups    map[string]*definition
	// entries counts those of the nodes so far, against maxEntries.
	entries int
	// deployed says that containerlab has accepted the file, and so has the last word on it.
	deployed bool
}

// unlessDeployed returns an error about the file, or nil if containerlab has accepted the file all the same.
func (r *reader) unlessDeployed(err error) error {
	if r.deployed {
		return nil
	}
	return err
}

func (r *reader) place(n *yaml.Node) Place { return Place{r.file, n.Line} }

// Load reads a topology file. Template variables come from varsFiles or, when
// there are none, from the files beside it that containerlab would find.
func Load(file string, varsFiles ...string) (*Lab, error) {
	return read(file, varsFiles, false)
}

// LoadDeployed is [Load] for a lab that runs already. Containerlab allows more
// than this package knows, above all on other vendors' nodes. So it leaves out
// the settings, nodes and links that Load would refuse.
func LoadDeployed(file string, varsFiles ...string) (*Lab, error) {
	return read(file, varsFiles, true)
}

func read(file string, varsFiles []string, deployed bool) (*Lab, error) {
	text, shown, err := render(file, varsFiles)
	if err != nil {
		return nil, err
	}
	var doc document
	if err := yamlfile.Decode(shown, text, &doc); err != nil {
		return nil, err
	}
	topology := &doc.Topology
	switch {
	case doc.Name == "":
		return nil, fmt.Errorf("%s: the lab has no name", shown)
	case len(topology.Nodes) == 0:
		return nil, fmt.Errorf("%s: topology.nodes is empty", shown)
	case len(topology.Nodes) > MaxNodes || len(topology.Links) > MaxLinks:
		return nil, fmt.Errorf("%s: a lab has at most %d nodes and %d links", shown, MaxNodes, MaxLinks)
	}
	if err := CheckName(doc.Name); err != nil {
		return nil, fmt.Errorf("%s: name: %w", shown, err)
	}

	lab := &Lab{Name: doc.Name, Prefix: "clab"}
	if doc.Prefix != nil {
		lab.Prefix = *doc.Prefix
	}
	if lab.File, err = filepath.Abs(file); err != nil {
		return nil, err
	}
	r := &reader{file: shown, lab: lab, kindNames: slices.Sorted(maps.Keys(topology.Kinds)), deployed: deployed}
	if r.defaults, err = r.definition(&topology.Defaults); err != nil {
		return nil, err
	}
	if r.kinds, err = r.definitions(topology.Kinds); err != nil {
		return nil, err
	}
	if r.groups, err = r.definitions(topology.Groups); err != nil {
		return nil, err
	}
	for _, name := range slices.SortedFunc(maps.Keys(topology.Nodes), network.CompareNames) {
		source := topology.Nodes[name]
		node, err := r.node(name, &source)
		if err != nil {
			return nil, err
		}
		if node != nil {
			lab.Nodes = append(lab.Nodes, node)
		}
	}
	if lab.Links, err = r.links(topology.Links); err != nil {
		return nil, err
	}
	return lab, nil
}
