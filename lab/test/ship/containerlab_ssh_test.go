//go:build full

package ship_test

import (
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"isis-ttz/lab/test/labtest"
)

// newSSHKey makes a key in a home folder, and returns its file.
func newSSHKey(t *testing.T, home string) string {
	t.Helper()
	labtest.Need(t, "ssh-keygen")
	if err := os.Mkdir(filepath.Join(home, ".ssh"), 0o700); err != nil {
		t.Fatal(err)
	}
	labtest.MustRun(t, exec.Command("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", keyIn(home)))
	return keyIn(home)
}

func keyIn(home string) string { return filepath.Join(home, ".ssh/id_ed25519") }

// login is the environment and the options by which an SSH client authenticates.
type login struct{ env, options []string }

func byKeyFile(file string) login {
	return login{options: []string{"-o", "BatchMode=yes", "-o", "IdentitiesOnly=yes", "-i", file}}
}

func (d *deployment) byKey() login { return byKeyFile(keyIn(d.home)) }

func byPassword(t *testing.T, password string) login {
	t.Helper()
	askpass := filepath.Join(t.TempDir(), "askpass")
	labtest.WriteFile(t, askpass, "#!/bin/sh\nprintenv ANSWER\n")
	if err := os.Chmod(askpass, 0o700); err != nil {
		t.Fatal(err)
	}
	return login{
		env:     []string{"SSH_ASKPASS=" + askpass, "SSH_ASKPASS_REQUIRE=force", "ANSWER=" + password},
		options: []string{"-o", "PubkeyAuthentication=no", "-o", "NumberOfPasswordPrompts=1"},
	}
}

// sshTo returns a command line that logs in as admin, unless the options name another user.
func sshTo(t *testing.T, host string, l login) []string {
	t.Helper()
	labtest.Need(t, "ssh")
	alone := []string{
		"-F", "/dev/null", "-o", "User=admin", "-o", "IdentityAgent=none", "-o", "LogLevel=error",
		"-o", "StrictHostKeyChecking=no", "-o", "UserKnownHostsFile=/dev/null",
	}
	return slices.Concat([]string{"env"}, l.env, []string{"ssh"}, l.options, alone, []string{host})
}

func (d *deployment) host(node string) string {
	d.t.Helper()
	host, _, err := net.SplitHostPort(d.Node(node).Address)
	if err != nil {
		d.t.Fatal(err)
	}
	return host
}

func (d *deployment) ssh(node string, l login, words ...string) labtest.Result {
	d.t.Helper()
	return labtest.Run(d.t, labtest.CommandWithEnv(nil, append(sshTo(d.t, d.host(node), l), words...)...))
}

func TestContainerlabSSH(t *testing.T) {
	t.Parallel()
	d := newDeployment(t, smallLab(t), "ssh").deploy()
	// Under sudo, containerlab gives its folder a default ACL, which overrides the umask of what is made there.
	underSudo := newDeployment(t, smallLab(t), "sudo", "SUDO_UID=65534", "SUDO_GID=65534")
	// The password alone must do, wherever the state is.
	editLines(t, underSudo.File, `(?m)^.*topology-data.json.*\n`, "")
	labtest.EditFile(t, underSudo.File, "      credentials:", "      cmd: --state-dir /srv/state\n      credentials:")
	underSudo.deploy()

	for name, r := range map[string]labtest.Result{
		"a key":                  d.ssh("r2", d.byKey(), "show", "isis", "neighbor"),
		"the password":           d.ssh("r2", byPassword(t, labPassword), "sh isis nei"),
		"the password, and sudo": underSudo.ssh("r2", byPassword(t, labPassword), "sh isis nei"),
	} {
		if r.Code != 0 || !labtest.LinesPattern("eth1 2 … r1 up …\neth2 2 … r3 up …").MatchString(r.Stdout) {
			t.Errorf("with %s: exit status %d\n%s", name, r.Code, r)
		}
	}
	const hostKey = "cat /var/lib/ttzd/ssh_host_ed25519_key.pub | cut -d ' ' -f 2"
	if d.Exec("r2", hostKey) == d.Exec("r3", hostKey) {
		t.Error("two routers have one host key")
	}

	expectOnlyTheCLI(t, d)
	changeAMetric(t, d, labtest.OpenTerminal(t, sshTo(t, d.host("r2"), d.byKey())...))
	byDocker := labtest.OpenTerminal(t, "docker", "exec", "-it", d.container("r3"), "ttzctl", "shell")
	byDocker.Await("r3#")
	byDocker.Type("show zone\n")
	byDocker.Await("Phase +visible")
	expectQuietLog(t, d.container("r2"))

	// These come last, and go to another router, as sshd shuts out an address after a few.
	asRoot := d.byKey()
	asRoot.options = append(asRoot.options, "-l", "root")
	for name, r := range map[string]labtest.Result{
		"neither":          d.ssh("r3", byKeyFile("/dev/null"), "help"),
		"another key":      d.ssh("r3", underSudo.byKey(), "help"),
		"another password": d.ssh("r3", byPassword(t, "admin"), "help"),
		"no password":      d.ssh("r2", byPassword(t, ""), "help"),
		"the key, as root": d.ssh("r2", asRoot, "id"),
	} {
		if r.Code != 255 || !strings.Contains(r.Stderr, "Permission denied") {
			t.Errorf("with %s: exit status %d\n%s", name, r.Code, r)
		}
	}
}

// expectOnlyTheCLI fails if a login can do more than the router's commands.
func expectOnlyTheCLI(t *testing.T, d *deployment) {
	t.Helper()
	for _, line := range []string{"id", "show zone; id", "ping -f", "--inventory /etc/passwd"} {
		if r := d.ssh("r2", d.byKey(), "--", line); r.Code != 2 || !strings.Contains(r.Stderr, "column") {
			t.Errorf("%q: exit status %d\n%s", line, r.Code, r)
		}
	}
	tunnel := d.byKey()
	tunnel.options = append(tunnel.options, "-W", "127.0.0.1:57400")
	labtest.ExpectText(t, "the answer to a tunnel", d.ssh("r2", tunnel).Stderr, "forwarding failed")
}

// changeAMetric changes a metric as an engineer would, in the command line of r2.
func changeAMetric(t *testing.T, d *deployment, terminal *labtest.Terminal) {
	t.Helper()
	terminal.Await("r2#")
	terminal.Type("sh isis ?")
	terminal.Await("neighbor +Adjacencies")
	terminal.Type("\x03set is\tint\t\t?")
	terminal.Await(`(?m)^  eth1\n  eth2$`)
	terminal.Type("eth1\tle\t\t2\taf\t\tIPV4\t\tc\tme\t77\n")
	terminal.Await(regexp.QuoteMeta("set isis/interfaces/interface[interface-id=eth1]/levels/level[level-number=2]/" +
		"afi-safi/af[afi-name=IPV4][safi-name=UNICAST]/config/metric 77\nr2*#"))
	terminal.Type("show diff\n")
	terminal.Await(`- isis/.*/metric: 10\n\+ isis/.*/metric: 77\nr2\*#`)

	inFRRsDatabase := func() bool {
		return strings.Contains(d.Vtysh("r1", "show isis database detail r2.00-00"), "0000.0000.0001.00 (Metric: 77)")
	}
	if inFRRsDatabase() || strings.Contains(d.Must("config", "get", "r2"), "77") {
		t.Error("the metric has changed before the commit")
	}
	terminal.Type("commit\n")
	terminal.Await(`metric: 77\nr2#`)
	d.Eventually("FRR's database to have the metric", inFRRsDatabase)
	terminal.Type("exit\n")
	terminal.AwaitEnd(0)
}
