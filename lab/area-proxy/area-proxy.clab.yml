# Area Proxy (RFC 9666): two leaf-spine fabrics, each a level-1 area behind one
# proxy, in a level-2 backbone of FRR. Both start configured, and still visible.
#
#   west -- fabric-a -- mid -- fabric-b -- east
#     `-------------- 100 -----------------'
#
#   ttzctl lab up          in network namespaces, with local ttzd and FRR
#   containerlab deploy    in containers
#
# The router with number N has system ID 0000.0000.00NN and loopbacks 10.255.0.N
# and 2001:db8:ff::N. The link between A and B is 10.A.B.0/24 and 2001:db8:A:B::/64.
name: area-proxy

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
      cmd: --no-kernel-labels # no router here sends a label, and only a privileged container could take one in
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
    west: {group: "${TTZ_OUTSIDE:=frr}"} # 1
    mid: {group: "${TTZ_OUTSIDE:=frr}"} # 2
    east: {group: "${TTZ_OUTSIDE:=frr}"} # 3
    a-spine1: {group: ttzd} # 11, the leader
    a-spine2: {group: ttzd} # 12, the next leader
    a-leaf1: {group: ttzd} # 13, an edge
    a-leaf2: {group: ttzd} # 14, an edge
    a-leaf3: {group: ttzd} # 15
    b-spine1: {group: ttzd} # 21, the leader
    b-spine2: {group: ttzd} # 22, the next leader
    b-leaf1: {group: ttzd} # 23, an edge
    b-leaf2: {group: ttzd} # 24, an edge
    b-leaf3: {group: ttzd} # 25

  # Every metric is 10, but that of the last link.
  links:
    # fabric-a
    - endpoints: [a-spine1:eth1, a-leaf1:eth1]
    - endpoints: [a-spine1:eth2, a-leaf2:eth1]
    - endpoints: [a-spine1:eth3, a-leaf3:eth1]
    - endpoints: [a-spine2:eth1, a-leaf1:eth2]
    - endpoints: [a-spine2:eth2, a-leaf2:eth2]
    - endpoints: [a-spine2:eth3, a-leaf3:eth2]
    # fabric-b
    - endpoints: [b-spine1:eth1, b-leaf1:eth1]
    - endpoints: [b-spine1:eth2, b-leaf2:eth1]
    - endpoints: [b-spine1:eth3, b-leaf3:eth1]
    - endpoints: [b-spine2:eth1, b-leaf1:eth2]
    - endpoints: [b-spine2:eth2, b-leaf2:eth2]
    - endpoints: [b-spine2:eth3, b-leaf3:eth2]
    # boundary links
    - endpoints: [west:eth1, a-leaf1:eth3]
    - endpoints: [mid:eth1, a-leaf2:eth3]
    - endpoints: [mid:eth2, b-leaf1:eth3]
    - endpoints: [east:eth1, b-leaf2:eth3]
    # the way around both
    - endpoints: [west:eth2, east:eth2]
