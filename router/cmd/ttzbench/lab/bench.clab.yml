# The router under test, with three links to the load generator. A fourth
# leads to an FRR if there is a PEER, on which IS-IS is turned on later.
name: bench
topology:
  defaults:
    kind: linux
    exec: [ip route flush exact 0.0.0.0/0 dev eth0, "ip -6 route flush exact ::/0 dev eth0"]
  groups:
    host: {image: debian}
    ttzd:
      image: isis-ttz
      cmd: --metrics-listen 127.0.0.1:9187
      binds: [ttzd.yaml:/etc/ttzd/config.yaml:ro]
    frr:
      image: frr
      binds: [daemons:/etc/frr/daemons:ro, __clabNodeName__.conf:/etc/frr/frr.conf:ro]
  nodes:
    subject: {group: "${SUBJECT}"}
    load: {group: host}
    peer: {group: "${PEER:=host}"}
  links:
    - {endpoints: [subject:eth1, load:eth1], mtu: 1500}
    - {endpoints: [subject:eth2, load:eth2], mtu: 1500}
    - {endpoints: [subject:eth3, load:eth3], mtu: 1500}
    - {endpoints: [subject:eth4, peer:eth1], mtu: 1500}
