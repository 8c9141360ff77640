# The router image: ttzd, ttzctl and the tools of a lab node. See docs/containers.md.
#
#   docker build --tag isis-ttz .
#   docker buildx build --platform linux/amd64,linux/arm64 .

ARG GO_IMAGE=golang:1.26
ARG BASE_IMAGE=debian:13-slim

# Debian's FRR, unmodified, for the routers around a zone: docker build --target frr.
# Its package needs a sysusers, and would otherwise bring all of systemd.
FROM ${BASE_IMAGE} AS frr
RUN apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
        systemd-standalone-sysusers frr iproute2 iputils-ping procps tcpdump tini traceroute \
    && rm -rf /var/lib/apt/lists/* /var/cache/apt/*.bin /var/cache/apt/archives/*.deb
# FRR's own image starts from the same path, so either can take the other's place.
COPY lab/standin/frr-start /usr/lib/frr/docker-start
ENTRYPOINT ["tini", "--"]
CMD ["/usr/lib/frr/docker-start"]

# Go cross-compiles, so this stage runs natively whatever the target is.
FROM --platform=${BUILDPLATFORM:-linux} ${GO_IMAGE} AS build
ENV CGO_ENABLED=0 GOFLAGS=-trimpath GOTOOLCHAIN=auto
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
ARG TARGETARCH
ENV GOARCH=${TARGETARCH}
# The large dependencies get a layer that a change of our code leaves in the cache.
RUN go build github.com/openconfig/ygot/ytypes github.com/vishvananda/netlink google.golang.org/grpc github.com/osrg/gobgp/v4/pkg/server
COPY . .
ARG VERSION=devel
RUN go build -ldflags "-s -w -X main.version=${VERSION}" -o /out/ ./router/cmd/ttzd ./controller/cmd/ttzctl

# The controller of docker-compose.yml, which reads FRR with vtysh.
FROM frr AS controller
COPY --from=build /out/ttzctl /usr/local/bin/
EXPOSE 8600
ENTRYPOINT ["ttzctl"]
CMD ["serve", "--listen", "0.0.0.0:8600"]

FROM ${BASE_IMAGE} AS router
# The host keys that OpenSSH's package makes go at once: each container makes its own.
# The user admin has no password until ttzd-ssh gives it one.
RUN apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
        systemd-standalone-sysusers iproute2 iputils-ping openssh-server procps tcpdump traceroute \
    && rm -rf /etc/ssh/ssh_host_* /var/lib/apt/lists/* /var/cache/apt/*.bin /var/cache/apt/archives/*.deb \
    && useradd --create-home --user-group --password '*' --shell /usr/local/bin/ttzd-cli admin
COPY --from=build /out/ /usr/local/bin/
COPY router/packaging/image/ttzd-start router/packaging/image/ttzd-ssh router/packaging/image/ttzd-cli /usr/local/bin/
COPY router/packaging/image/sshd_config /etc/ssh/
COPY yang/modules/*.yang /usr/share/yang/modules/isis-ttz/
COPY LICENSE /usr/share/doc/isis-ttz/

ARG VERSION=devel
ARG REVISION=unknown
LABEL org.opencontainers.image.title="isis-ttz" \
      org.opencontainers.image.description="An IS-IS router with Topology-Transparent Zones" \
      org.opencontainers.image.licenses="Apache-2.0" \
      org.opencontainers.image.version="${VERSION}" \
      org.opencontainers.image.revision="${REVISION}"

EXPOSE 22 57400
HEALTHCHECK --interval=30s --timeout=10s --start-period=30s CMD ["ttzctl", "show", "interfaces"]
ENTRYPOINT ["ttzd-start"]
