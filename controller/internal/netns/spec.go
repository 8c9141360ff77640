package netns

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"maps"
	"net"
	"os"
	"slices"
	"strconv"

	"github.com/google/shlex"

	"isis-ttz/controller/internal/clab"
	"isis-ttz/controller/internal/network"
)

// Where the router image keeps things. A node has them in the same places.
const (
	StartupFile      = "/etc/ttzd/config.yaml"
	StateDir         = "/var/lib/ttzd"
	PasswordVariable = "TTZ_PASSWORD"
	Port             = 57400

	ttzdPath   = "/usr/local/bin/ttzd"
	ttzctlPath = "/usr/local/bin/ttzctl"
)

// spec is all that a node's init needs to know.
type spec struct {
	Role     network.Role
	Hostname string
	// Image is the folder that stands in for the container's image.
	Image string
	// Scratch is an empty folder to build the root on.
	Scratch string
	Binds   []clab.Bind
	Files   map[string][]byte
	Sysctls map[string]string
	Env     []string
	// Command is the process to keep running, if any.
	Command []string
	// Server is a ttzd's gNMI address inside the node.
	Server string
}

// planner turns nodes into specs.
type planner struct {
	lab      *clab.Lab
	self     string
	scratch  string
	password string
}

func newPlanner(lab *clab.Lab, scratch string) (*planner, error) {
	self, err := os.Executable()
	return &planner{lab, self, scratch, cmp.Or(os.Getenv(PasswordVariable), rand.Text())}, err
}

func (p *planner) spec(n *clab.Node) (*spec, error) {
	s := &spec{Role: n.Role, Hostname: n.Hostname, Image: "/", Scratch: p.scratch}
	// A new namespace copies IPv4 settings from the host, whose policy is not the lab's.
	s.Sysctls = map[string]string{
		"net.ipv4.conf.all.rp_filter":     "0",
		"net.ipv4.conf.default.rp_filter": "0",
		"net.ipv4.ip_forward":             "1",
	}
	env := map[string]string{
		"PATH":       searchPath,
		"HOME":       "/root",
		"HOSTNAME":   n.Hostname,
		"CLAB_INTFS": strconv.Itoa(p.ports(n)),
	}
	maps.Copy(env, n.Env)

	command, err := shlex.Split(n.Entrypoint + " " + n.Cmd)
	if err != nil {
		return nil, fmt.Errorf("cmd: %w", err)
	}
	s.Command = command
	switch n.Role {
	case network.TTZD:
		env[PasswordVariable] = cmp.Or(env[PasswordVariable], p.password)
		err = p.addTTZD(s, n)
	case network.FRR:
		err = addFRR(s, n)
	default:
	}
	s.Binds = append(s.Binds, bindsOf(p.lab, n)...)
	maps.Copy(s.Sysctls, n.Sysctls)
	for _, key := range slices.Sorted(maps.Keys(env)) {
		s.Env = append(s.Env, key+"="+env[key])
	}
	return s, err
}

func (p *planner) addTTZD(s *spec, n *clab.Node) error {
	ttzd, err := findTTZD(p.self)
	if err != nil {
		return err
	}
	flags, err := FlagsOf(n)
	if err != nil {
		return err
	}
	s.Server = net.JoinHostPort(cmp.Or(flags.Host, "127.0.0.1"), flags.Port)
	s.Binds = []clab.Bind{
		{Source: ttzd, Target: ttzdPath, ReadOnly: true},
		{Source: p.self, Target: ttzctlPath, ReadOnly: true},
	}
	// The default port is in the ephemeral range: a client that tries it while ttzd is not
	// listening may be given it as its own, connect to itself, and keep ttzd out.
	s.Sysctls["net.ipv4.ip_local_reserved_ports"] = flags.Port
	command := []string{ttzdPath, "--management-interface", network.ManagementInterface}
	if _, err := os.Stat(n.HostFile(StartupFile)); err == nil {
		command = append(command, "--config", StartupFile)
	}
	s.Command = append(command, s.Command...)
	return nil
}

func (p *planner) ports(n *clab.Node) (count int) {
	for _, link := range p.lab.Links {
		for _, end := range link.Ends {
			if end.Node == n.Name {
				count++
			}
		}
	}
	return count
}
