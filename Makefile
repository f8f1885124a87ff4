# `make help` lists the targets. Those of one area are in hack/make.

SHELL := /bin/bash
.SHELLFLAGS := -eu -o pipefail -c
.DEFAULT_GOAL := help
export CGO_ENABLED := 0
# One set of flags, so that tests, tools and releases share what Go has compiled.
export GOFLAGS := $(sort $(shell go env GOFLAGS) -trimpath)

# Tools are pinned in modules under hack/tools, and built once into TOOLS_DIR.
TOOLS_DIR ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/siete/tools
GOLANGCI_LINT := $(TOOLS_DIR)/golangci-lint-$(shell sed -n 's|.*golangci-lint/v2 \(v[^ ]*\).*|\1|p' hack/tools/golangci-lint/go.mod)
# Tests that need more than Go carry one of these.
TAGS := sctp,cluster,faults
PACKAGES ?= ./...
FUZZTIME ?= 10s
BENCH ?= .

.PHONY: help build test test-race lint vet verify bench fuzz clean

help: ## List the targets
	@sed -n 's/^\([a-z-]*\):.*## /\1|/p' $(MAKEFILE_LIST) | awk -F'|' '{printf "  %-15s %s\n", $$1, $$2}'

build: ## Build bin/siete
	go build -o bin/siete ./cmd/siete

test: build ## Run the tests that need only Go
	SIETE_BIN=$(CURDIR)/bin/siete go test -vet=off -count=1 $(PACKAGES)

test-race: ## Run them with the race detector, which needs a C compiler
	CGO_ENABLED=1 go build -race -o bin/siete-race ./cmd/siete
	SIETE_BIN=$(CURDIR)/bin/siete-race CGO_ENABLED=1 go test -vet=off -race -count=1 $(PACKAGES)

$(GOLANGCI_LINT):
	cd hack/tools/golangci-lint && go build -o $@ github.com/golangci/golangci-lint/v2/cmd/golangci-lint

lint: $(GOLANGCI_LINT) ## Run golangci-lint on all code, tests too
	$(GOLANGCI_LINT) run $(PACKAGES)

vet: ## Run go vet
	go vet -tags $(TAGS) $(PACKAGES)

verify: ## Fail if generated files or go.mod are out of date
	hack/verify $(MAKE) generate
	go mod tidy -diff

bench: build ## Run the benchmarks; BENCH and PACKAGES choose among them
	SIETE_BIN=$(CURDIR)/bin/siete go test -vet=off -p 1 -timeout 1h -run '^$$' -bench '$(BENCH)' $(PACKAGES)
	SIETE_BIN=$(CURDIR)/bin/siete RUN='$(BENCH)' hack/sctp-test Benchmark $(PACKAGES)

fuzz: ## Run each fuzz target for FUZZTIME
	hack/fuzz $(FUZZTIME) $(PACKAGES)

clean: ## Remove what was built
	rm -rf bin dist

include hack/make/*.mk
