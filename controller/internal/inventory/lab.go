package inventory

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"

	"isis-ttz/controller/internal/clab"
	"isis-ttz/controller/internal/netns"
	"isis-ttz/controller/internal/network"
)

// OfLab returns the nodes of a lab, whichever way it is running.
func OfLab(ctx context.Context, lab *clab.Lab) (*Inventory, error) {
	running, err := netns.Open(lab.File)
	if err == nil {
		return OfNamespaces(lab, running), nil
	}
	containers, dockerErr := inspect(ctx, lab)
	switch {
	case len(containers) > 0:
		return ofContainers(lab, containers), nil
	case !errors.Is(err, netns.ErrNotUp):
		return nil, err
	case dockerErr != nil && !errors.Is(dockerErr, exec.ErrNotFound):
		return nil, fmt.Errorf("lab %s is not up in namespaces ('ttzctl lab up'), and Docker cannot be asked: %w",
			lab.Name, dockerErr)
	}
	return nil, fmt.Errorf("lab %s is not up: start it with 'ttzctl lab up' or 'containerlab deploy'", lab.Name)
}

// OfNamespaces returns the nodes of a lab that runs in namespaces.
func OfNamespaces(lab *clab.Lab, running *netns.Lab) *Inventory {
	inv := &Inventory{Name: lab.Name, Runtime: Namespaces, Lab: lab}
	for _, n := range running.Nodes {
		node := &Node{Name: n.Name, Role: n.Role, Shell: n, PID: n.Init.PID, login: labLogin(n.Env)}
		node.follow(lab.Node(n.Name))
		if n.Address.IsValid() {
			node.Address = n.Address.String()
		}
		inv.Nodes = append(inv.Nodes, node)
	}
	return inv
}

// follow takes from a lab's ttzd the flags that change the way in, and returns
// its port. A cmd that cannot be read starts no ttzd, so it changes nothing here.
func (n *Node) follow(node *clab.Node) (port string) {
	if node != nil && node.Role == network.TTZD {
		if flags, err := netns.FlagsOf(node); err == nil {
			n.useFlags(flags)
			return flags.Port
		}
	}
	return strconv.Itoa(netns.Port)
}

func (n *Node) useFlags(flags netns.TTZDFlags) {
	n.login.Username, n.login.Plaintext = flags.Username, flags.Plaintext
	n.stateDir, n.passwordFile = flags.StateDir, flags.PasswordFile
}

// labLogin takes the password from a node's environment. A lab node that has
// no generated certificate to pin was given one, whose signer we do not know.
func labLogin(env []string) Login {
	login := Login{SkipVerify: true}
	for _, pair := range env {
		if password, ok := strings.CutPrefix(pair, netns.PasswordVariable+"="); ok {
			login.Password = password
		}
	}
	return login
}

// container is what we use of the output of docker inspect.
type container struct {
	State  struct{ Pid int }
	Config struct {
		Env    []string
		Labels map[string]string
	}
	HostConfig      struct{ NetworkMode string }
	NetworkSettings struct {
		Networks map[string]struct{ IPAddress, GlobalIPv6Address string }
	}
}

// host returns the container's address in the network that it was created in,
// which is for management. Others may have been connected since.
func (c container) host() string {
	if c.HostConfig.NetworkMode == "host" && c.State.Pid != 0 {
		return "127.0.0.1"
	}
	networks := c.NetworkSettings.Networks
	for _, name := range append([]string{c.HostConfig.NetworkMode}, slices.Sorted(maps.Keys(networks))...) {
		if host := cmp.Or(networks[name].IPAddress, networks[name].GlobalIPv6Address); host != "" {
			return host
		}
	}
	return ""
}

// inspect returns the containers that containerlab has labelled as the lab's.
func inspect(ctx context.Context, lab *clab.Lab) ([]container, error) {
	docker := prefixShell{"docker"}
	ids, err := output(ctx, docker, []string{"ps", "--all", "--quiet", "--filter", "label=containerlab=" + lab.Name})
	if err != nil || len(ids) == 0 {
		return nil, err
	}
	text, err := output(ctx, docker, append([]string{"inspect"}, strings.Fields(string(ids))...))
	if err != nil {
		return nil, err
	}
	var all []container
	if err := json.Unmarshal(text, &all); err != nil {
		return nil, fmt.Errorf("docker inspect: %w", err)
	}
	// Another file may describe a lab of the same name. Its routers are not ours to touch.
	return slices.DeleteFunc(all, func(c container) bool {
		return differentFiles(c.Config.Labels["clab-topo-file"], lab.File)
	}), nil
}

func differentFiles(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && !os.SameFile(infoA, infoB)
}

func ofContainers(lab *clab.Lab, containers []container) *Inventory {
	byNode := map[string]container{}
	for _, c := range containers {
		byNode[c.Config.Labels["clab-node-name"]] = c
	}
	inv := &Inventory{Name: lab.Name, Runtime: Containerlab, Lab: lab}
	for _, n := range lab.Nodes {
		if n.Role == network.Bridge {
			continue
		}
		c := byNode[n.Name]
		name := lab.Container(n.Name)
		// An external container keeps its own name, as containerlab has not made it.
		if n.Kind == "ext-container" {
			name = n.Name
		}
		node := &Node{
			Name:  n.Name,
			Role:  n.Role,
			Shell: dockerShell(name),
			PID:   c.State.Pid,
			login: labLogin(c.Config.Env),
		}
		if port, host := node.follow(n), c.host(); host != "" && n.Role == network.TTZD {
			node.Address = net.JoinHostPort(host, port)
		}
		inv.Nodes = append(inv.Nodes, node)
	}
	return inv
}
