# One half of ttz600, for the host "west". Its links to the other half, in
# east.clab.yml, are VXLAN tunnels to the address in TTZ_EAST. See docs/containers.md.
name: west

mgmt: {network: clab-west, ipv4-subnet: 172.20.21.0/24, ipv4-gw: 172.20.21.1}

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
        - ../ttz600/ttzd/__clabNodeName__.yaml:/etc/ttzd/config.yaml:ro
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
        - ../ttz600/frr/daemons:/etc/frr/daemons:ro
        - ../ttz600/frr/vtysh.conf:/etc/frr/vtysh.conf:ro
        - ../ttz600/frr/__clabNodeName__.conf:/etc/frr/frr.conf:ro
    frr-kind: # the same FRR as containerlab's kind frr: TTZ_OUTSIDE=frr-kind
      kind: frr
      image: ${TTZ_FRR_IMAGE:=isis-ttz-frr:10}
      privileged: false
      cap-add: [NET_ADMIN, NET_RAW, SYS_ADMIN]
      sysctls: *sysctls
      exec: *exec
      daemons: [isisd]
      startup-config: ../ttz600/frr/__clabNodeName__.conf

  nodes:
    r61: {group: ttzd, ports: ["127.0.0.1:57461:57400"]}
    r63: {group: ttzd, ports: ["127.0.0.1:57463:57400"]}
    r71: {group: ttzd, ports: ["127.0.0.1:57471:57400"]}
    r73: {group: ttzd, ports: ["127.0.0.1:57473:57400"]}
    r15: {group: "${TTZ_OUTSIDE:=frr}"}
    r29: {group: "${TTZ_OUTSIDE:=frr}"}

  links:
    - endpoints: [r63:eth2, r61:eth2]
    - endpoints: [r71:eth1, r61:eth3]
    - endpoints: [r71:eth2, r63:eth3]
    - endpoints: [r71:eth5, r73:eth1]
    - endpoints: [r15:eth1, r61:eth4]
    - endpoints: [r29:eth1, r63:eth4]
    # The VNI of the link between rA and rB is AB.
    - {type: vxlan, remote: "${TTZ_EAST}", vni: 6165, mtu: 1500, endpoint: {node: r61, interface: eth1}}
    - {type: vxlan, remote: "${TTZ_EAST}", vni: 6367, mtu: 1500, endpoint: {node: r63, interface: eth1}}
    - {type: vxlan, remote: "${TTZ_EAST}", vni: 6571, mtu: 1500, endpoint: {node: r71, interface: eth3}}
    - {type: vxlan, remote: "${TTZ_EAST}", vni: 6771, mtu: 1500, endpoint: {node: r71, interface: eth4}}
    - {type: vxlan, remote: "${TTZ_EAST}", vni: 1565, mtu: 1500, endpoint: {node: r15, interface: eth2}}
    - {type: vxlan, remote: "${TTZ_EAST}", vni: 1517, mtu: 1500, endpoint: {node: r15, interface: eth3}}
    - {type: vxlan, remote: "${TTZ_EAST}", vni: 2931, mtu: 1500, endpoint: {node: r29, interface: eth2}}
