# The images and the release files. The Makefile includes this.
.PHONY: image image-frr8 dist

IMAGE ?= isis-ttz:latest

# Root on Debian or Ubuntu can make the base images from packages, and needs no registry.
PULL ?= $(shell [ "$$(id -u)" = 0 ] && command -v apt-get >/dev/null && echo no || echo yes)
base = $(if $(filter yes,$(PULL)),echo $2,.ci/debian/image.sh $1)
DOCKER_BUILD = docker build $(if $(filter yes,$(PULL)),,--network host) \
	--build-arg VERSION=$(VERSION) --build-arg REVISION=$(shell git rev-parse HEAD 2>/dev/null)

export TTZ_CACHE ?= /var/cache/isis-ttz

image: ## Build the images of the router, FRR 10 and the controller (PULL=no: with no registry)
	go=$$($(call base,go,golang:1.26)) && base=$$($(call base,debian13,debian:13-slim)) && \
	build() { $(DOCKER_BUILD) --build-arg GO_IMAGE=$$go --build-arg BASE_IMAGE=$$base --target $$1 --tag $$2 .; } && \
	build router $(IMAGE) && build frr isis-ttz-frr:10 && build controller isis-ttz-controller:latest

image-frr8: ## Build isis-ttz-frr:8, with FRR 8.4
	base=$$($(call base,debian12,debian:12-slim)) && $(DOCKER_BUILD) --build-arg BASE_IMAGE=$$base --target frr --tag isis-ttz-frr:8 .

dist: build ## Build the release archives and Debian packages, in dist/
	router/packaging/dist.sh '$(VERSION)'
