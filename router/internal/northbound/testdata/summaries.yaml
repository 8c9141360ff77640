# What neither the mesh of full.yaml nor the plain proxy of proxy.yaml can have.
network-instances:
  network-instance:
    - name: DEFAULT
      protocols:
        protocol:
          - identifier: ISIS
            name: DEFAULT
            isis:
              global:
                config: {net: 49.0001.0000.0000.0061.00}
              zones:
                zone:
                  - zone-id: 600
                    config: {model: node, summaries: [10.8.0.0/16, "2001:db8:8::/48"]}
