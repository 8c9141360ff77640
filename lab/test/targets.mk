# The tests that need more than the built programs: images, release files, a virtual machine or another FRR.
# The Makefile includes this.
.PHONY: containerlab test-containerlab test-netlab test-ship test-vm test-mpls test-frr8 test-frr10

CONTAINERLAB_VERSION := 0.81.0
CONTAINERLAB_DIR := $(CURDIR)/bin/tools/containerlab-v$(CONTAINERLAB_VERSION)
CONTAINERLAB_MODULE := github.com/srl-labs/containerlab
CONTAINERLAB_TOOLS := ip nsenter flock unshare openssl ssh tmux

containerlab: $(CONTAINERLAB_DIR)/containerlab

# The stock program, with its version set as in its own releases.
$(CONTAINERLAB_DIR)/containerlab:
	GOBIN=$(@D) go install -ldflags '-X $(CONTAINERLAB_MODULE)/cmd.Version=$(CONTAINERLAB_VERSION)' \
		$(CONTAINERLAB_MODULE)@v$(CONTAINERLAB_VERSION)

ONLY ?= .
test-containerlab: build image containerlab ## Deploy the labs with containerlab (as root; ONLY=TTZ600 chooses by name)
	@.ci/need $@ $(CONTAINERLAB_TOOLS)
	$(LAB_TEST) -parallel 3 -tags full$$(command -v gnmic >/dev/null && echo ,gnmic) -timeout 40m -run '^TestContainerlab($(ONLY))' ./lab/test/ship

test-netlab: build ## Test the netlab device with the netlab on PATH
	@command -v netlab >/dev/null || { echo 'No netlab on PATH: see https://netlab.tools/install/'; exit 1; }
	@.ci/need $@ frr ip
	$(LAB_TEST) -tags netlab ./lab/test/netlab

test-ship: image image-frr8 dist test-containerlab ## Test the image, containerlab, Compose and the release files
	@.ci/need $@ frr $(TEST_TOOLS)
	$(LAB_TEST) -tags full -timeout 30m -skip '^TestContainerlab' ./lab/test/ship

test-vm: dist ## Test the systemd service in a virtual machine
	@.ci/need $@ qemu-system-x86_64 mkfs.ext4
	lab/test/vm/service.sh -test.v -test.timeout 30m -test.run '^TestReleaseService'

test-mpls: build ## Forward labelled packets through an area proxy, in a virtual machine whose kernel has MPLS
	@.ci/need $@ qemu-system-x86_64 mkfs.ext4
	lab/test/vm/mpls.sh -test.v -test.timeout 30m

test-frr8: ## Run the end-to-end tests beside FRR 8.4, whichever FRR this machine has
test-frr10: ## The same beside FRR 10
# The tests of what is shipped bring their own FRR, or need none.
test-frr8 test-frr10: test-%: build
	@TTZ_FRR_ROOT= .ci/need $@ $(TEST_TOOLS)
	root=$$(.ci/debian/root.sh $*) && export TTZ_FRR_ROOT=$$root && \
		$(call full_lab_tests,$(filter-out %/ship,$(MIXED_LAB_PACKAGES)),-timeout 30m)

# The Makefile's own recipe runs the other end-to-end tests, and so covers FRR 8.4.
test-full: image image-frr8 dist test-containerlab test-frr10
test-full: export TTZ_FRR_ROOT = $(TTZ_CACHE)/frr8
test-full test-ship test-containerlab: export TTZ_IMAGE = $(IMAGE)
test-containerlab: export PATH := $(CONTAINERLAB_DIR):$(PATH)
