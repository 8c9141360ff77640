package operate

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"isis-ttz/controller/internal/clab"
	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/netns"
)

// Saved is what became of one router's configuration.
type Saved struct {
	Name    string `json:"name"`
	File    string `json:"file"`
	Changed bool   `json:"changed"`

	text []byte // nil: the file is what the router runs
	// deployedCopy is the file that containerlab starts a node of kind frr from, in place of File, while it exists.
	deployedCopy string
}

// SaveConfigs writes running configurations to the routers' startup files. It
// reads them all before it writes any.
func SaveConfigs(ctx context.Context, lab *clab.Lab, routers []*fabric.Router) ([]Saved, error) {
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

// StartupFile is the file of this machine that a node starts from, or empty.
func StartupFile(n *clab.Node) string {
	switch {
	case n == nil:
		return ""
	case n.Role == clab.TTZD:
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
	s = Saved{Name: r.Name, File: StartupFile(lab.Node(r.Name))}
	if s.File == "" {
		return s, errors.New("the lab gives it no startup file")
	}
	for _, other := range lab.Nodes {
		if other.Name != r.Name && StartupFile(other) == s.File {
			return s, fmt.Errorf("it shares %s with %s", s.File, other.Name)
		}
	}
	if r.Role == clab.FRR {
		s.deployedCopy = filepath.Join(lab.Dir(), r.Name, "config/frr.conf")
		s.text, err = r.FRRConfig(ctx)
		return s, err
	}

	// gNMI never returns keys, and a file without them would lock the router out
	// of its network. What the router stores for its own restart has them all.
	stored, err := r.Output(ctx, "sh", "-c", `test ! -e "$0" || cat "$0"`, r.StateFile("config.json"))
	if err == nil && len(stored) > 0 {
		s.text, err = startupYAML(stored)
	}
	return s, err
}

// startupYAML turns a ttzd's stored configuration into a startup file.
func startupYAML(stored []byte) ([]byte, error) {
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

var secret = regexp.MustCompile(`(?m)^[ -]*(auth-password|secret-key):`)

// write changes the file in place: a bind mount would go on showing a file that
// was renamed over. The old text is kept beside it until the new is safe.
func (s *Saved) write() error {
	old, err := os.ReadFile(s.File)
	switch {
	case s.text == nil:
		return nil
	case bytes.Equal(old, s.text):
		return removeBackups(s.File)
	case err != nil && !errors.Is(err, os.ErrNotExist):
		return err
	}
	backup, err := backUp(s.File, old)
	if err != nil {
		return err
	}
	if err := overwrite(s.File, s.text); err != nil {
		return fmt.Errorf("%w; the old text is in %s", err, backup)
	}
	s.Changed = true
	return removeBackups(s.File)
}

// backupMark and some digits follow a file's name in that of its backup.
const backupMark = ".ttzctl-old-"

// removeBackups also removes those that a run has left which was killed.
func removeBackups(file string) error {
	entries, err := os.ReadDir(filepath.Dir(file))
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), filepath.Base(file)+backupMark) {
			err = errors.Join(err, os.Remove(filepath.Join(filepath.Dir(file), entry.Name())))
		}
	}
	return err
}

func (s *Saved) writeDeployedCopy() error {
	if _, err := os.Stat(s.deployedCopy); errors.Is(err, os.ErrNotExist) {
		return nil
	}
	deployed := Saved{File: s.deployedCopy, text: s.text}
	return deployed.write()
}

// backUp writes text beside a file, under a name that nothing else has.
func backUp(file string, text []byte) (string, error) {
	f, err := os.CreateTemp(filepath.Dir(file), filepath.Base(file)+backupMark)
	if err != nil {
		return "", err
	}
	_, err = f.Write(text)
	if err := errors.Join(err, f.Sync(), f.Close()); err != nil {
		return "", errors.Join(err, os.Remove(f.Name()))
	}
	return f.Name(), nil
}

func overwrite(file string, text []byte) error {
	f, err := os.OpenFile(file, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o644)
	if err != nil {
		return err
	}
	if secret.Match(text) {
		err = f.Chmod(0o600)
	}
	if err == nil {
		_, err = f.Write(text)
	}
	return errors.Join(err, f.Sync(), f.Close())
}
