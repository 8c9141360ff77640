package clab

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/netip"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/joho/godotenv"
	"go.yaml.in/yaml/v3"

	"isis-ttz/controller/internal/yamlfile"
)

// definition is one layer of a node: the defaults, a kind, a group, or the node's own entry.
type definition struct {
	Kind          string               `yaml:"kind"`
	Group         string               `yaml:"group"`
	Image         string               `yaml:"image"`
	Hostname      string               `yaml:"hostname"`
	Entrypoint    string               `yaml:"entrypoint"`
	Cmd           string               `yaml:"cmd"`
	StartupConfig string               `yaml:"startup-config"`
	MgmtIPv4      string               `yaml:"mgmt-ipv4"`
	MgmtIPv6      string               `yaml:"mgmt-ipv6"`
	Daemons       []string             `yaml:"daemons"`
	Binds         []string             `yaml:"binds"`
	Exec          []string             `yaml:"exec"`
	EnvFiles      []string             `yaml:"env-files"`
	Env           map[string]string    `yaml:"env"`
	Labels        map[string]string    `yaml:"labels"`
	Sysctls       map[string]string    `yaml:"sysctls"`
	Other         map[string]yaml.Node `yaml:",inline"`
}

// isSetting reports whether containerlab knows key on a node of any kind.
func isSetting(key string) bool {
	return slices.Contains(strings.Fields(`
		aliases auto-remove cap-add certificate cgroup-parent cgroupns-mode config cpu cpu-set credentials
		devices dns enforce-startup-config healthcheck image-pull-policy license link-apply-mode memory
		mgmt-net network-mode password pid-mode ports position privileged restart-policy runtime
		security-opts shm-size stages startup-delay suppress-startup-config tmpfs type user username volumes`), key)
}

func (r *reader) definition(source *yaml.Node) (*definition, error) {
	d := new(definition)
	if err := yamlfile.DecodeNode(r.file, source, d); err != nil {
		return nil, err
	}
	if d.Env["__IMPORT_ENVS"] == "true" {
		for _, pair := range os.Environ() {
			key, value, _ := strings.Cut(pair, "=")
			if _, set := d.Env[key]; !set {
				d.Env[key] = value
			}
		}
	}
	return d, nil
}

func (r *reader) definitions(sources map[string]yaml.Node) (map[string]*definition, error) {
	all := map[string]*definition{}
	for _, name := range slices.Sorted(maps.Keys(sources)) {
		source := sources[name]
		d, err := r.definition(&source)
		if err != nil {
			return nil, err
		}
		all[name] = d
	}
	return all, nil
}

// layers returns a node's kind and its definitions, the most general first.
func (r *reader) layers(own *definition) (string, []*definition) {
	group := func(name string) *definition { return cmp.Or(r.groups[name], new(definition)) }
	kind := cmp.Or(own.Kind, group(own.Group).Kind, group(r.defaults.Group).Kind, r.defaults.Kind)
	ofKind := r.kinds[kind]
	for _, name := range r.kindNames {
		if ofKind == nil && strings.EqualFold(name, kind) {
			ofKind = r.kinds[name]
		}
	}
	ofKind = cmp.Or(ofKind, new(definition))
	ofGroup := group(cmp.Or(own.Group, ofKind.Group, r.defaults.Group))
	return strings.ToLower(kind), []*definition{r.defaults, ofKind, ofGroup, own}
}

// fold lays definitions over each other: a later value wins, maps are merged
// by key, and lists are joined without repeats.
func fold(layers []*definition) *definition {
	d := &definition{
		Env: map[string]string{}, Labels: map[string]string{}, Sysctls: map[string]string{},
		Other: map[string]yaml.Node{},
	}
	for _, l := range layers {
		d.Image = cmp.Or(l.Image, d.Image)
		d.Hostname = cmp.Or(l.Hostname, d.Hostname)
		d.Entrypoint = cmp.Or(l.Entrypoint, d.Entrypoint)
		d.Cmd = cmp.Or(l.Cmd, d.Cmd)
		d.StartupConfig = cmp.Or(l.StartupConfig, d.StartupConfig)
		if l.Daemons != nil {
			d.Daemons = l.Daemons
		}
		d.Binds = append(d.Binds, l.Binds...)
		d.Exec = append(d.Exec, l.Exec...)
		d.EnvFiles = append(d.EnvFiles, l.EnvFiles...)
		maps.Copy(d.Env, l.Env)
		maps.Copy(d.Labels, l.Labels)
		maps.Copy(d.Sysctls, l.Sysctls)
		maps.Copy(d.Other, l.Other)
	}
	d.Binds, d.Exec, d.EnvFiles = withoutRepeats(d.Binds), withoutRepeats(d.Exec), withoutRepeats(d.EnvFiles)
	return d
}

func withoutRepeats(list []string) []string {
	seen := make(map[string]bool, len(list))
	return slices.DeleteFunc(list, func(s string) (repeated bool) {
		repeated, seen[s] = seen[s], true
		return repeated
	})
}

func (r *reader) node(name string, source *yaml.Node) (*Node, error) {
	own, err := r.definition(source)
	if err != nil {
		return nil, err
	}
	kind, layers := r.layers(own)
	d := fold(layers)
	r.entries += len(d.Binds) + len(d.Exec) + len(d.EnvFiles) + len(d.Env) + len(d.Labels) + len(d.Sysctls) + len(d.Other)
	if r.entries > maxEntries {
		return nil, r.place(source).Errorf("with what they inherit, the nodes have more than the limit of %d binds, commands, variables and settings", maxEntries)
	}
	d.MgmtIPv4, d.MgmtIPv6 = own.MgmtIPv4, own.MgmtIPv6 // addresses are never inherited
	n := &Node{
		Name: name, Place: r.place(source), Kind: kind, Image: d.Image, Hostname: cmp.Or(d.Hostname, name),
		Entrypoint: d.Entrypoint, Cmd: d.Cmd, Daemons: d.Daemons, Labels: d.Labels, Sysctls: d.Sysctls,
		Settings: map[string]Place{},
	}
	if err := r.resolve(n, d); err != nil {
		return nil, n.Place.Errorf("node %q: %w", name, err)
	}
	for _, key := range slices.Sorted(maps.Keys(d.Other)) {
		value := d.Other[key]
		n.Settings[key] = r.place(&value)
		// Other vendors' kinds have keys of their own, which only containerlab can judge.
		if !isSetting(key) && n.Role != Other {
			return nil, n.Settings[key].Errorf("node %q: unknown key %q", name, key)
		}
	}
	return n, nil
}

// resolve fills in the parts of a node that need checking or the file system.
func (r *reader) resolve(n *Node, d *definition) (err error) {
	if n.Role, err = roleOf(n); err != nil {
		return err
	}
	// A bridge inside a container is named BRIDGE|NODE.
	for part := range strings.SplitSeq(n.Name, "|") {
		if n.Role != Bridge {
			part = n.Name
		}
		if err := CheckName(part); err != nil {
			return err
		}
	}
	if n.MgmtIPv4, err = optionalAddress(d.MgmtIPv4); err != nil {
		return fmt.Errorf("mgmt-ipv4: %w", err)
	}
	if n.MgmtIPv6, err = optionalAddress(d.MgmtIPv6); err != nil {
		return fmt.Errorf("mgmt-ipv6: %w", err)
	}

	magic := strings.NewReplacer(
		"__clabDir__", r.lab.Dir(), "__clabLabName__", filepath.Base(r.lab.Dir()),
		"__clabNodeDir__", filepath.Join(r.lab.Dir(), n.Name), "__clabNodeName__", n.Name)
	for _, command := range d.Exec {
		n.Exec = append(n.Exec, magic.Replace(command))
	}
	if d.StartupConfig != "" {
		n.StartupConfig = r.hostPath(magic.Replace(d.StartupConfig))
	}
	if n.Binds, err = r.binds(d.Binds, magic); err != nil {
		return err
	}
	n.Env = map[string]string{}
	for _, file := range d.EnvFiles {
		text, err := yamlfile.Read(r.hostPath(file))
		if err != nil {
			return fmt.Errorf("env-files: %w", err)
		}
		env, err := godotenv.UnmarshalBytes(text)
		if err != nil {
			return fmt.Errorf("env-files: %s: %w", file, err)
		}
		maps.Copy(n.Env, env)
	}
	maps.Copy(n.Env, d.Env)
	return nil
}

func optionalAddress(text string) (netip.Addr, error) {
	if text == "" {
		return netip.Addr{}, nil
	}
	return netip.ParseAddr(text)
}

// roleOf goes by the label, then by the kind, then by the image's name.
func roleOf(n *Node) (Role, error) {
	label, labelled := n.Labels[RoleLabel]
	image := path.Base(n.Image)
	switch {
	case n.Kind == "":
		return "", errors.New("no kind: set one on the node, its group or topology.defaults")
	case strings.Trim(n.Kind, "abcdefghijklmnopqrstuvwxyz0123456789_-") != "":
		return "", fmt.Errorf("%+q is no kind of node: ours are of kind linux", n.Kind)
	case n.Kind == "bridge" || n.Kind == "ovs-bridge":
		return Bridge, nil
	case n.Kind == "frr" || n.Kind == "frrouting":
		return FRR, nil
	case labelled && !Role(label).IsRouter():
		return "", fmt.Errorf("label %s is %q: want %s or %s", RoleLabel, label, TTZD, FRR)
	case labelled:
		return Role(label), nil
	case n.Kind != "linux":
		return Other, nil
	case strings.Contains(image, "frr"):
		return FRR, nil
	case strings.HasPrefix(image, "isis-ttz"):
		return TTZD, nil
	}
	return Host, nil
}

// binds parses SOURCE:TARGET[:OPTIONS]. Of two binds on one target the later
// wins. The result is sorted by target, so a folder comes before what is in it.
func (r *reader) binds(specs []string, magic *strings.Replacer) ([]Bind, error) {
	byTarget := map[string]Bind{}
	for _, spec := range specs {
		parts := strings.Split(spec, ":")
		if len(parts) < 2 || len(parts) > 3 || parts[0] == "" || !path.IsAbs(parts[1]) {
			return nil, fmt.Errorf("bind %q: want SOURCE:/TARGET or SOURCE:/TARGET:ro", spec)
		}
		b := Bind{Source: r.hostPath(magic.Replace(parts[0])), Target: path.Clean(parts[1])}
		b.ReadOnly = len(parts) == 3 && slices.Contains(strings.Split(parts[2], ","), "ro")
		byTarget[b.Target] = b
	}
	return slices.SortedFunc(maps.Values(byTarget), func(a, b Bind) int { return cmp.Compare(a.Target, b.Target) }), nil
}

// hostPath makes a path of the topology file absolute.
func (r *reader) hostPath(p string) string {
	if rest, ok := strings.CutPrefix(p, "~/"); ok {
		if home, err := os.UserHomeDir(); err == nil {
			return filepath.Join(home, rest)
		}
	}
	if filepath.IsAbs(p) {
		return p
	}
	return filepath.Join(filepath.Dir(r.lab.File), p)
}

// HostFile returns the file of the host that the node sees at target, or ""
// when no bind covers it.
func (n *Node) HostFile(target string) string {
	for _, b := range slices.Backward(n.Binds) {
		if rest, ok := strings.CutPrefix(target+"/", b.Target+"/"); ok {
			return filepath.Join(b.Source, rest)
		}
	}
	return ""
}
