# The netlab device ttzd. netlab refuses a module or a feature that is not listed here.
devices:
  ttzd:
    description: ttzd, an IS-IS router with Topology-Transparent Zones
    interface_name: eth{ifindex}
    loopback_interface_name: lo{ifindex or ""}
    mgmt_if: eth0
    role: router
    mtu: 1500 # as netlab's FRR has; containerlab's own is 9500
    graphite.icon: router
    group_vars:
      netlab_device_type: ttzd
      ansible_network_os: ttzd
    clab:
      image: isis-ttz:latest
      build: Run "make image" in a clone of isis-ttz.
      node:
        kind: linux # container.yml has the rest
      node_config:
        initial: /etc/ttzd/config.yaml:ro
      group_vars:
        ansible_connection: docker
        ansible_user: root
        docker_shell: ttzctl shell # netlab connect adds -c and the command, if there is one
    features:
      initial:
        ipv4.unnumbered: true
        ipv6.lla: true
        min_mtu: 576
        reload: false
        roles: [router]
      bfd: true
      isis:
        circuit_type: true
        import: [connected, static, no_policy]
        unnumbered: {ipv4: true, ipv6: true, network: true}
      routing:
        static.discard: true
