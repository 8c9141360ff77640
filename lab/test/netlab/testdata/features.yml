# Each feature of the device. A node's ID is the last byte of its loopback address.
#
#   leaf ==== r1 ---- frr ---- r2
#             |        |       |
#             +--------+-------+  two LANs, of which one is unnumbered
name: features
plugin: [ttzd]
provider: clab
module: [isis]
defaults.device: ttzd

addressing:
  loopback.ipv6: 2001:db8:ff::/48

nodes:
  r1:
    id: 1
    module: [isis, bfd]
    isis.type: level-1-2
    bfd: {min_tx: 900, min_rx: 800, multiplier: 20}
  r2:
    id: 2
    module: [isis, routing]
    isis.net: 49.0002.0000.cafe.0002.00
    isis.import: [connected, static]
    loopback.isis.metric: 5
    routing.static:
      - ipv4: 198.51.100.0/24
        nexthop.discard: true
      - ipv4: 203.0.113.0/24
        ipv6: 2001:db8:113::/48
        nexthop.node: plain
  frr:
    id: 3
    device: frr
  leaf:
    id: 4
    module: [isis, bfd]
    isis.type: level-1-2
    isis.af.ipv4: true
  plain:
    id: 5
    module: []

links:
  - interfaces: [r1, frr] # eth1 on both
    prefix: {ipv4: true, ipv6: true}
    isis.cost: 7
  - interfaces: [frr, r2] # eth2 on frr, eth1 on r2
    prefix.ipv6: 2001:db8:23::/64
    isis: {metric: 3, cost: 99, network_type: false}
  - interfaces: [r1, r2, frr] # eth2, eth2, eth3
    prefix: {ipv4: 10.2.0.0/24, ipv6: 2001:db8:2::/64}
    isis.metric: 40
    mtu: 1600
  - interfaces: [r1, r2, frr] # eth3, eth3, eth4
    prefix.ipv4: true
    isis.metric: 20
  - interfaces: [r1, leaf] # eth4, eth1
    name: "a: \"b\" # {{ c }} ${d} [é 😀]\nsystem: '0123'"
    prefix: {ipv4: 10.14.0.0/24, ipv6: 2001:db8:14::/64}
    isis: {type: level-1, bfd: true}
    mtu: 1400
  - interfaces: [r1, r2] # eth5, eth4
    prefix.ipv4: 10.12.0.0/24
    isis.passive: true
  - interfaces: [r1, r2] # eth6, eth5
    prefix.ipv4: 10.21.0.0/24
    shutdown: true
  - interfaces: [r2, plain] # eth6, eth1
    prefix: {ipv4: 10.25.0.0/24, ipv6: 2001:db8:25::/64}
    isis: false
