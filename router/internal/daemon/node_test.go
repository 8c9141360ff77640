package daemon

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/openconfig/gnmi/proto/gnmi"
	"github.com/openconfig/ygot/ygot"
	"github.com/sirupsen/logrus"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/metadata"

	"isis-ttz/router/internal/driver"
	"isis-ttz/router/internal/kernel/kerneltest"
	"isis-ttz/router/internal/northbound"
)

// With this variable, the test binary is a router with those options.
const optionsVariable = "TTZ_TEST_ROUTER"

func TestMain(m *testing.M) {
	var o Options
	if json.Unmarshal([]byte(os.Getenv(optionsVariable)), &o) != nil {
		kerneltest.Main(m)
	}
	ctx, stop := context.WithCancelCause(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGTERM, syscall.SIGUSR1)
	go func() { stop(map[os.Signal]error{syscall.SIGUSR1: ErrRestart}[<-signals]) }()
	err := run(ctx, o, logrus.New(), driver.LeftoverTimes{Least: 3 * time.Second, Most: time.Minute})
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

const (
	instancePath = "/network-instances/network-instance[name=DEFAULT]"
	aftsPath     = instancePath + "/afts"
	isisPath     = instancePath + "/protocols/protocol[identifier=ISIS][name=DEFAULT]/isis"

	eth1Path        = isisPath + "/interfaces/interface[interface-id=eth1]"
	timersPath      = eth1Path + "/levels/level[level-number=2]/timers/config"
	flapsPath       = eth1Path + "/circuit-counters/state/adj-changes"
	loopbackIPsPath = "/interfaces/interface[name=lo]/subinterfaces/subinterface[index=0]/ipv4/addresses/address"
	hostnamePath    = "/system/config/hostname"
)

// eth1 is unnumbered, in effect: the two ends are in different subnets.
const configTemplate = `
interfaces:
  interface:
    - name: lo
      subinterfaces:
        subinterface:
          - index: 0
            ipv4: {addresses: {address: [{ip: 10.255.0.#, config: {prefix-length: 32}}]}}
            ipv6: {addresses: {address: [{ip: "2001:db8:ff::#", config: {prefix-length: 128}}]}}
    - name: eth1
      subinterfaces:
        subinterface:
          - index: 0
            ipv4: {addresses: {address: [{ip: 10.0.#.1, config: {prefix-length: 24}}]}}
network-instances:
  network-instance:
    - name: DEFAULT
      protocols:
        protocol:
          - identifier: ISIS
            name: DEFAULT
            isis:
              global:
                config: {net: 49.0001.0000.0000.000#.00, level-capability: LEVEL_2}
              interfaces:
                interface:
                  - interface-id: lo
                  - interface-id: eth1
                    config: {circuit-type: POINT_TO_POINT}
`

// A node is a network namespace that outlives the routers that run in it. Its
// eth0 leads to the test's own namespace.
type node struct {
	t       testing.TB
	pid     string // of the process that holds the namespace
	options Options
	router  *exec.Cmd
	logFile string
	client  gnmi.GNMIClient
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func spawn(t testing.TB, cmd *exec.Cmd, cloneFlags uintptr) {
	t.Helper()
	cmd.SysProcAttr = &syscall.SysProcAttr{Cloneflags: cloneFlags, Pdeathsig: syscall.SIGKILL}
	must(t, cmd.Start())
	t.Cleanup(func() {
		_ = cmd.Process.Kill() // it may have ended
		_ = cmd.Wait()
	})
}

func newNode(t testing.TB, number string) *node {
	t.Helper()
	dir := t.TempDir()
	holder := exec.Command("sleep", "infinity")
	spawn(t, holder, syscall.CLONE_NEWNET)
	n := &node{t: t, pid: strconv.Itoa(holder.Process.Pid), logFile: filepath.Join(dir, "log"), options: Options{
		ConfigFile:    filepath.Join(dir, "config.yaml"),
		StateDir:      filepath.Join(dir, "state"),
		Listen:        "10.99." + number + ".2:57400",
		MetricsListen: "10.99." + number + ".2:9187",
		Management:    "eth0",
		Credentials:   northbound.CredentialOptions{Username: "admin", Password: "for this test", Plaintext: true},
	}}
	must(t, os.WriteFile(n.options.ConfigFile, []byte(strings.ReplaceAll(configTemplate, "#", number)), 0o600))
	kerneltest.IP(t,
		"link add name to"+number+" up type veth peer name eth0 netns "+n.pid,
		"address add 10.99."+number+".1/24 dev to"+number)
	n.ip("address add 10.99." + number + ".2/24 dev eth0")
	n.ip("link set eth0 up")

	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("the log of router %s:\n%s", number, n.log())
		}
	})
	return n
}

func (n *node) dial(options ...grpc.DialOption) gnmi.GNMIClient {
	options = append(options, grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithNoProxy())
	conn, err := grpc.NewClient(n.options.Listen, options...)
	must(n.t, err)
	n.t.Cleanup(func() { conn.Close() })
	return gnmi.NewGNMIClient(conn)
}

func (n *node) inside(command ...string) []string {
	return append([]string{"nsenter", "--net=/proc/" + n.pid + "/ns/net"}, command...)
}

func (n *node) ip(line string) string {
	n.t.Helper()
	return kerneltest.Run(n.t, n.inside(strings.Fields("ip "+line)...)...)
}

func (n *node) command(o Options) *exec.Cmd {
	options, err := json.Marshal(o)
	must(n.t, err)
	self, err := os.Executable()
	must(n.t, err)
	args := n.inside(self)
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Env = append(os.Environ(), optionsVariable+"="+string(options))
	return cmd
}

func (n *node) start() {
	n.t.Helper()
	log, err := os.Create(n.logFile)
	must(n.t, err)
	defer log.Close()
	n.router = n.command(n.options)
	n.router.Stderr = log
	spawn(n.t, n.router, 0)
	n.await(n.log, "ttzd is running", true)
	n.client = n.dial()
}

func (n *node) stop(signal syscall.Signal) error {
	must(n.t, n.router.Process.Signal(signal))
	return n.router.Wait()
}

func (n *node) log() string {
	b, _ := os.ReadFile(n.logFile)
	return string(b)
}

func (n *node) routes() string {
	return n.ip("route show protocol 187") + n.ip("-6 route show protocol 187")
}

func (n *node) await(read func() string, part string, present bool) {
	n.t.Helper()
	kerneltest.Eventually(n.t, func() error {
		if got := read(); strings.Contains(got, part) != present {
			return fmt.Errorf("want %q to be present=%t in\n%s", part, present, got)
		}
		return nil
	})
}

func (n *node) request(path string) (context.Context, *gnmi.Path) {
	p, err := ygot.StringToStructuredPath(path)
	must(n.t, err)
	c := n.options.Credentials
	return metadata.AppendToOutgoingContext(n.t.Context(), "username", c.Username, "password", c.Password), p
}

// getter reads a path as JSON, or else the error.
func (n *node) getter(path string) func() string {
	return func() string {
		ctx, p := n.request(path)
		reply, err := n.client.Get(ctx, &gnmi.GetRequest{Path: []*gnmi.Path{p}, Encoding: gnmi.Encoding_JSON_IETF})
		if err != nil {
			return err.Error()
		}
		var all []byte
		for _, notification := range reply.GetNotification() {
			for _, update := range notification.GetUpdate() {
				all = append(all, update.GetVal().GetJsonIetfVal()...)
			}
		}
		return string(all)
	}
}

func (n *node) set(path, value string) error {
	ctx, updates := n.updates(path, value)
	_, err := n.client.Set(ctx, &gnmi.SetRequest{Update: updates})
	return err
}

func (n *node) updates(path, value string) (context.Context, []*gnmi.Update) {
	ctx, p := n.request(path)
	typed := &gnmi.TypedValue{Value: &gnmi.TypedValue_JsonIetfVal{JsonIetfVal: []byte(value)}}
	return ctx, []*gnmi.Update{{Path: p, Val: typed}}
}
