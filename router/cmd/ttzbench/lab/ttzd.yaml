system: {config: {hostname: subject}}

interfaces:
  interface:
    - {name: eth1, subinterfaces: {subinterface: {index: 0, ipv4: {addresses: {address: {ip: 192.0.2.2, config: {prefix-length: 31}}}}}}}
    - {name: eth2, subinterfaces: {subinterface: {index: 0, ipv4: {addresses: {address: {ip: 192.0.2.4, config: {prefix-length: 31}}}}}}}
    - {name: eth3, subinterfaces: {subinterface: {index: 0, ipv4: {addresses: {address: {ip: 192.0.2.6, config: {prefix-length: 31}}}}}}}
    - {name: eth4, subinterfaces: {subinterface: {index: 0, ipv4: {addresses: {address: {ip: 192.0.2.8, config: {prefix-length: 31}}}}}}}

network-instances:
  network-instance:
    - name: DEFAULT
      protocols:
        protocol:
          - identifier: ISIS
            name: DEFAULT
            isis:
              global:
                config: {net: 49.0001.0000.0000.0001.00, level-capability: LEVEL_2}
                timers:
                  spf:
                    config: {spf-first-interval: 0, spf-second-interval: 0, spf-hold-interval: 0}
                  lsp-generation:
                    config: {lsp-first-wait-interval: 0, lsp-second-wait-interval: 0, lsp-max-wait-interval: 0}
              interfaces:
                interface:
                  - &link
                    interface-id: eth1
                    config: {circuit-type: POINT_TO_POINT}
                    levels: {level: {level-number: 2, timers: {config: {hello-interval: 1, hello-multiplier: 30}}}}
                  - {<<: *link, interface-id: eth2}
                  - {<<: *link, interface-id: eth3}
                  - {<<: *link, interface-id: eth4}
