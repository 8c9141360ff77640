# The network of lab ttz600 as AS 65000, which carries traffic between two FRR
# routers in systems of their own:
#
#   x1  AS 65001  192.0.2.0/24     2001:db8:a1::/48  at r61 and r63
#   x2  AS 65002  198.51.100.0/24  2001:db8:a2::/48  at r65 and r67
#
# Every router has an iBGP session with each of those four exits, and takes the
# nearest. The exits give x1 and x2 their IS-IS metric as the MED.
name: bgp

topology:
  defaults:
    kind: linux

  groups:
    ttzd:
      image: ${TTZ_IMAGE:=isis-ttz:latest}
      labels:
        isis-ttz.router: ttzd
      privileged: false
      cap-add: [NET_ADMIN, NET_RAW]
      sysctls: &sysctls # an unprivileged container cannot set these itself
        net.ipv4.ip_forward: 1
        net.ipv4.conf.all.rp_filter: 0
        net.ipv4.conf.default.rp_filter: 0
        net.ipv4.conf.all.send_redirects: 0
        net.ipv4.conf.default.send_redirects: 0
        net.ipv4.conf.all.promote_secondaries: 1
        net.ipv4.conf.all.ignore_routes_with_linkdown: 1
        net.ipv6.conf.all.disable_ipv6: 0
        net.ipv6.conf.all.forwarding: 1
        net.ipv6.conf.all.ignore_routes_with_linkdown: 1
        net.ipv6.conf.default.accept_dad: 0
      exec: &exec # no lab traffic leaves by the management network
        - ip route flush exact 0.0.0.0/0 dev eth0
        - ip -6 route flush exact ::/0 dev eth0
      credentials: {username: admin}
      binds:
        - ttzd/__clabNodeName__.yaml:/etc/ttzd/config.yaml:ro
        - __clabDir__/topology-data.json:/etc/ttzd/topology-data.json:ro # it has your SSH keys
        - __clabDir__/.tls/ca:/var/lib/containerlab # the state outlives a redeploy here
      stages: # as a variable in this file, the password would be in a file that anyone can read
        create:
          exec:
            - target: host
              command: >-
                sh -c 'printenv TTZ_PASSWORD | install -Tm 600 /dev/stdin "$0"'
                "__clabDir__/.tls/ca/ttzd-__clabNodeName__.password"
    frr:
      image: ${TTZ_FRR_IMAGE:=isis-ttz-frr:10}
      labels:
        isis-ttz.router: frr
      privileged: false
      cap-add: [NET_ADMIN, NET_RAW, SYS_ADMIN]
      sysctls: *sysctls
      exec: *exec
      binds:
        - frr/daemons:/etc/frr/daemons:ro
        - frr/vtysh.conf:/etc/frr/vtysh.conf:ro
        - frr/__clabNodeName__.conf:/etc/frr/frr.conf:ro
    frr-kind: # the same FRR as containerlab's kind frr: TTZ_OUTSIDE=frr-kind
      kind: frr
      image: ${TTZ_FRR_IMAGE:=isis-ttz-frr:10}
      privileged: false
      cap-add: [NET_ADMIN, NET_RAW, SYS_ADMIN]
      sysctls: *sysctls
      exec: *exec
      daemons: [bgpd, isisd]
      startup-config: frr/__clabNodeName__.conf

  nodes:
    r61: {group: ttzd} # edge
    r63: {group: ttzd} # edge
    r65: {group: ttzd} # edge
    r67: {group: ttzd} # edge
    r71: {group: ttzd} # internal
    r73: {group: ttzd} # internal
    r15: {group: "${TTZ_OUTSIDE:=frr}"}
    r17: {group: "${TTZ_OUTSIDE:=frr}"}
    r23: {group: "${TTZ_OUTSIDE:=frr}"}
    r25: {group: "${TTZ_OUTSIDE:=frr}"}
    r29: {group: "${TTZ_OUTSIDE:=frr}"}
    r31: {group: "${TTZ_OUTSIDE:=frr}"}
    x1: {group: "${TTZ_OUTSIDE:=frr}"}
    x2: {group: "${TTZ_OUTSIDE:=frr}"}

  # The numbers are the IS-IS metrics in the routers' configurations.
  links:
    # zone links
    - endpoints: [r61:eth1, r65:eth1] # 40
    - endpoints: [r65:eth2, r67:eth1] # 40
    - endpoints: [r67:eth2, r63:eth1] # 40
    - endpoints: [r63:eth2, r61:eth2] # 40
    - endpoints: [r71:eth1, r61:eth3] # 30
    - endpoints: [r71:eth2, r63:eth3] # 30
    - endpoints: [r71:eth3, r65:eth3] # 30
    - endpoints: [r71:eth4, r67:eth3] # 30
    - endpoints: [r71:eth5, r73:eth1] # 10
    # boundary links
    - endpoints: [r15:eth1, r61:eth4] # 10
    - endpoints: [r15:eth2, r65:eth4] # 10
    - endpoints: [r29:eth1, r63:eth4] # 10
    - endpoints: [r17:eth1, r65:eth5] # 10
    - endpoints: [r23:eth1, r65:eth6] # 10
    - endpoints: [r25:eth1, r67:eth4] # 10
    - endpoints: [r31:eth1, r67:eth5] # 10
    # outside links
    - endpoints: [r15:eth3, r17:eth2] # 10
    - endpoints: [r17:eth3, r23:eth2] # 10
    - endpoints: [r23:eth3, r25:eth2] # 10
    - endpoints: [r25:eth3, r31:eth2] # 10
    - endpoints: [r29:eth2, r31:eth3] # 10
    # eBGP
    - endpoints: [x1:eth1, r61:eth5]
    - endpoints: [x1:eth2, r63:eth5]
    - endpoints: [x2:eth1, r65:eth7]
    - endpoints: [x2:eth2, r67:eth6]
