package inventory

import (
	"context"
	"net"
	"os"
	"strconv"
	"strings"

	"isis-ttz/controller/internal/netns"
	"isis-ttz/controller/internal/network"
)

// LocalName is what the router on this machine is called.
const LocalName = "local"

// What the entry point of the router's image leaves for ttzctl.
const (
	// argumentsFile has the arguments of ttzd, each ended by a zero byte.
	argumentsFile = "/run/ttzd/arguments"
	// refusalFile says why ttzd does not start, for as long as it does not.
	refusalFile = "/run/ttzd/refusal"

	// handedOverPasswordFile has the lab's TTZ_PASSWORD, if it had one.
	handedOverPasswordFile = "/run/ttzd/password"
)

// Local returns the ttzd on this machine, or nil if none has ever been started here.
func Local() *Inventory {
	_, errState := os.Stat(netns.StateDir)
	arguments, errArguments := os.ReadFile(argumentsFile)
	if errState != nil && errArguments != nil {
		return nil
	}
	node := localNode(strings.Split(string(arguments), "\x00"))
	return &Inventory{Name: "this machine", Runtime: External, Nodes: []*Node{node}}
}

func localNode(arguments []string) *Node {
	node := &Node{Name: LocalName, Role: network.TTZD, Shell: prefixShell{}, Local: true, login: labLogin(os.Environ())}
	host := "127.0.0.1"
	port := strconv.Itoa(netns.Port)
	// Arguments that cannot be parsed start no ttzd, so they change nothing here.
	if flags, err := netns.ParseFlags(arguments); err == nil {
		node.useFlags(flags)
		port = flags.Port
		if flags.Host != "" && !net.ParseIP(flags.Host).IsUnspecified() {
			host = flags.Host
		}
	}
	node.Address = net.JoinHostPort(host, port)
	return node
}

// Refusal returns why the ttzd in a container refuses to start, or "".
func (n *Node) Refusal(ctx context.Context) string {
	return string(n.readFirst(ctx, refusalFile))
}
