package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"isis-ttz/router/internal/capture"
	"isis-ttz/router/internal/pdu"
)

func decodeCommand() *cobra.Command {
	o := capture.Options{ZoneCodes: pdu.DefaultZoneCodes()}
	cmd := &cobra.Command{
		Use:   "decode FILE",
		Short: "Print the IS-IS in a packet capture",
		Long: fmt.Sprintf(`Print the IS-IS in a pcap or pcapng file, zone TLVs included. "-" is standard input.

Link types: Ethernet (with VLAN tags), Linux cooked, raw IP, Cisco HDLC and Juniper.
Tunnels: GRE, and VXLAN to UDP port %d or %d, over IPv4 and IPv6 and up to %d deep.
A TLV that ttzd does not know is printed raw.`, capture.VXLANPort, capture.LinuxVXLANPort, capture.MaxTunnels),
		Example: `  ttzd decode boundary.pcap

  # The LSPs that have a wrong checksum
  ttzd decode --json boundary.pcap | jq 'select(.checksum_ok == false)'

  # Follow a link
  tcpdump -U -w - -i eth1 | ttzd decode -`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if z := o.ZoneCodes; z.Zone == z.Virtual || z.Zone.Known() || z.Virtual.Known() {
				return fmt.Errorf("the zone TLV types %d and %d must differ, and be no standard TLV's",
					z.Zone, z.Virtual)
			}
			return failed(decode(cmd, args[0], o))
		},
	}
	flags := cmd.Flags()
	flags.BoolVar(&o.JSON, "json", false, "print one JSON object a line and PDU")
	flags.Uint16Var(&o.VXLANPort, "vxlan-port", 0, "take UDP to this `PORT` for VXLAN too")
	flags.Uint8Var((*uint8)(&o.ZoneCodes.Zone), "zone-tlv-type", uint8(o.ZoneCodes.Zone),
		"the `TYPE` of the Zone ID TLV")
	flags.Uint8Var((*uint8)(&o.ZoneCodes.Virtual), "virtual-node-tlv-type", uint8(o.ZoneCodes.Virtual),
		"the `TYPE` of the virtual node's TLV")
	return cmd
}

func decode(cmd *cobra.Command, path string, o capture.Options) error {
	in := cmd.InOrStdin()
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		defer file.Close()
		in = file
	}
	o.Note = func(note string) { cmd.PrintErrf("ttzd: %s: %s\n", path, note) }
	if err := capture.Decode(cmd.OutOrStdout(), in, o); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}
