# The lab ttz600 for those without containerlab: zone 600 of six ttzd routers,
# six FRR routers around it, and the controller. See docs/containers.md.
#
#   docker compose up --detach
#   docker compose logs controller    # the link to its page
#   docker compose run --rm controller wait
#   docker compose run --rm controller migrate 600
#   docker compose run --rm controller verify 600
#   docker compose down --volumes
#
# Each link is a network. Docker attaches them in no fixed order, so LINKS lists
# a router's subnets as eth1, eth2 and so on, and name-links renames them.

x-router: &router
  sysctls: # only a privileged container can set these itself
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

x-ttzd: &ttzd
  <<: *router
  image: ${TTZ_IMAGE:-isis-ttz:latest}
  cap_add: [NET_ADMIN, NET_RAW]
  entrypoint: [/lab/compose/name-links, ttzd-start]
  healthcheck: {interval: 10s, start_period: 5m} # the controller waits for the first

x-frr: &frr
  <<: *router
  image: ${TTZ_FRR_IMAGE:-isis-ttz-frr:10}
  cap_add: [NET_ADMIN, NET_RAW, SYS_ADMIN]
  init: true
  entrypoint: [/lab/compose/name-links, /usr/lib/frr/docker-start]

x-volumes:
  - &tools ./lab/compose:/lab/compose:ro
  - &daemons ./lab/ttz600/frr/daemons:/etc/frr/daemons:ro
  - &vtysh ./lab/ttz600/frr/vtysh.conf:/etc/frr/vtysh.conf:ro

# The host has no address on a link, and so no route into the lab or out of it.
x-link: &link
  driver_opts:
    com.docker.network.bridge.inhibit_ipv4: "true"
    com.docker.network.bridge.enable_ip_masquerade: "false"

services:
  r61:
    <<: *ttzd
    build: {context: ., target: router}
    hostname: r61
    networks: [management, r61-r65, r61-r63, r61-r71, r15-r61]
    environment: {LINKS: 10.61.65.0/24 10.61.63.0/24 10.61.71.0/24 10.15.61.0/24}
    volumes: [*tools, "./lab/ttz600/ttzd/r61.yaml:/etc/ttzd/config.yaml:ro", "r61:/var/lib/ttzd"]
  r63:
    <<: *ttzd
    hostname: r63
    networks: [management, r63-r67, r61-r63, r63-r71, r29-r63]
    environment: {LINKS: 10.63.67.0/24 10.61.63.0/24 10.63.71.0/24 10.29.63.0/24}
    volumes: [*tools, "./lab/ttz600/ttzd/r63.yaml:/etc/ttzd/config.yaml:ro", "r63:/var/lib/ttzd"]
  r65:
    <<: *ttzd
    hostname: r65
    networks: [management, r61-r65, r65-r67, r65-r71, r15-r65, r17-r65, r23-r65]
    environment: {LINKS: 10.61.65.0/24 10.65.67.0/24 10.65.71.0/24 10.15.65.0/24 10.17.65.0/24 10.23.65.0/24}
    volumes: [*tools, "./lab/ttz600/ttzd/r65.yaml:/etc/ttzd/config.yaml:ro", "r65:/var/lib/ttzd"]
  r67:
    <<: *ttzd
    hostname: r67
    networks: [management, r65-r67, r63-r67, r67-r71, r25-r67, r31-r67]
    environment: {LINKS: 10.65.67.0/24 10.63.67.0/24 10.67.71.0/24 10.25.67.0/24 10.31.67.0/24}
    volumes: [*tools, "./lab/ttz600/ttzd/r67.yaml:/etc/ttzd/config.yaml:ro", "r67:/var/lib/ttzd"]
  r71:
    <<: *ttzd
    hostname: r71
    networks: [management, r61-r71, r63-r71, r65-r71, r67-r71, r71-r73]
    environment: {LINKS: 10.61.71.0/24 10.63.71.0/24 10.65.71.0/24 10.67.71.0/24 10.71.73.0/24}
    volumes: [*tools, "./lab/ttz600/ttzd/r71.yaml:/etc/ttzd/config.yaml:ro", "r71:/var/lib/ttzd"]
  r73:
    <<: *ttzd
    hostname: r73
    networks: [management, r71-r73]
    environment: {LINKS: 10.71.73.0/24}
    volumes: [*tools, "./lab/ttz600/ttzd/r73.yaml:/etc/ttzd/config.yaml:ro", "r73:/var/lib/ttzd"]
  r15:
    <<: *frr
    build: {context: ., target: frr}
    hostname: r15
    networks: [r15-r61, r15-r65, r15-r17]
    environment: {LINKS: 10.15.61.0/24 10.15.65.0/24 10.15.17.0/24}
    volumes: [*tools, *daemons, *vtysh, "./lab/ttz600/frr/r15.conf:/etc/frr/frr.conf:ro", "r15:/var/run/frr"]
  r17:
    <<: *frr
    hostname: r17
    networks: [r17-r65, r15-r17, r17-r23]
    environment: {LINKS: 10.17.65.0/24 10.15.17.0/24 10.17.23.0/24}
    volumes: [*tools, *daemons, *vtysh, "./lab/ttz600/frr/r17.conf:/etc/frr/frr.conf:ro", "r17:/var/run/frr"]
  r23:
    <<: *frr
    hostname: r23
    networks: [r23-r65, r17-r23, r23-r25]
    environment: {LINKS: 10.23.65.0/24 10.17.23.0/24 10.23.25.0/24}
    volumes: [*tools, *daemons, *vtysh, "./lab/ttz600/frr/r23.conf:/etc/frr/frr.conf:ro", "r23:/var/run/frr"]
  r25:
    <<: *frr
    hostname: r25
    networks: [r25-r67, r23-r25, r25-r31]
    environment: {LINKS: 10.25.67.0/24 10.23.25.0/24 10.25.31.0/24}
    volumes: [*tools, *daemons, *vtysh, "./lab/ttz600/frr/r25.conf:/etc/frr/frr.conf:ro", "r25:/var/run/frr"]
  r29:
    <<: *frr
    hostname: r29
    networks: [r29-r63, r29-r31]
    environment: {LINKS: 10.29.63.0/24 10.29.31.0/24}
    volumes: [*tools, *daemons, *vtysh, "./lab/ttz600/frr/r29.conf:/etc/frr/frr.conf:ro", "r29:/var/run/frr"]
  r31:
    <<: *frr
    hostname: r31
    networks: [r31-r67, r25-r31, r29-r31]
    environment: {LINKS: 10.31.67.0/24 10.25.31.0/24 10.29.31.0/24}
    volumes: [*tools, *daemons, *vtysh, "./lab/ttz600/frr/r31.conf:/etc/frr/frr.conf:ro", "r31:/var/run/frr"]

  # It has each ttzd's generated password and certificate, and each FRR's
  # sockets, from their volumes. It needs no privilege, and no access to Docker.
  controller:
    image: isis-ttz-controller:latest
    build: {context: ., target: controller}
    entrypoint: [ttzctl, --inventory, /lab/compose/inventory.yml]
    command: [serve, --listen, "0.0.0.0:8600"]
    environment: {TTZ_TOKEN: "${TTZ_TOKEN:-}"}
    ports: ["127.0.0.1:${TTZ_PORT:-8600}:8600"]
    networks: [management, page]
    sysctls: {net.ipv4.ip_forward: 0}
    depends_on:
      r61: {condition: service_healthy}
      r63: {condition: service_healthy}
      r65: {condition: service_healthy}
      r67: {condition: service_healthy}
      r71: {condition: service_healthy}
      r73: {condition: service_healthy}
    volumes:
      - *tools
      - r61:/routers/r61:ro
      - r63:/routers/r63:ro
      - r65:/routers/r65:ro
      - r67:/routers/r67:ro
      - r71:/routers/r71:ro
      - r73:/routers/r73:ro
      - r15:/routers/r15:ro
      - r17:/routers/r17:ro
      - r23:/routers/r23:ro
      - r25:/routers/r25:ro
      - r29:/routers/r29:ro
      - r31:/routers/r31:ro

volumes: {r61: {}, r63: {}, r65: {}, r67: {}, r71: {}, r73: {}, r15: {}, r17: {}, r23: {}, r25: {}, r29: {}, r31: {}}

networks:
  management: {internal: true}
  # Docker publishes no port from an internal network.
  page: {driver_opts: {com.docker.network.bridge.enable_ip_masquerade: "false"}}
  r61-r65: {<<: *link, ipam: {config: [subnet: 10.61.65.0/24]}}
  r65-r67: {<<: *link, ipam: {config: [subnet: 10.65.67.0/24]}}
  r63-r67: {<<: *link, ipam: {config: [subnet: 10.63.67.0/24]}}
  r61-r63: {<<: *link, ipam: {config: [subnet: 10.61.63.0/24]}}
  r61-r71: {<<: *link, ipam: {config: [subnet: 10.61.71.0/24]}}
  r63-r71: {<<: *link, ipam: {config: [subnet: 10.63.71.0/24]}}
  r65-r71: {<<: *link, ipam: {config: [subnet: 10.65.71.0/24]}}
  r67-r71: {<<: *link, ipam: {config: [subnet: 10.67.71.0/24]}}
  r71-r73: {<<: *link, ipam: {config: [subnet: 10.71.73.0/24]}}
  r15-r61: {<<: *link, ipam: {config: [subnet: 10.15.61.0/24]}}
  r15-r65: {<<: *link, ipam: {config: [subnet: 10.15.65.0/24]}}
  r29-r63: {<<: *link, ipam: {config: [subnet: 10.29.63.0/24]}}
  r17-r65: {<<: *link, ipam: {config: [subnet: 10.17.65.0/24]}}
  r23-r65: {<<: *link, ipam: {config: [subnet: 10.23.65.0/24]}}
  r25-r67: {<<: *link, ipam: {config: [subnet: 10.25.67.0/24]}}
  r31-r67: {<<: *link, ipam: {config: [subnet: 10.31.67.0/24]}}
  r15-r17: {<<: *link, ipam: {config: [subnet: 10.15.17.0/24]}}
  r17-r23: {<<: *link, ipam: {config: [subnet: 10.17.23.0/24]}}
  r23-r25: {<<: *link, ipam: {config: [subnet: 10.23.25.0/24]}}
  r25-r31: {<<: *link, ipam: {config: [subnet: 10.25.31.0/24]}}
  r29-r31: {<<: *link, ipam: {config: [subnet: 10.29.31.0/24]}}
