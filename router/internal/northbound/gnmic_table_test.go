//go:build gnmic

package northbound

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

// gnmic is a command line of the gnmic on PATH, which trusts the server's certificate.
func (r *rig) gnmic(line string, variables ...string) *exec.Cmd {
	command := exec.CommandContext(r.ctx, "sh", "-c", "exec gnmic "+line)
	command.Env = append(os.Environ(), "GNMIC_ADDRESS="+r.address,
		"GNMIC_TLS_CA="+r.store.Path(certificateFile), "ISIS="+isisPath)
	command.Env = append(command.Env, variables...)
	return command
}

// The lines run in order, against one server.
func TestGnmicDrivesEachRPC(t *testing.T) {
	const (
		admin = "-u admin -p " + testPassword + " "
		name  = " --path " + hostname
		mtu   = "'/interfaces/interface[name=eth1]/config/mtu"
	)
	ca := issue(nil, named("ca"))
	alice := issue(&ca, named("alice"))
	files := []string{
		"CERT=" + certificateFileOf(t, alice),
		"KEY=" + writeFile(t, "key", string(keyPEM(alice))),
		"SYSTEM=" + writeFile(t, "system.yaml", "config: {hostname: from-a-file}"),
		"REQUEST=" + writeFile(t, "request.yaml",
			"deletes: [/system]\nupdates: [{path: /system/config, value: {hostname: requested}}]"),
	}
	r := newRigWith(t, "testdata/edge.yaml", t.TempDir(), CredentialOptions{
		ReadOnlyPassword:   "just-looking",
		ClientCAFile:       certificateFileOf(t, ca),
		ClientCertOptional: true,
		Writers:            []string{"alice"},
	})
	for _, c := range []struct {
		line, want string
		fails      bool
	}{
		{admin + "capabilities", "ttz-zone", false},

		{admin + "get --path /", `"r61"`, false},
		{admin + "get --path /system --type config --format flat", "system/config/hostname: r61", false},
		{admin + "get --path /system --type state -e json_ietf", "ttz-system:state", false},
		{admin + "get --path /interfaces --type operational -e proto", "oper-status", false},
		{admin + "get --prefix /system --path config --target edge", `"target": "edge"`, false},
		{admin + "get --path 'openconfig:/interfaces/interface[name=*]/state/mtu'", "9500", false},
		{admin + "get --path /.../phase --gzip", "visible", false},
		{admin + "get --path /system --depth 2", "r61", false},
		{admin + "get --path /system -e ascii", "Unimplemented desc = encoding ASCII", true},
		{admin + "get --path /system --model ttz-system", "use_models", true},
		{admin + "get --path /bgp", `Unimplemented desc = /: "bgp"`, true},
		{admin + "get --path '/interfaces/interface[name=eth9]'", "NotFound", true},

		{admin + "set --update-path " + mtu + "' --update-value 1400", "UPDATE", false},
		{
			admin + "set --update " + mtu + ":::uint:::1401' --update " + mtu + ":::float:::1402' --update " + mtu +
				":::ascii:::1403'",
			"UPDATE",
			false,
		},
		{admin + "get --path " + mtu + "'", "1403", false},
		{admin + "set --delete " + mtu + "'", "DELETE", false},
		{admin + "set --replace-path /system --replace-file $SYSTEM -e json_ietf", "REPLACE", false},
		{admin + "get" + name, "from-a-file", false},
		{admin + "set --request-file $REQUEST", "DELETE", false},
		{
			admin + "getset --get " + hostname + ` --condition true --update '"` + hostname +
				`"' --value '"got-and-set"'`,
			"UPDATE",
			false,
		},
		{
			admin + "set --update-path " + mtu + "' --update-value big",
			"InvalidArgument desc = /interfaces/interface[name=eth1]/config/mtu",
			true,
		},
		{admin + "set --update " + mtu + ":::bytes:::1'", "Unimplemented", true},
		{admin + "set --union-replace-path /system --union-replace-file $SYSTEM", "union_replace", true},
		{admin + "set --update-cli 'hostname x'", `origin "cli"`, true},

		{
			admin + "set --update-path " + hostname + " --update-value trial --commit-request --commit-id a",
			"UPDATE",
			false,
		},
		{admin + "set --commit-id a --rollback-duration 5m", "", false},
		{admin + "set --commit-cancel --commit-id a", "", false},
		{admin + "get" + name, "got-and-set", false},
		{
			admin + "set --update-path " + hostname +
				" --update-value kept --commit-request --commit-id b --rollback-duration 5m",
			"UPDATE",
			false,
		},
		{admin + "set --commit-confirm --commit-id b", "", false},

		{admin + "subscribe --mode once --gzip -e proto" + name, "kept", false},
		{admin + "subscribe --mode once --depth 2 --path /system --format event", "kept", false},
		{admin + "subscribe --mode once --qos 20" + name, "qos marking", true},
		{admin + "subscribe --mode once --history-snapshot 2026-01-01T00:00:00Z" + name, "history", true},
		{admin + "diff --ref $GNMIC_ADDRESS --compare $GNMIC_ADDRESS --sub" + name, "", false},

		{"-u admin -p wrong get" + name, "Unauthenticated", true},
		{admin + "--auth-scheme Basic get" + name, "kept", false},
		{"--token x get" + name, "tokens are not supported", true},
		{"-u monitor -p just-looking get" + name, "kept", false},
		{"-u monitor -p just-looking set --delete /system", "PermissionDenied", true},
		{"--tls-cert $CERT --tls-key $KEY set --update-path " + hostname + " --update-value by-alice", "UPDATE", false},
	} {
		out, err := r.gnmic(c.line, files...).CombinedOutput()
		failed := err != nil || strings.Contains(string(out), "rpc error")
		if failed != c.fails || !strings.Contains(string(out), c.want) {
			t.Errorf("gnmic %s: %v, want %q in\n%.2000s", c.line, err, c.want, out)
		}
	}
	r.wantHostname("by-alice", "by-alice")
}

func TestGnmicStreams(t *testing.T) {
	for _, flags := range []string{
		"",
		"--stream-mode on-change",
		"--stream-mode on-change --updates-only",
		"--stream-mode on-change --heartbeat-interval 100ms -e json_ietf",
		"--stream-mode sample --sample-interval 100ms -e proto",
		"--stream-mode sample --sample-interval 100ms --suppress-redundant --gzip",
	} {
		t.Run(flags, func(t *testing.T) {
			r := newRig(t, "testdata/edge.yaml")
			output := follow(t,
				r.gnmic("-u admin -p "+testPassword+" subscribe --format prototext --path "+hostname+" "+flags))
			output.until("sync_response")
			r.set(update(hostname, `"changed"`))
			output.until("changed")
			r.set(remove(hostname))
			output.until("delete")
		})
	}
}

// gnmic asks at a prompt which target and subscription to poll.
func TestGnmicPolls(t *testing.T) {
	r := newRig(t, "testdata/edge.yaml")
	command := r.gnmic("-u admin -p " + testPassword + " subscribe --mode poll --path " + hostname)
	keyboard := must(command.StdinPipe())
	output := follow(t, command)
	output.until("received sync response")
	r.set(update(hostname, `"changed"`))
	for _, prompt := range []string{"select target", "select subscription"} {
		output.until(prompt)
		must(keyboard.Write([]byte("\r")))
	}
	output.until("changed")
}
