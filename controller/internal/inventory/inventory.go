// Package inventory finds the routers that ttzctl works on, and the way to each.
//
// They come from a lab in namespaces, from a lab that containerlab has
// deployed, from an inventory file, or from the router on this machine. Above
// this package the four look alike. It knows nothing of IS-IS and speaks no gNMI.
package inventory

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"strings"

	"isis-ttz/controller/internal/clab"
	"isis-ttz/controller/internal/netns"
	"isis-ttz/controller/internal/network"
)

const defaultUsername = "admin"

// ErrNoPassword means that a ttzd's password is to be had from nowhere.
var ErrNoPassword = errors.New("no password")

// Runtime is where the nodes of an inventory run.
type Runtime string

// The runtimes.
const (
	Namespaces   Runtime = "namespaces"
	Containerlab Runtime = "containerlab"
	External     Runtime = "external"
)

// Inventory is a set of running nodes.
type Inventory struct {
	Name    string
	Runtime Runtime
	Nodes   []*Node
	// Lab is nil outside a lab.
	Lab *clab.Lab
}

// Node is a router or host, with the means to reach it.
type Node struct {
	Name string
	Role network.Role
	// Address is that of a ttzd's gNMI server, as host:port.
	Address string
	// Shell is nil if no command can be run in the node.
	Shell Shell
	// Vtysh is a local command that reaches an FRR with no Shell.
	Vtysh []string
	// PID is a process of this machine in the node's network namespace, or 0.
	PID int
	// Local is set if the node is this machine.
	Local bool

	// login is as much of the login as is known without asking the node.
	login Login
	// stateDir is the ttzd's state folder in the node. It is empty for the default.
	stateDir string
	// passwordFile is the ttzd's password file in the node, if it was given one.
	passwordFile string
}

// Shell runs commands in a node.
type Shell interface {
	// Run waits for the command. If that fails, the error is an *exec.ExitError.
	Run(ctx context.Context, argv []string, stdin io.Reader, stdout, stderr io.Writer) error
}

// Login is what a client needs to use a ttzd.
type Login struct {
	Username   string
	Password   string
	Plaintext  bool
	SkipVerify bool
	// Pinned is the server's very certificate, in PEM.
	Pinned []byte
	// CAFile has those who may sign the server's certificate. With neither it nor Pinned, the system's roots may.
	CAFile string
	// CertFile and KeyFile are the client's certificate. It needs no password beside it.
	CertFile, KeyFile string
}

// Node returns the node of that name.
func (inv *Inventory) Node(name string) (*Node, error) {
	var names []string
	for _, n := range inv.Nodes {
		if n.Name == name {
			return n, nil
		}
		names = append(names, n.Name)
	}
	if len(names) > 20 {
		names = append(names[:20], "...")
	}
	return nil, fmt.Errorf("no node %q in %s, which has %s", name, inv.Name, strings.Join(names, " "))
}

// StateFile returns the path, in the node, of a file in its ttzd's state folder.
func (n *Node) StateFile(name string) string {
	return path.Join(cmp.Or(n.stateDir, netns.StateDir), name)
}

// Login completes what the inventory knows with what the ttzd generated for
// itself. The certificate comes through the node's shell, not over the
// connection that it is to protect, and so can be pinned.
func (n *Node) Login(ctx context.Context) (Login, error) {
	login := n.login
	login.Username = cmp.Or(login.Username, defaultUsername)
	if login.CAFile == "" && !login.Plaintext {
		login.Pinned = n.readFirst(ctx, n.StateFile("tls.crt"))
	}
	if login.CertFile != "" {
		return login, nil
	}
	passwordFile := cmp.Or(n.passwordFile, n.StateFile("password"))
	fromEnvironment := os.Getenv(netns.PasswordVariable)
	switch {
	case n.passwordFile != "":
		login.Password = cmp.Or(string(n.readFirst(ctx, passwordFile)), fromEnvironment)
	case login.Password == "":
		// As in the router's image, a password that a lab has handed over comes first.
		login.Password = cmp.Or(string(n.readFirst(ctx, handedOverPasswordFile, passwordFile)), fromEnvironment)
	}
	if login.Password == "" {
		return login, fmt.Errorf("%w: cannot read %s there, and %s is not set",
			ErrNoPassword, passwordFile, netns.PasswordVariable)
	}
	return login, nil
}

// readFirst returns the first of the node's files that can be read, or nil. It
// leaves out a byte order mark, and the end of the last line.
func (n *Node) readFirst(ctx context.Context, files ...string) []byte {
	var text []byte
	var err error
	// On this machine, to start a shell would take as long as all the rest of a command.
	if n.Local {
		for _, file := range files {
			if text, err = os.ReadFile(file); err == nil {
				break
			}
		}
	} else {
		const catFirst = `for file; do cat "$file" && exit; done`
		text, err = n.Output(ctx, append([]string{"sh", "-c", catFirst, "sh"}, files...)...)
	}
	if err != nil {
		return nil
	}
	return bytes.TrimRight(bytes.TrimPrefix(text, []byte("\uFEFF")), "\r\n")
}

// Router returns the node of a name, if it runs a router that the controller can read.
func (inv *Inventory) Router(name string) (*Node, error) {
	n, err := inv.Node(name)
	if err != nil {
		return nil, err
	}
	if !n.Role.IsRouter() {
		return nil, fmt.Errorf("%s runs neither ttzd nor FRR: if it does, give it the label %s", name, clab.RoleLabel)
	}
	return n, nil
}

// Wiring returns the links of a lab. Outside a lab it returns nil.
func (inv *Inventory) Wiring() network.Wiring {
	if inv.Lab == nil {
		return nil
	}
	return inv.Lab.Wiring()
}
