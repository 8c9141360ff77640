//go:build full

package ship_test

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"isis-ttz/docs/doctest"
	"isis-ttz/lab/test/labtest"
)

// deployment is a lab that the stock containerlab runs.
type deployment struct {
	*labtest.Lab
	t       *testing.T
	name    string
	home    string // of the user who deploys; it has an SSH key
	destroy func() // it is also called as the test ends
}

// labPassword is the TTZ_PASSWORD of each deployment. It has what YAML, shells and chpasswd would stumble on.
const labPassword = `it's: a "$secret" #1\`

// containerlabCommand returns a command line that waits for its turn: labs share
// one management network, which the first makes and the last removes.
func containerlabCommand(t *testing.T, args ...string) []string {
	t.Helper()
	labtest.Need(t, "containerlab", "flock", "unshare")
	needImages(t, routerImage(), frr10Image)
	withProcModules := filepath.Join(doctest.Root(t), "lab/standin/containerlab")
	return append([]string{"flock", "/run/lock/isis-ttz-containerlab", withProcModules}, args...)
}

// containerlabEnv keeps containerlab from the network, and from the keys of whoever runs the tests.
func containerlabEnv(home string) []string {
	return []string{"CLAB_VERSION_CHECK=disable", "TTZ_FRR_IMAGE=" + frr10Image, "HOME=" + home, "SSH_AUTH_SOCK="}
}

// newDeployment gives a lab a name of the test's, so that it meets no lab of the user's. It is not deployed yet.
func newDeployment(t *testing.T, l *labtest.Lab, name string, env ...string) *deployment {
	t.Helper()
	d := &deployment{Lab: l, t: t, name: "ttz-test-" + name, home: t.TempDir()}
	editLines(t, l.File, `(?m)^name: .*$`, "name: "+d.name)
	newSSHKey(t, d.home)
	l.Env = slices.Concat(containerlabEnv(d.home), env)
	d.destroy = labtest.RunAtEnd(t, l.Env, containerlabCommand(t, "destroy", "--cleanup", "--topo", l.File)...)
	t.Cleanup(func() {
		if t.Failed() {
			d.report()
		}
	})
	return d
}

// containerlab runs a command on the lab, which must succeed. Only containerlab is given the password.
func (d *deployment) containerlab(args ...string) {
	d.t.Helper()
	env := append(slices.Clip(d.Env), "TTZ_PASSWORD="+labPassword)
	labtest.MustRun(d.t, labtest.CommandWithEnv(env, containerlabCommand(d.t, append(args, "--topo", d.File)...)...))
}

// deploy also waits until the network has converged, and checks what must hold for every lab.
func (d *deployment) deploy() *deployment {
	d.t.Helper()
	d.containerlab("deploy")
	d.Wait()
	for _, n := range d.Nodes() {
		if n.Role == "ttzd" || n.Role == "frr" {
			expectConfinedAndQuiet(d.t, d.container(n.Name))
		}
	}
	d.expectPasswordIsPrivate()
	return d
}

func (d *deployment) container(node string) string { return "clab-" + d.name + "-" + node }

func (d *deployment) containers() []string {
	return containersOfLab(d.t, d.name)
}

// containersOfLab returns the names of all containers that containerlab has made for a lab.
func containersOfLab(t *testing.T, name string) []string {
	t.Helper()
	return strings.Fields(docker(t, "ps", "--all", "--format", "{{.Names}}", "--filter", "label=containerlab="+name))
}

func (d *deployment) report() {
	for _, container := range d.containers() {
		lines := strings.Split(containerLog(d.t, container), "\n")
		d.t.Logf("the end of the log of %s:\n%s", container, strings.Join(lines[max(0, len(lines)-30):], "\n"))
	}
}

// expectConfinedAndQuiet fails if a container is privileged, has a way out of the lab, or has logged a warning.
func expectConfinedAndQuiet(t *testing.T, container string) {
	t.Helper()
	if docker(t, "inspect", "--format", "{{.HostConfig.Privileged}}", container) != "false" {
		t.Errorf("%s is privileged", container)
	}
	expectNoDefaultRoute(t, container)
	expectQuietLog(t, container)
}

// expectPasswordIsPrivate looks at every file beside the lab's. The routers' own copies show that it can find one.
func (d *deployment) expectPasswordIsPrivate() {
	d.t.Helper()
	copies := 0
	err := filepath.WalkDir(filepath.Dir(d.File), func(path string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.Type().IsRegular() {
			return err
		}
		text, errRead := os.ReadFile(path)
		info, errInfo := entry.Info()
		err = errors.Join(errRead, errInfo)
		if errors.Is(err, fs.ErrNotExist) {
			return nil // A router has renamed the file meanwhile.
		}
		if err != nil {
			return err
		}
		if strings.Contains(string(text), "$secret") {
			copies++
			if info.Mode()&0o077 != 0 {
				d.t.Errorf("%s has the password, and the mode %v", path, info.Mode())
			}
		}
		return nil
	})
	if err != nil || copies == 0 {
		d.t.Errorf("found %d copies of the password: %v", copies, err)
	}
}

// expectDestroyed destroys the lab, which must leave no container and no folder.
func (d *deployment) expectDestroyed() {
	d.t.Helper()
	d.destroy()
	folders, err := filepath.Glob(d.Path("clab-*"))
	if left := append(d.containers(), folders...); err != nil || len(left) > 0 {
		d.t.Errorf("these are left: %v (%v)", left, err)
	}
}

// manualCommands returns the block of commands on a page that has a text, and what a shell needs before it.
// The tests are root already, and sudo would find containerlab without its /proc/modules.
func manualCommands(t *testing.T, page, text string) (prelude, commands string) {
	t.Helper()
	prelude = fmt.Sprintf("sudo() { [ \"$1\" != -E ] || shift; \"$@\"; }\ncontainerlab() { %s \"$@\"; }\n",
		strings.Join(containerlabCommand(t), " "))
	for _, block := range doctest.Read(t, page).Blocks() {
		if block.Language == "sh" && strings.Contains(block.Text, text) {
			return prelude, block.Text
		}
	}
	t.Fatalf("no block of %s has %q", page, text)
	return "", ""
}

// TestContainerlabReadme runs the README's commands as they are printed, in this clone, for a user with an SSH agent.
func TestContainerlabReadme(t *testing.T) {
	t.Parallel()
	labtest.Need(t, "make", "ssh", "ssh-agent", "ssh-add")
	prelude, commands := manualCommands(t, "README.md", "containerlab deploy")
	if len(containersOfLab(t, "ttz600")) > 0 {
		t.Fatal("a lab ttz600 is deployed already, and the test would destroy it")
	}
	root := doctest.Root(t)
	env := []string{"CLAB_VERSION_CHECK=disable", "TTZ_PASSWORD="}
	labtest.RunAtEnd(t, env,
		containerlabCommand(t, "destroy", "--cleanup", "--topo", filepath.Join(root, "lab/ttz600"))...)

	script := prelude + "ssh-add -q " + newSSHKey(t, t.TempDir()) + "\n" + commands
	shell := exec.CommandContext(t.Context(), "ssh-agent", "bash", "-ec", script)
	shell.Dir = root
	shell.Env = append(os.Environ(), env...)
	said := labtest.MustRun(t, shell)
	want := "The network has converged.\nZone 600 is hidden, and verified.\n" +
		"Phase hidden\nr73 … internal, leader yes no\nZone 600 is visible…"
	if !labtest.LinesPattern(want).MatchString(said) {
		t.Errorf("the commands print\n%s\nwant\n%s", said, want)
	}
	if left := containersOfLab(t, "ttz600"); len(left) > 0 {
		t.Errorf("containers are left: %s", left)
	}
}
