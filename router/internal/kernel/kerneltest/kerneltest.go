// Package kerneltest runs a package's tests in a network namespace of their
// own, where they can do no harm to the machine's links and routes.
package kerneltest

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/vishvananda/netlink"
)

const insideVariable = "TTZ_TEST_NAMESPACE"

// Main is a TestMain that starts the test binary again in new network and
// mount namespaces. Where it cannot, the tests that call [Require] do not run.
func Main(m *testing.M) {
	if os.Getenv(insideVariable) != "" {
		os.Exit(m.Run())
	}
	runtime.LockOSThread() // Pdeathsig follows the thread
	cmd := exec.Command("/proc/self/exe", os.Args[1:]...)
	cmd.Env = append(os.Environ(), insideVariable+"=1", "PATH="+os.Getenv("PATH")+":/usr/sbin:/sbin")
	cmd.Stdout = os.Stdout
	cmd.Stderr = os.Stderr
	cmd.SysProcAttr = &syscall.SysProcAttr{
		Unshareflags: syscall.CLONE_NEWNET | syscall.CLONE_NEWNS,
		Pdeathsig:    syscall.SIGKILL,
	}
	if os.Geteuid() != 0 {
		cmd.SysProcAttr.Cloneflags = syscall.CLONE_NEWUSER
		cmd.SysProcAttr.UidMappings = []syscall.SysProcIDMap{{HostID: os.Geteuid(), Size: 1}}
		cmd.SysProcAttr.GidMappings = []syscall.SysProcIDMap{{HostID: os.Getegid(), Size: 1}}
	}
	if err := cmd.Start(); err != nil {
		fmt.Fprintln(os.Stderr, "cannot make a network namespace:", err)
		os.Exit(m.Run())
	}
	if err := cmd.Wait(); err != nil {
		os.Exit(1)
	}
	os.Exit(0)
}

// Require makes sure of the namespace and of the tools, and empties the
// namespace after the test. Such a test must not run in parallel with others.
func Require(t testing.TB, tools ...string) {
	t.Helper()
	if os.Getenv(insideVariable) == "" {
		unavailable(t, errors.New("there is no network namespace: run the tests as root"))
	}
	RequireTools(t, append(tools, "ip")...)
	IP(t, "link set lo up")
	t.Cleanup(func() {
		Eventually(t, deleteLinks)
		IP(t, "address flush dev lo scope global", "route flush table main")
		Run(t, "ip", "-6", "route", "flush", "table", "main")
	})
}

// deleteLinks is done when a whole list of the links shows none that it can
// delete. The kernel takes a test's other namespaces down in the background,
// which interrupts such a list.
func deleteLinks() error {
	links, err := netlink.LinkList()
	for _, link := range links {
		if netlink.LinkDel(link) == nil { // not lo, and not a veth that went with its peer
			err = fmt.Errorf("%s was still there", link.Attrs().Name)
		}
	}
	return err
}

// RequireTools skips the test if a program is missing; in CI it fails it.
func RequireTools(t testing.TB, tools ...string) {
	t.Helper()
	for _, tool := range tools {
		if _, err := exec.LookPath(tool); err != nil {
			unavailable(t, err)
		}
	}
}

func unavailable(t testing.TB, err error) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatal(err)
	}
	t.Skip(err)
}

// Run returns the output of a command that must succeed.
func Run(t testing.TB, command ...string) string {
	t.Helper()
	out, err := exec.Command(command[0], command[1:]...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", strings.Join(command, " "), err, out)
	}
	return string(out)
}

// IP runs ip(8) once for each line, and returns all output.
func IP(t testing.TB, lines ...string) string {
	t.Helper()
	var out strings.Builder
	for _, line := range lines {
		out.WriteString(Run(t, append([]string{"ip"}, strings.Fields(line)...)...))
	}
	return out.String()
}

// Eventually waits until check has nothing to complain of.
func Eventually(t testing.TB, check func() error) {
	t.Helper()
	const timeout = time.Minute
	poll := time.NewTicker(10 * time.Millisecond)
	defer poll.Stop()
	for deadline := time.Now().Add(timeout); ; <-poll.C {
		err := check()
		if err == nil {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("after %s: %v", timeout, err)
		}
	}
}
