// Package startup owns the files that a lab's routers start from: it finds a router's file, and saves the running
// configuration to it.
//
// It changes no router.
package startup

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"

	"isis-ttz/controller/internal/clab"
	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/frr"
	"isis-ttz/controller/internal/netns"
	"isis-ttz/controller/internal/network"
)

// Saved is what became of one router's configuration.
type Saved struct {
	Name    string `json:"name"`
	File    string `json:"file"`
	Changed bool   `json:"changed"`

	// text is the running configuration. It is nil if the router runs the file as it is.
	text []byte
	// deployedCopy is the file that containerlab starts a node of kind frr from, in place of File, while it exists.
	deployedCopy string
}

// Save writes running configurations to the routers' startup files. It
// reads them all before it writes any.
func Save(ctx context.Context, lab *clab.Lab, routers []*fabric.Router) ([]Saved, error) {
	var all []Saved
	for _, r := range routers {
		s, err := readConfig(ctx, lab, r)
		if err != nil {
			return nil, fmt.Errorf("%s: %w; no file was written", r.Name, err)
		}
		all = append(all, s)
	}
	for i := range all {
		if err := errors.Join(all[i].write(), all[i].writeDeployedCopy()); err != nil {
			return nil, fmt.Errorf("%s: %w", all[i].Name, err)
		}
	}
	return all, nil
}

// File is the file of this machine that a node starts from, or empty.
func File(n *clab.Node) string {
	switch {
	case n == nil:
		return ""
	case n.Role == network.TTZD:
		flags, err := netns.FlagsOf(n)
		if err != nil {
			return ""
		}
		return n.HostFile(flags.Config)
	case n.Kind != "linux":
		return n.StartupConfig
	}
	return n.HostFile("/etc/frr/frr.conf")
}

func readConfig(ctx context.Context, lab *clab.Lab, r *fabric.Router) (s Saved, err error) {
	s = Saved{Name: r.Name, File: File(lab.Node(r.Name))}
	if s.File == "" {
		return s, errors.New("the lab gives it no startup file")
	}
	for _, other := range lab.Nodes {
		if other.Name != r.Name && File(other) == s.File {
			return s, fmt.Errorf("it shares %s with %s", s.File, other.Name)
		}
	}
	if r.Role == network.FRR {
		s.deployedCopy = filepath.Join(lab.Dir(), r.Name, "config/frr.conf")
		s.text, err = frr.Config(ctx, r.Node)
		return s, err
	}

	// gNMI never returns keys, and a file without them would lock the router out
	// of its network. What the router stores for its own restart has them all.
	stored, err := r.Output(ctx, "sh", "-c", `test ! -e "$0" || cat "$0"`, r.StateFile("config.json"))
	if err == nil && len(stored) > 0 {
		s.text, err = storedToYAML(stored)
	}
	return s, err
}

// storedToYAML turns a ttzd's stored configuration into a startup file.
func storedToYAML(stored []byte) ([]byte, error) {
	var file struct {
		Version int
		Config  json.RawMessage
	}
	if err := json.Unmarshal(stored, &file); err != nil {
		return nil, fmt.Errorf("its stored configuration: %w", err)
	}
	if file.Version != 1 || !bytes.HasPrefix(file.Config, []byte("{")) {
		return nil, fmt.Errorf("its stored configuration has format %d, and this ttzctl reads 1", file.Version)
	}
	return YAML(file.Config)
}
