package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/sirupsen/logrus"
	"github.com/spf13/cobra"

	"isis-ttz/router/internal/daemon"
	"isis-ttz/router/internal/northbound"
)

func routerCommand() *cobra.Command {
	o := daemon.Options{Version: buildVersion()}
	level := choice{value: "info", among: []string{"error", "warning", "info", "debug"}}
	format := choice{value: "text", among: []string{"text", "json"}}
	cmd := &cobra.Command{
		Use:   "ttzd",
		Short: "An IS-IS router with Topology-Transparent Zones",
		Long: `ttzd is an IS-IS router with Topology-Transparent Zones, managed through gNMI.

It runs in the foreground, and logs to standard error. On SIGTERM it drains and stops.
On SIGUSR1 it ends for a graceful restart, and leaves its routes to the next ttzd.
It needs CAP_NET_ADMIN and CAP_NET_RAW, and turns forwarding on.

The gNMI password comes from --password-file, or else from $TTZ_PASSWORD, or else
it is generated once, into the file "password" of the state folder. A read-only user
exists if --read-only-password-file or $TTZ_READ_ONLY_PASSWORD gives it a password.`,
		Example: `  # Start empty, to be configured through gNMI
  ttzd

  # Start from a file, and keep out of the management network
  ttzd --config /etc/ttzd/config.yaml --management-interface eth0

  # Use your own certificate and password
  ttzd --tls-cert r1.crt --tls-key r1.key --password-file /run/secrets/gnmi

  # Ask clients for a certificate; that of alice may write, and the others read
  ttzd --tls-client-ca ca.pem --tls-client-writer alice`,
		Version:       o.Version,
		Args:          cobra.NoArgs,
		SilenceErrors: true,
		SilenceUsage:  true,
		RunE: func(cmd *cobra.Command, _ []string) error {
			log, err := newLogger(cmd.ErrOrStderr(), level.value, format.value)
			if err != nil {
				return err
			}
			o.Credentials.Password = os.Getenv("TTZ_PASSWORD")
			o.Credentials.ReadOnlyPassword = os.Getenv("TTZ_READ_ONLY_PASSWORD")
			ctx, stop := untilSignal(cmd.Context())
			defer stop()
			return failed(daemon.Run(ctx, o, log))
		},
	}

	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&o.ConfigFile, "config", "", "startup configuration, a YAML or JSON `FILE`")
	flags.StringVar(&o.StateDir, "state-dir", "/var/lib/ttzd", "the `DIR` for what survives a restart")
	flags.StringVar(&o.Listen, "listen", ":57400", "the `ADDR` of the gNMI server")
	loginFlags(cmd, &o.Credentials)
	flags.StringVar(&o.MetricsListen, "metrics-listen", "",
		"the `ADDR` at which to serve Prometheus metrics, with no login (default: none)")
	flags.StringVar((*string)(&o.Management), "management-interface", "",
		"the `NAME` of an interface never to configure or route over")
	flags.BoolVar(&o.NoKernelLabels, "no-kernel-labels", false, "advertise and compute MPLS labels, and install none")
	flags.Var(&level, "log-level", "what is logged, unless the configuration says")
	flags.Var(&format, "log-format", "how it is logged")

	// These fail only for a flag that does not exist.
	_ = cmd.MarkFlagDirname("state-dir")
	_ = cmd.RegisterFlagCompletionFunc("log-level",
		cobra.FixedCompletions(level.among, cobra.ShellCompDirectiveNoFileComp))
	_ = cmd.RegisterFlagCompletionFunc("log-format",
		cobra.FixedCompletions(format.among, cobra.ShellCompDirectiveNoFileComp))
	return cmd
}

func loginFlags(cmd *cobra.Command, o *northbound.CredentialOptions) {
	flags := cmd.Flags()
	flags.StringVar(&o.Username, "username", northbound.DefaultUsername, "the gNMI user's `NAME`")
	flags.StringVar(&o.PasswordFile, "password-file", "", "a `FILE` that holds the gNMI password")
	flags.StringVar(&o.ReadOnlyUsername, "read-only-username", northbound.DefaultReadOnlyUsername,
		"the `NAME` of a user who cannot Set")
	flags.StringVar(&o.ReadOnlyPasswordFile, "read-only-password-file", "", "a `FILE` that holds that user's password")
	flags.StringVar(&o.CertFile, "tls-cert", "", "the server's certificate, a PEM `FILE` (default: self-signed)")
	flags.StringVar(&o.KeyFile, "tls-key", "", "its private key, a PEM `FILE`")
	flags.StringVar(&o.ClientCAFile, "tls-client-ca", "",
		"ask clients for a certificate, signed by one in this PEM `FILE`")
	flags.StringArrayVar(&o.Writers, "tls-client-writer", nil,
		"the `NAME` in a client certificate that may Set, as that of --username may; may repeat")
	flags.BoolVar(&o.ClientCertOptional, "tls-client-optional", false,
		"let a client with no certificate log in by password")
	flags.BoolVar(&o.Plaintext, "plaintext", false, "serve gNMI without TLS")
	cmd.MarkFlagsRequiredTogether("tls-cert", "tls-key")
	cmd.MarkFlagsMutuallyExclusive("plaintext", "tls-cert")
	cmd.MarkFlagsMutuallyExclusive("plaintext", "tls-client-ca")
}

// untilSignal ends with the first SIGTERM, SIGINT or SIGUSR1; one of the first
// two then kills. The loss of a terminal or of the log's reader is no reason to
// stop routing.
func untilSignal(parent context.Context) (context.Context, func()) {
	signal.Ignore(syscall.SIGHUP, syscall.SIGPIPE)
	ctx, cancel := context.WithCancelCause(parent)
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGTERM, syscall.SIGINT, syscall.SIGUSR1)
	go func() {
		defer signal.Stop(signals)
		select {
		case s := <-signals:
			if s == syscall.SIGUSR1 {
				cancel(daemon.ErrRestart)
			}
			cancel(nil)
		case <-ctx.Done():
		}
	}()
	return ctx, func() { cancel(nil) }
}

func newLogger(out io.Writer, level, format string) (log *logrus.Logger, err error) {
	const timeFormat = "2006-01-02T15:04:05.000Z07:00"
	log = logrus.New()
	log.Out = out
	// The coloured form would print a message's control bytes as they are.
	log.Formatter = &logrus.TextFormatter{DisableColors: true, TimestampFormat: timeFormat}
	if format == "json" {
		log.Formatter = &logrus.JSONFormatter{TimestampFormat: timeFormat}
	}
	log.Level, err = logrus.ParseLevel(level)
	return log, err
}

// A choice is a flag that takes one of a few words.
type choice struct {
	value string
	among []string
}

func (c *choice) String() string { return c.value }

func (c *choice) Type() string { return strings.Join(c.among, "|") }

func (c *choice) Set(word string) error {
	word = strings.ToLower(word)
	if !slices.Contains(c.among, word) {
		return fmt.Errorf("it must be one of %s", strings.Join(c.among, ", "))
	}
	c.value = word
	return nil
}
