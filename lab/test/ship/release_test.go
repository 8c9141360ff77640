//go:build full

package ship_test

import (
	"debug/elf"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"isis-ttz/lab/test/labtest"
)

const distFolder = "../../../dist"

// releaseFile returns the one file of dist/ that matches.
func releaseFile(t *testing.T, pattern string) string {
	t.Helper()
	files, err := filepath.Glob(filepath.Join(distFolder, pattern))
	if err != nil || len(files) != 1 {
		t.Fatalf("want one dist/%s, and found %v: run 'make dist' first", pattern, files)
	}
	file, err := filepath.Abs(files[0])
	if err != nil {
		t.Fatal(err)
	}
	return file
}

// unpackArchive installs an archive as the manual says, and returns the folder with the programs.
func unpackArchive(t *testing.T, arch string) string {
	t.Helper()
	prefix := t.TempDir()
	archive := releaseFile(t, "*_linux_"+arch+".tar.gz")
	labtest.MustRun(t, exec.Command("tar", "-xzf", archive, "--strip-components", "1", "-C", prefix))
	return filepath.Join(prefix, "bin")
}

func expectStrippedAndStatic(t *testing.T, dir, arch string) {
	t.Helper()
	for _, name := range []string{"ttzd", "ttzctl"} {
		program, err := elf.Open(filepath.Join(dir, name))
		if err != nil {
			t.Fatal(err)
		}
		defer program.Close()
		want := map[string]elf.Machine{"amd64": elf.EM_X86_64, "arm64": elf.EM_AARCH64}[arch]
		if program.Machine != want {
			t.Errorf("%s is for %v, want %v", name, program.Machine, want)
		}
		dynamic := func(p *elf.Prog) bool { return p.Type == elf.PT_INTERP || p.Type == elf.PT_DYNAMIC }
		if slices.ContainsFunc(program.Progs, dynamic) {
			t.Errorf("%s for %s is not static", name, arch)
		}
		if program.Section(".symtab") != nil || program.Section(".debug_info") != nil {
			t.Errorf("%s for %s is not stripped", name, arch)
		}
	}
}

func TestReleaseIsStrippedAndStatic(t *testing.T) {
	t.Parallel()
	labtest.Need(t, "dpkg-deb")
	for _, arch := range []string{"amd64", "arm64"} {
		bin := unpackArchive(t, arch)
		expectStrippedAndStatic(t, bin, arch)
		expectModules(t, labtest.MustRun(t, exec.Command("ls", filepath.Join(bin, "../share/yang/modules/isis-ttz"))))
		root := t.TempDir()
		labtest.MustRun(t, exec.Command("dpkg-deb", "--extract", releaseFile(t, "*_"+arch+".deb"), root))
		expectStrippedAndStatic(t, filepath.Join(root, "usr/bin"), arch)
		expectModules(t, labtest.MustRun(t, exec.Command("ls", filepath.Join(root, "usr/share/yang/modules/isis-ttz"))))
	}
	check := exec.Command("sha256sum", "--check", "SHA256SUMS")
	check.Dir = distFolder
	labtest.MustRun(t, check)
}

// expectDemoPasses runs the ttzctl in bin, in an empty folder.
func expectDemoPasses(t *testing.T, bin string) {
	t.Helper()
	labtest.NeedRoot(t)
	labtest.NeedFRR(t)
	demo := exec.Command(filepath.Join(bin, "ttzctl"), "demo")
	demo.Dir = t.TempDir()
	said := labtest.MustRun(t, demo)
	labtest.ExpectText(t, "the demo", said, "r15 (frr)",
		"held 12 live LSPs, 7 with the zone hidden, and 12 after", " 0 lost")
	t.Log(said[strings.LastIndex(said, "\n")+1:])
}

func TestReleaseArchiveRunsTheDemo(t *testing.T) {
	t.Parallel()
	expectDemoPasses(t, unpackArchive(t, runtime.GOARCH))
}

// TestReleaseFromACloneRunsTheDemo sees what is committed, and nothing else.
func TestReleaseFromACloneRunsTheDemo(t *testing.T) {
	t.Parallel()
	labtest.Need(t, "git")
	clone, bin := t.TempDir(), t.TempDir()
	root := labtest.MustRun(t, exec.Command("git", "rev-parse", "--show-toplevel"))
	labtest.MustRun(t, exec.Command("git", "clone", "--quiet", "file://"+root, clone))
	install := []string{"go", "-C", clone, "install", "./router/cmd/ttzd", "./controller/cmd/ttzctl"}
	labtest.MustRun(t, labtest.CommandWithEnv([]string{"GOBIN=" + bin}, install...))
	if err := os.RemoveAll(clone); err != nil {
		t.Fatal(err)
	}
	programs := strings.Fields(labtest.MustRun(t, exec.Command("ls", bin)))
	if !slices.Equal(programs, []string{"ttzctl", "ttzd"}) {
		t.Errorf("go install made %v", programs)
	}
	expectDemoPasses(t, bin)
}

// TestReleasePackage installs the Debian package in a container, where it runs the unit's command by hand.
func TestReleasePackage(t *testing.T) {
	t.Parallel()
	needImages(t, frr8Image)
	id := startContainer(t, "--network", "none", "--cap-add", "NET_ADMIN",
		"--volume", releaseFile(t, "*_"+runtime.GOARCH+".deb")+":/isis-ttz.deb:ro", frr8Image, "sleep", "infinity")
	inContainer(t, id, "dpkg --install /isis-ttz.deb; test -s /usr/share/bash-completion/completions/ttzctl")
	const runTheUnit = `. /etc/default/ttzd; eval "$(sed -n 's/^ExecStart=//p' /usr/lib/systemd/system/ttzd.service)"`
	docker(t, "exec", "--detach", id, "sh", "-c", runTheUnit)
	labtest.Eventually(t, "the installed ttzctl to reach the installed ttzd", func() bool {
		return labtest.Run(t, exec.Command("docker", "exec", id, "ttzctl", "show", "routes")).Code == 0
	})
	inContainer(t, id, "kill $(pidof ttzd); dpkg --purge isis-ttz")
	left := inContainer(t, id, "ls -d /usr/bin/ttz* /etc/ttzd /etc/default/ttzd /var/lib/ttzd 2>/dev/null || true")
	if left != "" {
		t.Errorf("purging left:\n%s", left)
	}
}

// TestReleaseService installs the package on the machine itself, and so runs only on one that is thrown away.
func TestReleaseService(t *testing.T) {
	t.Parallel()
	if os.Getenv("TTZ_SCRATCH_MACHINE") == "" {
		t.Skip("this test needs a machine with systemd that it may change: make test-vm has one")
	}
	shell := func(script string) string {
		t.Helper()
		return labtest.MustRun(t, exec.Command("sh", "-ec", script))
	}
	answers := func() bool { return labtest.Run(t, exec.Command("/usr/bin/ttzctl", "show", "routes")).Code == 0 }
	const mainPID = "systemctl show --value --property MainPID ttzd"

	labtest.MustRun(t, exec.Command("dpkg", "--install", releaseFile(t, "*_"+runtime.GOARCH+".deb")))
	if pid := shell(mainPID); pid != "0" {
		t.Errorf("installing started the service, as process %s", pid)
	}
	shell("sysctl net.ipv6.conf.all.forwarding=0; systemctl enable --now ttzd")
	labtest.Eventually(t, "the service to answer", answers)
	if forwarding := shell("sysctl --values net.ipv6.conf.all.forwarding"); forwarding != "1" {
		t.Errorf("the service left forwarding at %s", forwarding)
	}
	killed := shell(mainPID)
	shell("systemctl kill --signal KILL ttzd")
	labtest.Eventually(t, "the service to be started again", func() bool {
		return shell(mainPID) != killed && answers()
	})
	if shell("dpkg --purge isis-ttz >/dev/null; "+mainPID) != "0" {
		t.Error("purging left the service running")
	}
}
