// Package netns runs a containerlab topology with no Docker and no image.
//
// Each node is a small container: an init process with network, mount, host
// name and process namespaces of its own, over a private copy-on-write view of
// the host's files. Nothing has a name on the host, so when the init processes
// end the kernel removes all the rest. One folder a lab records them.
//
// The package starts routers and runs commands beside them. It knows nothing
// of IS-IS or gNMI.
package netns

import (
	"errors"
	"net/netip"
	"os"
	"path/filepath"

	"isis-ttz/controller/internal/network"
)

const (
	runDir        = "/run/ttzctl"
	recordFile    = "lab.json"
	recordVersion = 1
)

// ErrNotUp means that a lab is not running in namespaces.
var ErrNotUp = errors.New("the lab is not up")

// Lab is the record of a running lab.
type Lab struct {
	Version int    `json:"version"`
	Name    string `json:"name"`
	File    string `json:"file"`
	// Switch holds the management network and the LANs.
	Switch *Node   `json:"switch"`
	Nodes  []*Node `json:"nodes"`
	// Attached is set while the lab is meant to end with the process that started it.
	Attached bool `json:"attached,omitempty"`
}

// Node is a running node.
type Node struct {
	Name string       `json:"name"`
	Role network.Role `json:"role"`
	Init process      `json:"init"`
	Env  []string     `json:"env"`
	Log  string       `json:"log"`
	// Address is that of a ttzd's gNMI server, on the host's loopback.
	Address netip.AddrPort `json:"address,omitzero"`
}

// Open returns the running lab of a topology file, or ErrNotUp.
func Open(file string) (*Lab, error) {
	dir, err := dirOf(file)
	if err != nil {
		return nil, err
	}
	lab, err := readRecord(dir)
	if err == nil && !lab.alive() {
		return nil, ErrNotUp
	}
	return lab, err
}

// List returns the labs that are running on this machine.
func List() ([]*Lab, error) {
	dirs, err := filepath.Glob(filepath.Join(runDir, "*"))
	if err != nil {
		return nil, err
	}
	var labs []*Lab
	for _, dir := range dirs {
		switch lab, err := readRecord(dir); {
		case errors.Is(err, ErrNotUp):
		case err != nil:
			return nil, err
		case lab.alive():
			labs = append(labs, lab)
		}
	}
	return labs, nil
}

// Down ends every process of a lab and removes its folder. It reports whether
// the lab was up. The topology file need not be readable, or exist.
func Down(file string) (bool, error) {
	dir, err := dirOf(file)
	if err != nil {
		return false, err
	}
	lab, err := readRecord(dir)
	if errors.Is(err, ErrNotUp) {
		return false, os.RemoveAll(dir)
	}
	if err != nil {
		return false, err
	}
	return lab.alive(), lab.stop(dir)
}

func (l *Lab) processes() []process {
	var all []process
	for _, n := range append([]*Node{l.Switch}, l.Nodes...) {
		if n != nil {
			all = append(all, n.Init)
		}
	}
	return all
}

func (l *Lab) alive() bool {
	for _, p := range l.processes() {
		if p.alive() {
			return true
		}
	}
	return false
}

func (l *Lab) stop(dir string) error {
	if err := kill(l.processes()); err != nil {
		return err
	}
	return os.RemoveAll(dir)
}
