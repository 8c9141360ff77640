package netns

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/google/shlex"
	"golang.org/x/sync/errgroup"

	"isis-ttz/controller/internal/clab"
	"isis-ttz/controller/internal/network"
)

// Started is a lab that lives only as long as the process that started it,
// however that ends, until Detach.
type Started struct {
	*Lab
	// Warnings tells of exec commands that failed. As in containerlab, the lab runs all the same.
	Warnings []string

	dir  string
	lock *os.File
	// switchNode is the init of Lab.Switch.
	switchNode *child
	children   map[string]*child
}

// Up starts a lab in containerlab's order: nodes with only their management
// interface, then the routers, then the links, then the exec commands. Only FRR
// starts after the links: on a busy machine FRR 10 now and then never runs IS-IS
// on one that comes later. If Up fails, nothing is left.
func Up(ctx context.Context, topology *clab.Lab) (*Started, error) {
	if err := Check(topology); err != nil {
		return nil, err
	}
	if err := CheckPrivileges(); err != nil {
		return nil, err
	}
	dir, err := dirOf(topology.File)
	if err != nil {
		return nil, err
	}
	lock, err := claim(dir)
	if err != nil {
		return nil, err
	}
	s := &Started{
		Lab:      &Lab{Version: recordVersion, Name: topology.Name, File: topology.File, Attached: true},
		dir:      dir,
		lock:     lock,
		children: map[string]*child{},
	}
	if err := s.build(ctx, topology); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func (s *Started) build(ctx context.Context, topology *clab.Lab) error {
	specs, err := s.spawnAll(ctx, topology)
	if err != nil {
		return err
	}
	if err := s.writeRecord(s.dir); err != nil {
		return err
	}
	if err := s.sendAll(ctx, func(c *child) request { return request{Spec: specs[c]} }); err != nil {
		return err
	}
	wires, err := s.newWiring(topology)
	if err != nil {
		return err
	}
	defer wires.close()
	if err := wires.management(); err != nil {
		return fmt.Errorf("management network: %w", err)
	}
	if err := s.sendAll(ctx, func(c *child) request { return request{Start: c.Role != network.FRR} }); err != nil {
		return err
	}
	// All routers would flood and compute again for each link, and leave ever less CPU for the next.
	if err := s.sendAll(ctx, func(*child) request { return request{Pause: true} }); err != nil {
		return err
	}
	if err := wires.links(); err != nil {
		return err
	}
	if err := s.sendAll(ctx, func(c *child) request { return request{Start: c.Role == network.FRR} }); err != nil {
		return err
	}
	if err := s.sendAll(ctx, func(*child) request { return request{Resume: true} }); err != nil {
		return err
	}
	return s.runExecs(ctx, topology)
}

func (s *Started) spawnAll(ctx context.Context, topology *clab.Lab) (map[*child]*spec, error) {
	plan, err := newPlanner(topology, filepath.Join(s.dir, "scratch"))
	if err != nil {
		return nil, err
	}
	// The switch is silent: it has no IPv6 to send to the nodes, and forwards no packet.
	switchSpec := &spec{
		Role:     network.Bridge,
		Hostname: "switch",
		Image:    "/",
		Scratch:  plan.scratch,
		Sysctls:  map[string]string{"net.ipv6.conf.default.disable_ipv6": "1", "net.ipv4.ip_forward": "0"},
	}
	if s.switchNode, err = spawn(ctx, "(switch)", filepath.Join(s.dir, ".switch.log"), switchSpec); err != nil {
		return nil, err
	}
	s.Switch, s.children[s.switchNode.Name] = s.switchNode.Node, s.switchNode
	specs := map[*child]*spec{s.switchNode: switchSpec}

	for _, n := range topology.Nodes {
		if n.Role == network.Bridge {
			continue
		}
		spec, err := plan.spec(n)
		if err != nil {
			return nil, n.Place.Errorf("node %s: %w", n.Name, err)
		}
		c, err := spawn(ctx, n.Name, filepath.Join(s.dir, n.Name+".log"), spec)
		if err != nil {
			return nil, fmt.Errorf("node %s: %w", n.Name, err)
		}
		s.Nodes = append(s.Nodes, c.Node)
		s.children[n.Name] = c
		specs[c] = spec
	}
	return specs, nil
}

func (s *Started) sendAll(ctx context.Context, requestFor func(*child) request) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(8 * runtime.NumCPU())
	for _, c := range s.children {
		group.Go(func() error { return c.send(ctx, requestFor(c)) })
	}
	return group.Wait()
}

// runExecs takes the nodes side by side, and the commands of each in order.
func (s *Started) runExecs(ctx context.Context, topology *clab.Lab) error {
	warnings := make([][]string, len(topology.Nodes))
	errs := make([]error, len(topology.Nodes))
	var group errgroup.Group
	group.SetLimit(8 * runtime.NumCPU())
	for i, n := range topology.Nodes {
		if n.Role != network.Bridge {
			group.Go(func() error {
				warnings[i], errs[i] = s.runExec(ctx, n)
				return nil
			})
		}
	}
	// The error to report is the first in the file's order.
	_ = group.Wait()
	s.Warnings = slices.Concat(warnings...)
	return cmp.Or(cmp.Or(errs...), context.Cause(ctx))
}

func (s *Started) runExec(ctx context.Context, n *clab.Node) (warnings []string, _ error) {
	for _, command := range n.Exec {
		argv, err := shlex.Split(command)
		if err != nil || len(argv) == 0 {
			return nil, n.Place.Errorf("node %s: exec %q is not a command", n.Name, command)
		}
		var out bytes.Buffer
		err = s.children[n.Name].Run(ctx, argv, nil, &out, &out)
		if err != nil && !errors.Is(err, exec.ErrWaitDelay) {
			warnings = append(warnings,
				fmt.Sprintf("%s: exec %q: %v: %s", n.Name, command, err, strings.TrimSpace(out.String())))
		}
	}
	return warnings, nil
}

// Detach lets the lab outlive this process. Down ends it.
func (s *Started) Detach(ctx context.Context) error {
	if err := s.sendAll(ctx, func(*child) request { return request{Detach: true} }); err != nil {
		return err
	}
	s.Attached = false
	if err := s.writeRecord(s.dir); err != nil {
		return err
	}
	s.release()
	return nil
}

// Close takes the lab down.
func (s *Started) Close() error {
	defer s.release()
	return s.stop(s.dir)
}

func (s *Started) release() {
	for _, c := range s.children {
		_ = c.control.Close()
	}
	_ = s.lock.Close()
}
