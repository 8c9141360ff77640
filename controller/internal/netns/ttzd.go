package netns

import (
	"fmt"
	"net"
	"strconv"

	"github.com/google/shlex"
	"github.com/spf13/pflag"

	"isis-ttz/controller/internal/clab"
)

// TTZDFlags are those flags of a ttzd that say how to reach it, and where its files are.
type TTZDFlags struct {
	Config   string
	StateDir string
	// Username is empty for the default.
	Username     string
	PasswordFile string
	Plaintext    bool
	// Host and Port are those of the gNMI server. The host may be empty.
	Host, Port string
}

// FlagsOf returns the image's defaults, as a ttzd node's cmd changes them.
func FlagsOf(n *clab.Node) (f TTZDFlags, err error) {
	args, err := shlex.Split(n.Cmd)
	if err == nil {
		f, err = ParseFlags(args)
	}
	if err != nil {
		return f, fmt.Errorf("cmd: %w", err)
	}
	return f, nil
}

// ParseFlags returns the image's defaults, as a ttzd's arguments change them. The
// other flags are for ttzd to judge.
func ParseFlags(args []string) (TTZDFlags, error) {
	var f TTZDFlags
	flags := pflag.NewFlagSet("ttzd", pflag.ContinueOnError)
	flags.ParseErrorsAllowlist.UnknownFlags = true
	flags.Usage = func() {}
	flags.StringVar(&f.Config, "config", StartupFile, "")
	flags.StringVar(&f.StateDir, "state-dir", StateDir, "")
	flags.StringVar(&f.Username, "username", "", "")
	flags.StringVar(&f.PasswordFile, "password-file", "", "")
	flags.BoolVar(&f.Plaintext, "plaintext", false, "")
	listen := flags.String("listen", ":"+strconv.Itoa(Port), "")

	err := flags.Parse(args)
	if err != nil {
		return f, err
	}
	f.Host, f.Port, err = net.SplitHostPort(*listen)
	if port, _ := strconv.ParseUint(f.Port, 10, 32); err != nil || port < 1 || port > 0xffff {
		return f, fmt.Errorf("--listen is %q: want a port from 1 to 65535, as in :%d", *listen, Port)
	}
	return f, nil
}
