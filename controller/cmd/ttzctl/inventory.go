package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"go.yaml.in/yaml/v3"

	"isis-ttz/controller/internal/inventory"
	"isis-ttz/controller/internal/network"
)

func inventoryCommand(out *console, loc *locator) *cobra.Command {
	var gnmic bool
	cmd := &cobra.Command{
		Use:   "inventory",
		Short: "List the nodes, or print a gnmic configuration for them",
		Example: `  sudo ttzctl inventory
  (umask 077; sudo ttzctl inventory --gnmic > gnmic.yml)
  gnmic --config gnmic.yml get --path /system/state/hostname`,
		Args: arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			inv, err := loc.loadInventory(cmd.Context())
			if err != nil {
				return err
			}
			if gnmic {
				return printGnmic(cmd.Context(), out, inv)
			}
			return printInventory(out, inv)
		},
	}
	cmd.Flags().BoolVar(&gnmic, "gnmic", false,
		"print a gnmic configuration with every ttzd as a target, passwords included")
	return cmd
}

func printInventory(out *console, inv *inventory.Inventory) error {
	type node struct {
		Name    string       `json:"name"`
		Role    network.Role `json:"role"`
		Address string       `json:"address,omitempty"`
		PID     int          `json:"pid,omitempty"`
	}
	listed := struct {
		Name    string            `json:"name"`
		Runtime inventory.Runtime `json:"runtime"`
		Nodes   []node            `json:"nodes"`
	}{Name: inv.Name, Runtime: inv.Runtime}
	for _, n := range inv.Nodes {
		listed.Nodes = append(listed.Nodes, node{n.Name, n.Role, n.Address, n.PID})
	}
	return out.result(listed, func() {
		t := out.table("NODE", "ROLE", "GNMI", "PID")
		for _, n := range listed.Nodes {
			t.row(n.Name, n.Role, n.Address, unlessZero(n.PID))
		}
		t.end()
	})
}

// gnmicTarget has the names of gnmic's configuration file.
type gnmicTarget struct {
	Address    string `json:"address"               yaml:"address"`
	Username   string `json:"username"              yaml:"username"`
	Password   string `json:"password"              yaml:"password"`
	Insecure   bool   `json:"insecure,omitempty"    yaml:"insecure,omitempty"`
	SkipVerify bool   `json:"skip-verify,omitempty" yaml:"skip-verify,omitempty"`
	CA         string `json:"tls-ca,omitempty"      yaml:"tls-ca,omitempty"`
	Cert       string `json:"tls-cert,omitempty"    yaml:"tls-cert,omitempty"`
	Key        string `json:"tls-key,omitempty"     yaml:"tls-key,omitempty"`
}

func printGnmic(ctx context.Context, out *console, inv *inventory.Inventory) error {
	targets := map[string]gnmicTarget{}
	for _, n := range inv.Nodes {
		if n.Role != network.TTZD {
			continue
		}
		login, err := n.Login(ctx)
		if err != nil {
			return fmt.Errorf("%s: %w", n.Name, err)
		}
		targets[n.Name] = gnmicTarget{
			Address:  n.Address,
			Username: login.Username,
			Password: login.Password,
			Insecure: login.Plaintext,
			CA:       login.CAFile,
			Cert:     login.CertFile,
			Key:      login.KeyFile,
			// A certificate that ttzctl would pin is not verified, as gnmic cannot pin one.
			SkipVerify: !login.Plaintext && (login.SkipVerify || login.Pinned != nil),
		}
	}
	if len(targets) == 0 {
		return fmt.Errorf("%s has no ttzd", inv.Name)
	}
	config := map[string]map[string]gnmicTarget{"targets": targets}
	if out.json {
		return out.result(config, nil)
	}
	encoder := yaml.NewEncoder(out.stdout)
	encoder.SetIndent(2)
	return errors.Join(encoder.Encode(config), encoder.Close())
}
