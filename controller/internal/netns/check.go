package netns

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/sys/unix"

	"isis-ttz/controller/internal/clab"
	"isis-ttz/controller/internal/network"
)

// FRRRootVariable names a root folder with FRR in it, to use in place of the host's.
const FRRRootVariable = "TTZ_FRR_ROOT"

// CheckPrivileges says what to run if this process may not make namespaces.
func CheckPrivileges() error {
	err := onSpareThread(func() error { return unix.Unshare(unix.CLONE_NEWNET | unix.CLONE_NEWNS) })
	switch {
	case os.Geteuid() != 0:
		return fmt.Errorf("a lab in namespaces needs root: run 'sudo %s'", strings.Join(os.Args, " "))
	case err != nil:
		return fmt.Errorf("cannot make namespaces (%w): in a container, start it with --privileged", err)
	}
	return nil
}

// FindFRR returns the root folder of the FRR that nodes will run.
func FindFRR() (string, error) {
	root, err := filepath.Abs(cmp.Or(os.Getenv(FRRRootVariable), "/"))
	if err != nil {
		return "", err
	}
	if _, err := os.Stat(filepath.Join(root, frrInit)); err != nil {
		return "", fmt.Errorf("FRR is not installed (no %s): "+
			"install the package frr, or set %s to a root folder that has it",
			filepath.Join(root, frrInit), FRRRootVariable)
	}
	return root, nil
}

// findTTZD prefers the ttzd beside this program, which was built with it.
func findTTZD(self string) (string, error) {
	if path, err := exec.LookPath(filepath.Join(filepath.Dir(self), "ttzd")); err == nil {
		return path, nil
	}
	path, err := exec.LookPath("ttzd")
	if err != nil {
		return "", fmt.Errorf("no ttzd in %s or on PATH: run 'make build'", filepath.Dir(self))
	}
	return filepath.Abs(path)
}

// Check names everything in a lab that only containerlab can do.
func Check(lab *clab.Lab) error {
	var all []error
	for _, n := range lab.Nodes {
		all = append(all, checkNode(lab, n)...)
	}
	for _, link := range lab.Links {
		if link.Type != clab.Veth {
			all = append(all, unsupported(link.Place, "the link is of type %s", link.Type))
		}
	}
	return errors.Join(all...)
}

func checkNode(lab *clab.Lab, n *clab.Node) (all []error) {
	switch {
	case !slices.Contains([]string{"linux", "frr", "frrouting", "bridge"}, n.Kind):
		return []error{unsupported(n.Place, "node %s is of kind %q", n.Name, n.Kind)}
	case n.Role.IsRouter() && n.Entrypoint != "":
		all = append(all, unsupported(n.Place, "router %s sets entrypoint", n.Name))
	case n.Role == network.FRR && n.Cmd != "":
		all = append(all, unsupported(n.Place, "FRR router %s sets cmd", n.Name))
	}
	for _, key := range slices.Sorted(maps.Keys(n.Settings)) {
		if !harmless(key) {
			all = append(all, unsupported(n.Settings[key], "node %s sets %s", n.Name, key))
		}
	}
	for _, key := range slices.Sorted(maps.Keys(n.Sysctls)) {
		staysInNamespace := strings.HasPrefix(key, "net.") && !strings.Contains(key, "/")
		if !staysInNamespace {
			all = append(all, unsupported(n.Place, "node %s sets sysctl %q", n.Name, key))
		}
	}
	for _, b := range bindsOf(lab, n) {
		if _, err := os.Stat(b.Source); err != nil && n.Role != network.Bridge {
			all = append(all, n.Place.Errorf("node %s: bind of %s: %w", n.Name, b.Target, err))
		}
	}
	return all
}

func unsupported(place clab.Place, format string, args ...any) error {
	return place.Errorf("%s: only containerlab can run that", fmt.Sprintf(format, args...))
}

// bindsOf leaves out those that have a source only once containerlab has deployed the lab.
func bindsOf(lab *clab.Lab, n *clab.Node) []clab.Bind {
	return slices.DeleteFunc(slices.Clone(n.Binds), func(b clab.Bind) bool {
		_, err := os.Stat(b.Source)
		return err != nil && lab.MadeByDeploy(b)
	})
}

// harmless reports whether a node behaves the same with a setting ignored: it
// concerns images, pictures or other kinds, or grants what root has anyway.
func harmless(key string) bool {
	return slices.Contains(strings.Fields(`auto-remove cap-add credentials enforce-startup-config healthcheck
		image-pull-policy license link-apply-mode password position privileged restart-policy type username`), key)
}
