package inventory

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"maps"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"isis-ttz/controller/internal/clab"
	"isis-ttz/controller/internal/netns"
	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/yamlfile"
)

const fileVersion = 1

// entry is one router of an inventory file, or the defaults for all.
type entry struct {
	Router       network.Role `yaml:"router"`
	Address      string       `yaml:"address"`
	Username     string       `yaml:"username"`
	PasswordFile string       `yaml:"password-file"`
	CAFile       string       `yaml:"ca-file"`
	CertFile     string       `yaml:"cert-file"`
	KeyFile      string       `yaml:"key-file"`
	SkipVerify   bool         `yaml:"skip-verify"`
	Plaintext    bool         `yaml:"plaintext"`
	SSH          string       `yaml:"ssh"`
	Exec         []string     `yaml:"exec"`
	Vtysh        []string     `yaml:"vtysh"`

	Unknown map[string]yaml.Node `yaml:",inline"`
}

// Load reads an inventory file, which lists routers outside any lab.
func Load(file string) (*Inventory, error) {
	text, err := yamlfile.Read(file)
	if err != nil {
		return nil, err
	}
	var doc struct {
		Version  int                  `yaml:"version"`
		Defaults yaml.Node            `yaml:"defaults"`
		Nodes    map[string]yaml.Node `yaml:"nodes"`
	}
	switch err := yamlfile.Decode(file, text, &doc); {
	case err != nil:
		return nil, err
	case doc.Version != fileVersion:
		return nil, fmt.Errorf("%s: want the line 'version: %d', the only format that this ttzctl reads",
			file, fileVersion)
	case len(doc.Nodes) == 0 || len(doc.Nodes) > clab.MaxNodes:
		return nil, fmt.Errorf("%s: want 1 to %d entries under 'nodes'", file, clab.MaxNodes)
	}

	defaults := entry{Router: network.TTZD}
	if err := yamlfile.DecodeNode(file, &doc.Defaults, &defaults); err != nil {
		return nil, err
	}
	inv := &Inventory{Name: file, Runtime: External}
	for _, name := range slices.SortedFunc(maps.Keys(doc.Nodes), network.CompareNames) {
		own, e := doc.Nodes[name], defaults
		if err := yamlfile.DecodeNode(file, &own, &e); err != nil {
			return nil, err
		}
		for key, value := range e.Unknown {
			return nil, clab.Place{File: file, Line: value.Line}.Errorf("unknown key %q", key)
		}
		node, err := e.node(name, filepath.Dir(file))
		if err != nil {
			return nil, clab.Place{File: file, Line: own.Line}.Errorf("node %q: %w", name, err)
		}
		inv.Nodes = append(inv.Nodes, node)
	}
	return inv, nil
}

func (e *entry) node(name, dir string) (*Node, error) {
	if err := clab.CheckName(name); err != nil {
		return nil, err
	}
	n := &Node{Name: name, Role: e.Router}
	switch {
	case !e.Router.IsRouter():
		return nil, fmt.Errorf("router is %q: want %s or %s", e.Router, network.TTZD, network.FRR)
	case e.SSH != "" && len(e.Exec) > 0:
		return nil, errors.New("give ssh or exec, not both")
	case e.SSH != "":
		n.Shell = sshShell(e.SSH)
	case len(e.Exec) > 0:
		n.Shell = prefixShell(e.Exec)
	}
	if e.Router == network.TTZD {
		return n, e.addLogin(n, dir)
	}
	if len(e.Vtysh) > 0 {
		n.Vtysh = e.Vtysh
	} else if n.Shell == nil {
		return nil, errors.New("an FRR router needs ssh, exec or vtysh")
	}
	return n, nil
}

func (e *entry) addLogin(n *Node, dir string) error {
	n.Address = cmp.Or(e.Address, n.Name)
	if _, _, err := net.SplitHostPort(n.Address); err != nil {
		n.Address = net.JoinHostPort(strings.Trim(n.Address, "[]"), strconv.Itoa(netns.Port))
	}
	n.login = Login{
		Username:   e.Username,
		Password:   os.Getenv(netns.PasswordVariable),
		SkipVerify: e.SkipVerify,
		Plaintext:  e.Plaintext,
	}
	beside := func(file string) string {
		if filepath.IsAbs(file) {
			return file
		}
		return filepath.Join(dir, file)
	}
	switch {
	case (e.CertFile == "") != (e.KeyFile == ""):
		return errors.New("give cert-file and key-file together")
	case e.CertFile != "" && e.Plaintext:
		return errors.New("cert-file has no use with plaintext")
	case e.CertFile != "":
		n.login.CertFile = beside(e.CertFile)
		n.login.KeyFile = beside(e.KeyFile)
		n.login.Password = ""
		if _, err := tls.LoadX509KeyPair(n.login.CertFile, n.login.KeyFile); err != nil {
			return fmt.Errorf("cert-file and key-file: %w", err)
		}
	}
	if e.PasswordFile != "" {
		text, err := yamlfile.Read(beside(e.PasswordFile))
		if err != nil {
			return fmt.Errorf("password-file: %w", err)
		}
		n.login.Password = strings.TrimRight(string(text), "\r\n")
	}
	if e.CAFile != "" {
		n.login.CAFile = beside(e.CAFile)
		n.login.SkipVerify = false
		if _, err := os.Stat(n.login.CAFile); err != nil {
			return fmt.Errorf("ca-file: %w", err)
		}
	}
	return nil
}
