package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/spf13/cobra"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/daemon"
	"isis-ttz/router/internal/pdu"
)

// checkResult is the verdict on one file, with enough of its content to know it by.
type checkResult struct {
	File  string `json:"file"`
	Valid bool   `json:"valid"`
	Error string `json:"error,omitempty"`

	Hostname   string     `json:"hostname,omitempty"`
	SystemID   string     `json:"system_id,omitempty"`
	Interfaces int        `json:"isis_interfaces,omitempty"`
	Zone       pdu.ZoneID `json:"zone,omitempty"`
	zoneName   string
}

func checkCommand() *cobra.Command {
	var management string
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "check FILE...",
		Short: "Validate startup configurations",
		Long: `Validate startup configurations as a start does, with no privileges and no effect.
An error names the file, the line and the path.

Exit status: 0 if all are valid, 1 if one is not, 2 if one cannot be read.`,
		Example: `  ttzd check --management-interface eth0 lab/ttz600/ttzd/*.yaml`,
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, files []string) error {
			var all []checkResult
			var code exitCodeError
			for _, file := range files {
				cfg, err := daemon.Check(file, config.InterfaceName(management))
				all = append(all, resultOf(file, cfg, err))
				if errors.As(err, new(*fs.PathError)) {
					code = exitUsage
				} else if err != nil {
					code = max(code, exitFailure)
				}
				if !asJSON {
					all[len(all)-1].print(cmd.OutOrStdout(), cmd.ErrOrStderr())
				}
			}
			if asJSON {
				if err := json.NewEncoder(cmd.OutOrStdout()).Encode(all); err != nil {
					return failed(err)
				}
			}
			return code
		},
	}
	cmd.Flags().StringVar(&management, "management-interface", "",
		"the `NAME` of an interface never to configure or route over")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print a JSON list, with an object for each file")
	return cmd
}

func resultOf(file string, cfg *config.Router, err error) checkResult {
	if err != nil {
		return checkResult{File: file, Error: err.Error()}
	}
	c := checkResult{File: file, Valid: true, Hostname: cfg.Hostname}
	if isis := cfg.ISIS; isis != nil {
		c.SystemID = isis.SystemID.String()
		c.Interfaces = len(isis.Circuits)
		if isis.Zone != nil {
			c.Zone = isis.Zone.ID
			c.zoneName = isis.Zone.Name()
		}
	}
	return c
}

func (c checkResult) print(stdout, stderr io.Writer) {
	if !c.Valid {
		fmt.Fprintln(stderr, c.Error)
		return
	}
	summary := "no IS-IS"
	if c.SystemID != "" {
		summary = fmt.Sprintf("system ID %s, IS-IS interfaces %d", c.SystemID, c.Interfaces)
	}
	if c.Hostname != "" {
		summary = fmt.Sprintf("host name %q, %s", c.Hostname, summary)
	}
	if c.Zone != 0 {
		summary += ", zone " + c.zoneName
	}
	fmt.Fprintf(stdout, "%s: valid (%s)\n", c.File, summary)
}
