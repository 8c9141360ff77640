# What each ttzd node gets in containerlab's file, beside what netlab writes there.
labels:
  isis-ttz.router: ttzd
privileged: false
cap-add: [NET_ADMIN, NET_RAW]
sysctls: # an unprivileged ttzd cannot set these itself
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
credentials: {username: admin} # for SSH; ttzd generates its own password
binds:
  - __clabDir__/topology-data.json:/etc/ttzd/topology-data.json:ro # has the user's SSH keys
