package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/inventory"
	"isis-ttz/controller/internal/yamlfile"
)

// Where the router's image looks for the keys that may log in.
const (
	// authorizedKeysFile is in OpenSSH's format.
	authorizedKeysFile = "/etc/ttzd/authorized_keys"
	// topologyDataFile is containerlab's, and has the keys of the user who deployed the lab.
	topologyDataFile = "/etc/ttzd/topology-data.json"
)

// imageCommand has what the scripts and the sshd of the router's image call.
func imageCommand(out *console) *cobra.Command {
	cmd := group("image", "Serve the scripts of the router's image", &cobra.Command{
		Use:     "ssh-keys",
		Short:   "Print the public keys that may log in",
		Example: "  ttzctl image ssh-keys",
		Args:    arguments(0, 0),
		RunE: func(*cobra.Command, []string) error {
			printSSHKeys(out)
			return nil
		},
	}, &cobra.Command{
		Use:     "ssh-password",
		Short:   "Print the gNMI password of the ttzd on this machine",
		Example: "  ttzctl image ssh-password",
		Args:    arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			return printLocalPassword(cmd.Context(), out)
		},
	})
	cmd.Hidden = true
	return cmd
}

// printSSHKeys only warns of a file that is broken: if it failed, sshd would ignore the other file's keys too.
func printSSHKeys(out *console) {
	warn := func(err error) {
		if !errors.Is(err, fs.ErrNotExist) {
			out.warn(err)
		}
	}
	if text, err := yamlfile.Read(authorizedKeysFile); err != nil {
		warn(err)
	} else {
		fmt.Fprintf(out.stdout, "%s\n", text)
	}

	text, err := yamlfile.Read(topologyDataFile)
	if err != nil {
		warn(err)
		return
	}
	var data struct {
		Keys []string `json:"ssh-pub-keys"`
	}
	// The file is empty until containerlab has deployed the last node.
	if err := json.Unmarshal(text, &data); err != nil && len(text) > 0 {
		warn(fmt.Errorf("%s: %w", topologyDataFile, err))
	}
	for _, key := range data.Keys {
		out.say("%s", key)
	}
}

func printLocalPassword(ctx context.Context, out *console) error {
	local := inventory.Local()
	if local == nil {
		return errors.New("no ttzd has been started on this machine")
	}
	login, err := local.Nodes[0].Login(ctx)
	if err != nil {
		return err
	}
	out.say("%s", login.Password)
	return nil
}
