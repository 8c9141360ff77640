//go:build full

package ship_test

import (
	"io/fs"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"isis-ttz/lab/test/labtest"
	"isis-ttz/yang/modules"
)

// startRouter runs the image with the least that it needs, and waits until it is healthy.
func startRouter(t *testing.T, options ...string) string {
	t.Helper()
	needImages(t, routerImage())
	options = append(options,
		"--cap-drop", "ALL", "--cap-add", "NET_ADMIN", "--cap-add", "NET_RAW",
		"--sysctl", "net.ipv4.ip_forward=1",
		"--sysctl", "net.ipv6.conf.all.forwarding=1",
		"--sysctl", "net.ipv6.conf.all.disable_ipv6=0")
	id := startContainer(t, append(options, routerImage())...)
	labtest.Eventually(t, "the health check", func() bool {
		state := docker(t, "inspect", "--format", "{{.State.Status}} {{.State.Health.Status}}", id)
		if !strings.HasPrefix(state, "running") {
			t.Fatalf("the container is %s:\n%s", state, containerLog(t, id))
		}
		return state == "running healthy"
	})
	return id
}

func TestImageStartsEmptyAndStopsCleanly(t *testing.T) {
	t.Parallel()
	first, second := startRouter(t), startRouter(t)
	expectNoDefaultRoute(t, first)
	inContainer(t, first, "ping -c 1 127.0.0.1; tcpdump --version; ttzctl show routes")

	for _, secret := range []string{"/var/lib/ttzd/password", "/var/lib/ttzd/tls.key"} {
		if inContainer(t, first, "cat "+secret) == inContainer(t, second, "cat "+secret) {
			t.Errorf("two containers have the same %s", secret)
		}
	}
	log := containerLog(t, first)
	labtest.ExpectText(t, "the log", log, "/var/lib/ttzd/password", "/var/lib/ttzd/tls.crt")
	if strings.Contains(log, inContainer(t, first, "cat /var/lib/ttzd/password")) {
		t.Error("the log has the password")
	}

	docker(t, "stop", "--time", "60", first)
	if status := docker(t, "inspect", "--format", "{{.State.ExitCode}}", first); status != "0" {
		t.Errorf("SIGTERM ended it with status %s", status)
	}
	labtest.ExpectText(t, "the log after SIGTERM", strings.TrimPrefix(containerLog(t, first), log), "stop")

	version := docker(t, "inspect", "--format", `{{index .Config.Labels "org.opencontainers.image.version"}}`, first)
	got := docker(t, "run", "--rm", routerImage(), "--version")
	if version == "" || !strings.HasSuffix(got, " "+version) {
		t.Errorf("--version says %q, and the label %q", got, version)
	}
	dir := t.TempDir()
	docker(t, "cp", first+":/usr/local/bin/.", dir)
	expectStrippedAndStatic(t, dir, runtime.GOARCH)
}

func TestImageUsesMountedCredentials(t *testing.T) {
	t.Parallel()
	donor := startRouter(t)
	dir := t.TempDir()
	docker(t, "cp", donor+":/var/lib/ttzd/.", dir)
	var options []string
	for _, name := range []string{"password", "tls.crt", "tls.key"} {
		options = append(options, "--volume", filepath.Join(dir, name)+":/var/lib/ttzd/"+name+":ro")
	}
	id := startRouter(t, options...) // the health check logs in with the one, and pins the other
	r := labtest.Run(t, exec.Command("docker", "exec", "--env", "TTZ_PASSWORD=another", id, "ttzctl", "show", "routes"))
	if r.Code == 0 {
		t.Error("another password is accepted too")
	}
}

func TestImageStaysUpOnABadConfiguration(t *testing.T) {
	t.Parallel()
	needImages(t, routerImage())
	file := filepath.Join(t.TempDir(), "config.yaml")
	labtest.WriteFile(t, file, "interfaces: {interface: [{name: eth0, config: {mtu: 1400}}]}\n")
	id := startContainer(t, "--cap-add", "NET_ADMIN", "--volume", file+":/etc/ttzd/config.yaml:ro", routerImage())
	show := func() labtest.Result {
		return labtest.Run(t, exec.Command("docker", "exec", id, "ttzctl", "show", "routes"))
	}
	labtest.Eventually(t, "ttzctl to give the reason", func() bool {
		return strings.Contains(show().Stderr, "eth0 is the management")
	})
	labtest.ExpectText(t, "the log", containerLog(t, id), "eth0 is the management", "the container stays up")

	labtest.WriteFile(t, file, "{}")
	labtest.Eventually(t, "ttzd to start from the corrected file", func() bool { return show().Code == 0 })
}

func TestImageStopsWhileItsFlagsAreRefused(t *testing.T) {
	t.Parallel()
	needImages(t, routerImage())
	id := startContainer(t, routerImage(), "--no-such-flag")
	awaitContainerLog(t, id, "the container stays up")
	docker(t, "stop", "--time", "60", id)
	if status := docker(t, "inspect", "--format", "{{.State.ExitCode}}", id); status != "0" {
		t.Errorf("SIGTERM ended it with status %s", status)
	}
	if log := containerLog(t, id); strings.Count(log, "unknown flag") != 1 {
		t.Errorf("want the message once:\n%s", log)
	}
}

func TestImageRestartsTTZDInside(t *testing.T) {
	t.Parallel()
	needImages(t, routerImage())
	id := startContainer(t, "--cap-add", "NET_ADMIN", routerImage())
	awaitContainerLog(t, id, "ttzd is running")
	for _, end := range []func(){
		func() { inContainer(t, id, "kill -QUIT $(pidof ttzd)") }, // it ends as after a panic
		func() { docker(t, "kill", "--signal", "USR1", id) },
	} {
		old := inContainer(t, id, "pidof ttzd")
		end()
		labtest.Eventually(t, "a new ttzd that answers", func() bool {
			pid := inContainer(t, id, "ttzctl show routes >/dev/null && pidof ttzd || true")
			return pid != "" && pid != old
		})
	}
}

func TestImageHasNoCredentialAndTheModules(t *testing.T) {
	t.Parallel()
	needImages(t, routerImage())
	inImage := func(script string) string {
		return docker(t, "run", "--rm", "--network", "none", routerImage(), "sh", "-ec", script)
	}
	const credentials = `find / -xdev -name 'ssh_host_*' -o -name authorized_keys
		awk -F: '$2 !~ /^[*!]+$/' /etc/shadow`
	if found := inImage(credentials); found != "" {
		t.Errorf("the image has credentials:\n%s", found)
	}
	expectModules(t, inImage("ls /usr/share/yang/modules/isis-ttz"))

	id := startContainer(t, "--cap-add", "NET_ADMIN", routerImage())
	awaitContainerLog(t, id, "SSH is off")
	if listening := inContainer(t, id, "ss --no-header --listening --tcp sport 22"); listening != "" {
		t.Errorf("with no credential it listens: %s", listening)
	}
}

// expectModules compares a list of files with the YANG modules.
func expectModules(t *testing.T, listed string) {
	t.Helper()
	want, err := fs.Glob(modules.Files(), "*.yang")
	if got := strings.Fields(listed); err != nil || !slices.Equal(slices.Sorted(slices.Values(got)), want) {
		t.Errorf("the modules are %v, want %v (%v)", got, want, err)
	}
}

// A plain container has SSH if it is given keys, and its CLI follows the flags of ttzd.
func TestImageTakesAFileOfKeys(t *testing.T) {
	t.Parallel()
	needImages(t, routerImage())
	key := newSSHKey(t, t.TempDir())
	id := startContainer(t, "--cap-add", "NET_ADMIN", "--volume", key+".pub:/etc/ttzd/authorized_keys:ro",
		routerImage(), "--listen", ":9339", "--username", "operator", "--state-dir", "/srv/state")
	host := docker(t, "inspect", "--format", "{{range .NetworkSettings.Networks}}{{.IPAddress}}{{end}}", id)
	answers := func(l login) bool {
		return labtest.Run(t, labtest.CommandWithEnv(nil, append(sshTo(t, host, l), "show ip route")...)).Code == 0
	}
	labtest.Eventually(t, "an answer for the key", func() bool { return answers(byKeyFile(key)) })
	generated := byPassword(t, inContainer(t, id, "cat /srv/state/password"))
	labtest.Eventually(t, "an answer for the generated password", func() bool { return answers(generated) })
}
