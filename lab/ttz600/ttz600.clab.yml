# The example of draft-ietf-lsr-isis-ttz-07: zone 600, among six FRR routers
# that know nothing of zones. It starts configured, and still visible.
#
#   ttzctl lab up          in network namespaces, with local ttzd and FRR
#   containerlab deploy    in containers
#
# Router rN has system ID 0000.0000.00NN and loopbacks 10.255.0.N and
# 2001:db8:ff::N. The link between rA and rB is 10.A.B.0/24 and 2001:db8:A:B::/64.
name: ttz600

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
      daemons: [isisd]
      startup-config: frr/__clabNodeName__.conf

  nodes:
    r61: {group: ttzd} # edge
    r63: {group: ttzd} # edge
    r65: {group: ttzd} # edge
    r67: {group: ttzd} # edge
    r71: {group: ttzd} # internal
    r73: {group: ttzd} # internal
    r15: &outside # TTZ_OUTSIDE=ttzd puts plain ttzd in the place of FRR
      group: ${TTZ_OUTSIDE:=frr}
    r17: *outside
    r23: *outside
    r25: *outside
    r29: *outside
    r31: *outside

  # The numbers are the metrics in the routers' configurations. The zone is dear
  # to cross, so r15 reaches r31 around it. Hidden, it is free, and draws that
  # path in: in one jump this could loop, so the migration takes several steps.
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
