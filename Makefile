.DEFAULT_GOAL := help
.PHONY: help build demo test test-race test-full test-campaign test-gnmic fuzz soak bench bench-zones lint vulnerabilities generate

VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null)
LDFLAGS := -s -w -X main.version=$(VERSION)

LINTER_VERSION := v2.15.0
LINTER := bin/tools/$(LINTER_VERSION)/golangci-lint
SCANNER_VERSION := v1.11.0
SCANNER := bin/tools/$(SCANNER_VERSION)/govulncheck

# Labs mostly wait, so many run at once. Their tests drive the built programs,
# which go test does not know: it must not reuse their results.
UNIT_PACKAGES = $(shell go list ./... | grep -v '^isis-ttz/lab')
LAB_TEST := TTZ_BIN=$(CURDIR)/bin go test -count=1 -parallel 8
# go test starts packages in the order given, and is done soonest if the longest come first.
LONGEST_LAB_PACKAGES := ./lab/test/migrate ./lab/test/interop ./lab/test/manage
# With the tag full, a package of labs takes the whole machine. The mixed ones have a few long tests among short
# ones, and would leave it idle: two of them run at a time, each with half as many labs.
MIXED_LAB_PACKAGES := $(addprefix isis-ttz/lab/test/,migrate manage manual ship runner)
OTHER_LAB_PACKAGES = $(filter-out $(MIXED_LAB_PACKAGES),$(shell go list -tags full ./lab/test/...))
# $(call full_lab_tests,MIXED PACKAGES,FLAGS) runs both groups, even if the first fails.
full_lab_tests = { $(LAB_TEST) -tags full $2 -p 2 -parallel 4 $1; mixed=$$?; \
	$(LAB_TEST) -tags full $2 -p 1 $(OTHER_LAB_PACKAGES) && [ $$mixed = 0 ]; }
# The other packages only compute, on one goroutine.
CONCURRENT_PACKAGES := $(addprefix ./router/internal/,bfd bgp connections daemon kernel metrics northbound) ./router/cmd/ttzd \
	$(addprefix ./controller/internal/,cli fabric frr inventory kernel netns operate probe trace ttzd verify web) ./controller/cmd/ttzctl
TEST_TOOLS := ip nsenter tcpdump tshark nft ping traceroute tmux chromium

help: ## List the targets
	@grep -hE '^[a-z0-9-]+:.*## ' $(MAKEFILE_LIST) | sed 's/:.*## /|/' | awk -F'|' '{printf "  %-18s %s\n", $$1, $$2}'

build: ## Build bin/ttzd and bin/ttzctl
	CGO_ENABLED=0 go build -trimpath -ldflags '$(LDFLAGS)' -o bin/ ./router/cmd/ttzd ./controller/cmd/ttzctl

demo: build ## Hide a zone from FRR routers, prove it and roll back (as root; installs what it lacks)
	@.ci/need $@ ip
	@.ci/need $@ frr || true
	bin/ttzctl demo

test: build ## Run the tests that need no Docker (as root; installs what it lacks)
	@.ci/need $@ frr $(TEST_TOOLS)
	go test $(UNIT_PACKAGES)
	$(LAB_TEST) -timeout 15m $(LONGEST_LAB_PACKAGES) ./lab/test/...

test-race: ## Test the packages that have goroutines under the race detector (as root)
	@.ci/need $@ gcc $(TEST_TOOLS)
	CGO_ENABLED=1 go test -race $(CONCURRENT_PACKAGES)

test-full: build ## Run all tests, the slow ones too
	@.ci/need $@ frr $(TEST_TOOLS)
	go test -tags full -timeout 60m $(UNIT_PACKAGES)
	$(call full_lab_tests,$(MIXED_LAB_PACKAGES),-timeout 60m -skip '^TestContainerlab')
	@if command -v gnmic >/dev/null; then $(MAKE) test-gnmic; else echo 'No gnmic on PATH: test-gnmic was left out.'; fi

test-campaign: ## Hide and show zones in 10,000 random topologies, and area proxies in as many (an hour of CPU)
	go test -timeout 3h -run WalkLosesNothing ./router/internal/sim -seeds 10000

test-gnmic: build ## Drive ttzd with the gnmic on PATH
	@command -v gnmic >/dev/null || { echo 'No gnmic on PATH: see https://gnmic.openconfig.net/install/'; exit 1; }
	@.ci/need $@ frr ip
	go test -count=1 -tags gnmic -run Gnmic $(UNIT_PACKAGES)
	$(LAB_TEST) -tags gnmic -run Gnmic ./lab/test/gnmic

SOAK_TIME ?= 30m
soak: build ## Upset a lab at random for SOAK_TIME, verify after each event, and look for leaks (as root; SOAK_SEED repeats a run)
	@.ci/need $@ frr ip nsenter nft
	$(LAB_TEST) -v -tags soak -timeout 0 ./lab/test/soak -time $(SOAK_TIME) -seed $(or $(SOAK_SEED),0)

FUZZTIME ?= 10m
FUZZ ?= Fuzz

fuzz: ## Run each fuzz target for FUZZTIME (10m); FUZZ=FuzzPDU chooses by the start of the name
	@grep -rEo --include='*_test.go' '^func $(FUZZ)\w*' router controller lab | sort | sed -E 's,/[^/]*:func , ,' | { \
		ran= failed=; \
		while read -r package target; do \
			echo "== $$package $$target"; ran=yes; \
			go test -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 20x ./$$package </dev/null || failed="$$failed $$target"; \
		done; \
		[ -n "$$ran" ] || { echo 'No fuzz target starts with $(FUZZ).'; exit 1; }; \
		[ -z "$$failed" ] || { echo "Failed:$$failed. Each input is now in its package's testdata/fuzz, where go test runs it."; exit 1; }; }

bench: build ## Compare ttzd with FRR 10 under load, into bin/bench.json (as root; 8 minutes, 3 GB)
	@.ci/need $@ ip
	CGO_ENABLED=0 go build -trimpath -o bin/ ./router/cmd/ttzbench
	root=$$(.ci/debian/root.sh frr10) && TTZ_FRR_ROOT=$$root bin/ttzbench

bench-zones: build ## Measure an FRR 10 router beside large zones, flat and hidden, into bin/zones.json (as root; over half an hour)
	@TTZ_FRR_ROOT= .ci/need $@ ip nsenter
	root=$$(.ci/debian/root.sh frr10) && TTZ_FRR_ROOT=$$root \
		$(LAB_TEST) -v -tags measure -timeout 90m -run FlatAgainstHidden ./lab/test/scale -out $(CURDIR)/bin/zones.json

lint: $(LINTER) ## Run golangci-lint, check the page's types, and check that go.mod is tidy
	@.ci/need $@ tsc
	tsc --project controller/internal/web/page
	$(LINTER) run --build-tags full,gnmic,mpls,measure,soak,netlab ./...
	go mod tidy -diff

$(LINTER):
	GOBIN=$(CURDIR)/$(@D) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINTER_VERSION)

vulnerabilities: $(SCANNER) ## Run govulncheck, if its database can be reached; SCANNER_FLAGS='-db URL' names another
	@if timeout 60 $(SCANNER) $(SCANNER_FLAGS) -version | grep 'DB updated'; then $(SCANNER) $(SCANNER_FLAGS) ./...; \
	else echo 'The database of vulnerabilities cannot be reached: govulncheck was left out.'; fi

$(SCANNER):
	GOBIN=$(CURDIR)/$(@D) go install golang.org/x/vuln/cmd/govulncheck@$(SCANNER_VERSION)

generate: ## Write the Go code for the YANG modules, and docs/reference
	go generate ./...
	TTZ_WRITE_REFERENCE=1 go test -count=1 -run TheReferenceIsCurrent ./docs/doctest ./router/cmd/ttzd ./controller/cmd/ttzctl

-include router/packaging/packaging.mk
-include lab/test/targets.mk
