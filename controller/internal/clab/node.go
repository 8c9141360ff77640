package clab

import (
	"cmp"
	"fmt"
	"maps"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/joho/godotenv"
	"go.yaml.in/yaml/v3"

	"isis-ttz/controller/internal/network"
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
	// After a value of the wrong type, the decoder goes on with the other keys.
	if err := r.unlessDeployed(yamlfile.DecodeNode(r.file, source, d)); err != nil {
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
		Env:     map[string]string{},
		Labels:  map[string]string{},
		Sysctls: map[string]string{},
		Other:   map[string]yaml.Node{},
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
	d.Binds = withoutRepeats(d.Binds)
	d.Exec = withoutRepeats(d.Exec)
	d.EnvFiles = withoutRepeats(d.EnvFiles)
	return d
}

func withoutRepeats(list []string) []string {
	seen := make(map[string]bool, len(list))
	return slices.DeleteFunc(list, func(s string) (repeated bool) {
		repeated, seen[s] = seen[s], true
		return repeated
	})
}

// node returns nil for one that is left out of a deployed lab.
func (r *reader) node(name string, source *yaml.Node) (*Node, error) {
	own, err := r.definition(source)
	if err != nil {
		return nil, err
	}
	kind, layers := r.layers(own)
	d := fold(layers)
	r.entries += len(d.Binds) + len(d.Exec) + len(d.EnvFiles)
	r.entries += len(d.Env) + len(d.Labels) + len(d.Sysctls) + len(d.Other)
	if r.entries > maxEntries {
		return nil, r.place(source).Errorf("with what they inherit, the nodes have more than the limit of %d binds, "+
			"commands, variables and settings", maxEntries)
	}
	// Addresses are never inherited.
	d.MgmtIPv4, d.MgmtIPv6 = own.MgmtIPv4, own.MgmtIPv6
	n := &Node{
		Name:       name,
		Place:      r.place(source),
		Kind:       kind,
		Image:      d.Image,
		Hostname:   cmp.Or(d.Hostname, name),
		Entrypoint: d.Entrypoint,
		Cmd:        d.Cmd,
		Daemons:    d.Daemons,
		Labels:     d.Labels,
		Sysctls:    d.Sysctls,
		Settings:   map[string]Place{},
	}
	nodeError := func(err error) error { return n.Place.Errorf("node %q: %w", name, err) }
	if n.Role, err = roleOf(n); r.unlessDeployed(err) != nil {
		return nil, nodeError(err)
	}
	if err := checkIdentity(n); err != nil {
		return nil, r.unlessDeployed(nodeError(err))
	}
	if err := r.unlessDeployed(r.resolve(n, d)); err != nil {
		return nil, nodeError(err)
	}
	return n, r.unlessDeployed(r.addSettings(n, d))
}

func (r *reader) addSettings(n *Node, d *definition) error {
	for _, key := range slices.Sorted(maps.Keys(d.Other)) {
		value := d.Other[key]
		if key == "stages" && onlyHandsOverPassword(&value) {
			continue
		}
		n.Settings[key] = r.place(&value)
		// Other vendors' kinds have keys of their own, which only containerlab can judge.
		if !isSetting(key) && n.Role != network.Other {
			return n.Settings[key].Errorf("node %q: unknown key %q", n.Name, key)
		}
	}
	return nil
}

// resolve fills in the parts of a node that need checking or the file system.
// It fills in all that it can, even if it returns an error.
func (r *reader) resolve(n *Node, d *definition) error {
	magic := strings.NewReplacer(
		"__clabDir__", r.lab.Dir(), "__clabLabName__", filepath.Base(r.lab.Dir()),
		"__clabNodeDir__", filepath.Join(r.lab.Dir(), n.Name), "__clabNodeName__", n.Name)
	for _, command := range d.Exec {
		n.Exec = append(n.Exec, magic.Replace(command))
	}
	if d.StartupConfig != "" {
		n.StartupConfig = r.hostPath(magic.Replace(d.StartupConfig))
	}
	var errBinds, errEnv, errIPv4, errIPv6 error
	n.Binds, errBinds = r.binds(d.Binds, magic)
	n.Env, errEnv = r.environment(d)
	n.MgmtIPv4, errIPv4 = optionalAddress("mgmt-ipv4", d.MgmtIPv4)
	n.MgmtIPv6, errIPv6 = optionalAddress("mgmt-ipv6", d.MgmtIPv6)
	return cmp.Or(errIPv4, errIPv6, errBinds, errEnv)
}

func (r *reader) environment(d *definition) (map[string]string, error) {
	all := map[string]string{}
	for _, file := range d.EnvFiles {
		text, err := yamlfile.Read(r.hostPath(file))
		if err != nil {
			return d.Env, fmt.Errorf("env-files: %w", err)
		}
		env, err := godotenv.UnmarshalBytes(text)
		if err != nil {
			return d.Env, fmt.Errorf("env-files: %s: %w", file, err)
		}
		maps.Copy(all, env)
	}
	maps.Copy(all, d.Env)
	return all, nil
}

func optionalAddress(key, text string) (netip.Addr, error) {
	if text == "" {
		return netip.Addr{}, nil
	}
	address, err := netip.ParseAddr(text)
	if err != nil {
		return address, fmt.Errorf("%s: %w", key, err)
	}
	return address, nil
}
