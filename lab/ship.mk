# Images, release files, and the tests that need them. The Makefile includes this.
.PHONY: image image-frr8 dist containerlab test-containerlab test-netlab test-ship test-vm test-mpls test-frr8 test-frr10

IMAGE ?= isis-ttz:latest

# Root on Debian or Ubuntu can make the base images from packages, and needs no registry.
PULL ?= $(shell [ "$$(id -u)" = 0 ] && command -v apt-get >/dev/null && echo no || echo yes)
base = $(if $(filter yes,$(PULL)),echo $2,lab/standin/image.sh $1)
DOCKER_BUILD = docker build $(if $(filter yes,$(PULL)),,--network host) \
	--build-arg VERSION=$(VERSION) --build-arg REVISION=$(shell git rev-parse HEAD 2>/dev/null)

export TTZ_CACHE ?= /var/cache/isis-ttz

CONTAINERLAB_VERSION := 0.81.0
CONTAINERLAB_DIR := $(CURDIR)/bin/tools/containerlab-v$(CONTAINERLAB_VERSION)
CONTAINERLAB_MODULE := github.com/srl-labs/containerlab
CONTAINERLAB_TOOLS := ip nsenter flock unshare openssl ssh tmux

# The tests of what is shipped bring their own FRR, or need none.
SHIP_TESTS := ^Test(Image|Containerlab|Compose|Release)

image: ## Build the images of the router, FRR 10 and the controller (PULL=no: with no registry)
	go=$$($(call base,go,golang:1.26)) && base=$$($(call base,debian13,debian:13-slim)) && \
	build() { $(DOCKER_BUILD) --build-arg GO_IMAGE=$$go --build-arg BASE_IMAGE=$$base --target $$1 --tag $$2 .; } && \
	build router $(IMAGE) && build frr isis-ttz-frr:10 && build controller isis-ttz-controller:latest

image-frr8: ## Build isis-ttz-frr:8, with FRR 8.4
	base=$$($(call base,debian12,debian:12-slim)) && $(DOCKER_BUILD) --build-arg BASE_IMAGE=$$base --target frr --tag isis-ttz-frr:8 .

dist: build ## Build the release archives and Debian packages, in dist/
	lab/package/dist.sh '$(VERSION)'

containerlab: $(CONTAINERLAB_DIR)/containerlab

# The stock program, with its version set as in its own releases.
$(CONTAINERLAB_DIR)/containerlab:
	GOBIN=$(@D) go install -ldflags '-X $(CONTAINERLAB_MODULE)/cmd.Version=$(CONTAINERLAB_VERSION)' \
		$(CONTAINERLAB_MODULE)@v$(CONTAINERLAB_VERSION)

ONLY ?= .
test-containerlab: build image containerlab ## Deploy the labs with containerlab (as root; ONLY=TTZ600 chooses by name)
	@.ci/need $@ $(CONTAINERLAB_TOOLS)
	$(LAB_TEST) -parallel 3 -tags full$$(command -v gnmic >/dev/null && echo ,gnmic) -timeout 40m -run '^TestContainerlab($(ONLY))' ./lab

test-netlab: build ## Test the netlab device with the netlab on PATH
	@command -v netlab >/dev/null || { echo 'No netlab on PATH: see https://netlab.tools/install/'; exit 1; }
	@.ci/need $@ frr ip
	$(LAB_TEST) -tags netlab ./lab/netlab

test-ship: image image-frr8 dist test-containerlab ## Test the image, containerlab, Compose and the release files
	@.ci/need $@ frr $(TEST_TOOLS)
	$(LAB_TEST) -tags full -timeout 30m -run '$(SHIP_TESTS)' -skip '^TestContainerlab' ./lab

test-vm: dist ## Test the systemd service in a virtual machine
	@.ci/need $@ qemu-system-x86_64 mkfs.ext4
	lab/standin/vm.sh -test.v -test.timeout 30m -test.run '^TestReleaseService'

test-mpls: build ## Forward labelled packets through an area proxy, in a virtual machine whose kernel has MPLS
	@.ci/need $@ qemu-system-x86_64 mkfs.ext4
	lab/standin/mpls.sh -test.v -test.timeout 30m

test-frr8: ## Run the end-to-end tests beside FRR 8.4, whichever FRR this machine has
test-frr10: ## The same beside FRR 10
test-frr8 test-frr10: test-%: build
	@TTZ_FRR_ROOT= .ci/need $@ $(TEST_TOOLS)
	root=$$(lab/standin/root.sh $*) && \
		TTZ_FRR_ROOT=$$root $(LAB_TEST) -p 1 -tags full -timeout 30m -skip '$(SHIP_TESTS)' ./lab/...

# The Makefile's own recipe runs lab's other tests side by side, which covers FRR 8.4.
test-full: image image-frr8 dist test-containerlab test-frr10
test-full: export TTZ_FRR_ROOT = $(TTZ_CACHE)/frr8
test-full test-ship test-containerlab: export TTZ_IMAGE = $(IMAGE)
test-containerlab: export PATH := $(CONTAINERLAB_DIR):$(PATH)
