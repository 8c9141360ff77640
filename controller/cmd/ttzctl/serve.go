package main

import (
	"context"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"fmt"
	"log"
	"net"
	"net/url"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/web"
)

const tokenVariable = "TTZ_TOKEN"

type serveFlags struct {
	listen, tokenFile, certFile, keyFile string
	config                               web.Config
}

func serveCommand(out *console, loc *locator) *cobra.Command {
	var o serveFlags
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Serve a live page and a JSON API",
		Long: `Serve a page that shows the real topology beside what the outside sees, live,
and that plans, migrates and rolls back. It runs until Ctrl-C or SIGTERM.

Clients need a token: that of --token-file or $` + tokenVariable + `, or else a new one,
which is in the link that it prints.`,
		Example: `  sudo ttzctl serve -t lab/ttz600
  ttzctl serve -i routers.yml --listen :8600 --allow-host noc.example.net --tls-cert noc.crt --tls-key noc.key`,
		Args: arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error { return serve(cmd.Context(), out, loc, &o) },
	}
	flags := cmd.Flags()
	flags.StringVar(&o.listen, "listen", "127.0.0.1:8600",
		"the `ADDRESS` and port to listen on; port 0 is any that is free")
	flags.StringVar(&o.tokenFile, "token-file", "", "a `FILE` that holds the token")
	flags.StringSliceVar(&o.config.Hosts, "allow-host", nil,
		"a `NAME` under which it is reached, besides localhost and addresses; may repeat")
	flags.StringVar(&o.certFile, "tls-cert", "", "serve HTTPS with the certificate in `FILE`")
	flags.StringVar(&o.keyFile, "tls-key", "", "the `FILE` with that certificate's key")
	cmd.MarkFlagsRequiredTogether("tls-cert", "tls-key")
	viewpointFlags(loc, cmd, &o.config.From)
	return cmd
}

func serve(ctx context.Context, out *console, loc *locator, o *serveFlags) error {
	generated, err := o.complete()
	if err != nil {
		return err
	}
	inv, err := loc.loadInventory(ctx)
	if err != nil {
		return err
	}
	f := fabric.New(inv)
	defer f.Close()
	if _, err := f.Router(o.config.From.Router); err != nil && o.config.From.Router != "" {
		return fmt.Errorf("--from: %w", err)
	}
	o.config.Name = inv.Name
	o.config.Network = web.OnFabric(f)
	o.config.Log = log.New(logWriter{out}, "", log.LstdFlags)

	listener, err := net.Listen("tcp", o.listen)
	if err != nil {
		return fmt.Errorf("%w: choose another --listen", err)
	}
	address := *listener.Addr().(*net.TCPAddr)
	if !address.IP.IsLoopback() && o.config.TLS == nil {
		out.warn(fmt.Errorf("%s is not loopback, and without --tls-cert the token travels in the clear", o.listen))
	}
	if address.IP.IsUnspecified() {
		address.IP = net.IPv4(127, 0, 0, 1)
	}
	link := url.URL{Scheme: choose(o.config.TLS == nil, "http", "https"), Host: address.String(), Path: "/"}
	// The token goes in the fragment, which a browser sends to no server, and which the page removes.
	if generated {
		link.Fragment = "token=" + o.config.Token
	}
	announce := func() { out.say("Serving %s at %s", inv.Name, &link) }
	if err := out.result(map[string]string{"url": link.String()}, announce); err != nil {
		return errors.Join(err, listener.Close())
	}
	return web.Serve(ctx, listener, o.config)
}

// complete checks the flags, and reads the files that they name.
func (o *serveFlags) complete() (generatedToken bool, err error) {
	if o.config.From.Level > 2 {
		return false, fmt.Errorf("--level is %d: want 1 or 2", o.config.From.Level)
	}
	for _, name := range o.config.Hosts {
		if name == "" || strings.ContainsAny(name, ":/* ") {
			return false, fmt.Errorf("--allow-host is %q: want one host name, with no scheme or port", name)
		}
	}
	if o.certFile != "" {
		certificate, err := tls.LoadX509KeyPair(o.certFile, o.keyFile)
		if err != nil {
			return false, fmt.Errorf("--tls-cert and --tls-key: %w", err)
		}
		o.config.TLS = &tls.Config{Certificates: []tls.Certificate{certificate}}
	}
	token := os.Getenv(tokenVariable)
	source := "$" + tokenVariable
	if o.tokenFile != "" {
		text, err := os.ReadFile(o.tokenFile)
		if err != nil {
			return false, err
		}
		token = strings.TrimSpace(strings.TrimPrefix(string(text), "\uFEFF"))
		source = o.tokenFile
	} else if token == "" {
		token = rand.Text()
		generatedToken = true
	}
	if err := web.CheckToken(token); err != nil {
		return false, fmt.Errorf("%s: %w", source, err)
	}
	o.config.Token = token
	return generatedToken, nil
}

// logWriter sends a log to standard error, and escapes whatever could steer a terminal.
type logWriter struct{ out *console }

func (w logWriter) Write(line []byte) (int, error) {
	w.out.note("%s", strings.TrimSuffix(string(line), "\n"))
	return len(line), nil
}
