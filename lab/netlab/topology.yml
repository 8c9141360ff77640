# Three ttzd and one FRR in a ring, in level 2, with IPv4 and IPv6. Start it here with netlab up.
#
#   r1 ---- r2
#   |        |
#   frr ---- r3
name: ttzd
plugin: [ttzd]
provider: clab
module: [isis]
defaults.device: ttzd

addressing:
  loopback.ipv6: 2001:db8:ff::/48
  p2p.ipv6: 2001:db8:1::/48

nodes:
  r1:
  r2:
  r3:
  frr:
    device: frr

links:
  - r1-r2
  - r2-r3
  - r3-frr
  - interfaces: [frr, r1]
    isis.metric: 50 # so r1 and frr reach each other the long way round
