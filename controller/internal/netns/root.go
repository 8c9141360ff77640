package netns

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sys/unix"

	"isis-ttz/controller/internal/clab"
)

// hostView is where a node sees the host's files until its binds are mounted.
const hostView = "/.host"

// makeRoot gives the calling process, alone in a new mount namespace, the root
// of a container: the image below, and all changes in memory above.
func makeRoot(s *spec) error {
	// Resolved here, while absolute symbolic links still mean the host.
	for i := range s.Binds {
		source, err := filepath.EvalSymlinks(s.Binds[i].Source)
		if err != nil {
			return err
		}
		s.Binds[i].Source = filepath.Join(hostView, source)
	}
	if err := pivot(s.Image, s.Scratch); err != nil {
		return err
	}
	for _, m := range []struct{ kind, target, options string }{
		{"proc", "/proc", ""},
		{"sysfs", "/sys", ""},
		{"tmpfs", "/run", "mode=755"},
		{"tmpfs", "/tmp", ""},
		{"tmpfs", "/var/tmp", ""},
		// The host may be a router itself. Its settings are not the node's.
		{"tmpfs", "/etc/frr", "mode=755"},
		{"tmpfs", "/var/lib/frr", ""},
		{"tmpfs", filepath.Dir(StartupFile), "mode=755"},
		{"tmpfs", StateDir, "mode=700"},
	} {
		if err := mount(m.kind, m.target, m.options); err != nil {
			return err
		}
	}
	for path, text := range s.Files {
		// All may read these files, as FRR's daemons run as a user of their own.
		if err := os.WriteFile(path, text, 0o644); err != nil {
			return err
		}
	}
	for _, b := range append([]clab.Bind{{Source: hostView + "/dev", Target: "/dev"}}, s.Binds...) {
		if err := bind(b); err != nil {
			return fmt.Errorf("bind of %s: %w", b.Target, err)
		}
	}
	if err := unix.Unmount(hostView, unix.MNT_DETACH); err != nil {
		return fmt.Errorf("leaving the host's root: %w", err)
	}
	return os.Remove(hostView)
}

// pivot moves the process to an overlay on image, with the old root at hostView.
func pivot(image, scratch string) error {
	if err := unix.Mount("", "/", "", unix.MS_REC|unix.MS_PRIVATE, ""); err != nil {
		return fmt.Errorf("making mounts private: %w", err)
	}
	if err := mount("tmpfs", scratch, "mode=755"); err != nil {
		return err
	}
	upper := scratch + "/upper"
	work := scratch + "/work"
	root := scratch + "/root"
	if err := errors.Join(os.MkdirAll(upper+hostView, 0o755), os.Mkdir(work, 0o755)); err != nil {
		return err
	}
	lower := strings.NewReplacer(`\`, `\\`, ",", `\,`, ":", `\:`).Replace(image)
	options := fmt.Sprintf("lowerdir=%s,upperdir=%s,workdir=%s", lower, upper, work)
	if err := mount("overlay", root, options); err != nil {
		return err
	}
	if err := unix.PivotRoot(root, root+hostView); err != nil {
		return fmt.Errorf("changing root: %w", err)
	}
	return os.Chdir("/")
}

func mount(kind, target, options string) error {
	if err := os.MkdirAll(target, 0o755); err != nil {
		return err
	}
	if err := unix.Mount(kind, target, kind, 0, options); err != nil {
		return fmt.Errorf("mounting %s on %s: %w", kind, target, err)
	}
	return nil
}

func bind(b clab.Bind) error {
	source, err := os.Stat(b.Source)
	if err != nil {
		return err
	}
	if _, err := os.Stat(b.Target); errors.Is(err, fs.ErrNotExist) {
		if source.IsDir() {
			err = os.MkdirAll(b.Target, 0o755)
		} else {
			err = errors.Join(os.MkdirAll(filepath.Dir(b.Target), 0o755), os.WriteFile(b.Target, nil, 0o600))
		}
		if err != nil {
			return err
		}
	}
	if err := unix.Mount(b.Source, b.Target, "", unix.MS_BIND|unix.MS_REC, ""); err != nil || !b.ReadOnly {
		return err
	}
	return unix.Mount("", b.Target, "", unix.MS_BIND|unix.MS_REMOUNT|unix.MS_RDONLY, "")
}
