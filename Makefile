GO ?= go
GOTESTSUM := gotest.tools/gotestsum@v1.13.0
LINTER := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0

# Some tests read public test files, if they are beside the checkout.
FEDRIG_CORPUS ?= $(abspath $(wildcard ../shared/corpus))
export FEDRIG_CORPUS
# slapd is there, and not on every user's PATH.
export PATH := $(PATH):/usr/sbin

.PHONY: build run test test-all race fuzz overload slow-peers soak lint docs bench dist image install-check clean

build:
	CGO_ENABLED=0 $(GO) build -o bin/fedrig ./cmd/fedrig

run: build
	bin/fedrig run --out out

# test needs only Go. test-all adds containers, Chromium, outside programs, the manual and the long tests.
test: TIER := -short
test test-all:
	@mkdir -p bin
	$(GO) run $(GOTESTSUM) --format pkgname --format-hide-empty-pkg --hide-summary skipped --jsonfile bin/$@.json -- $(TIER) -timeout 20m $(TESTFLAGS) ./...
	@$(GO) run ./internal/testenv/listskips <bin/$@.json

# The packages whose parties run concurrently. All of them under the race detector: make test TESTFLAGS=-race
race:
	CGO_ENABLED=1 $(GO) test -race -short ./federation/... ./fedrigtest ./loadtest ./mocks/... ./internal/store/expiring ./internal/xml/libcrypto ./internal/saml/sso ./internal/trace/tap ./internal/web

# FUZZ picks targets by a pattern. FUZZTIME is a count or a time for each, and FUZZSEED changes what is tried.
fuzz:
	GO='$(GO)' .ci/fuzz

# Every request of every check meets each kind of overload in turn. make test-all tries a sample.
overload:
	CGO_ENABLED=0 $(GO) test ./suites -run '^TestOverloadIsNeverEvidence$$' -count 1 -parallel 16 -timeout 3h -overload-all

slow-peers:
	CGO_ENABLED=0 $(GO) test ./suites/interop -tags slowpeers -run 'Fosite|Glewlwyd|OAuth2Proxy' -count 1 -v -timeout 30m

SOAK ?= 10m
soak:
	CGO_ENABLED=0 $(GO) test ./federation -run '^TestSoak$$' -count 1 -v -timeout 0 -soak $(SOAK) $(SOAKFLAGS)

lint:
	CGO_ENABLED=0 $(GO) run $(LINTER) run ./...

# Rewrites the pages under docs/ that are generated.
docs:
	FEDRIG_UPDATE=1 $(GO) test ./suites -run TestChecksPage
	FEDRIG_UPDATE=1 $(GO) test ./cmd/fedrig -run TestPublishedSchemas

VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
PLATFORMS ?= linux-amd64 linux-amd64-static linux-arm64 linux-arm64-static darwin-amd64 darwin-arm64 windows-amd64
dist:
	GO='$(GO)' deploy/dist.sh '$(VERSION)' $(PLATFORMS)

image:
	docker build --tag fedrig --build-arg VERSION='$(VERSION)' $(IMAGEFLAGS) .

install-check:
	GO='$(GO)' deploy/install-check.sh

# ROWS picks among the rows of docs/performance.md, as in ROWS=13, where 0 stands for the benchmarks of single packages and c for the calibration.
ROWS ?= 0123456789c
NUMBERED_ROWS = $(subst c,,$(subst 0,,$(ROWS)))
bench:
ifneq ($(findstring 0,$(ROWS)),)
	CGO_ENABLED=0 $(GO) test -run '^$$' -bench . -benchmem -benchtime 200ms -p 1 ./internal/xml/libcrypto ./internal/xacml ./suites/internal/metadatasuite ./fedrigtest
endif
ifneq ($(findstring c,$(ROWS)),)
	CGO_ENABLED=0 $(GO) test ./suites/interop/bench -run '^$$' -bench Calibration -benchtime 1x -timeout 20m
endif
ifneq ($(NUMBERED_ROWS),)
	CGO_ENABLED=0 $(GO) test ./suites/interop/bench -run '^$$' -bench 'Row/^[$(NUMBERED_ROWS)]$$' -benchtime 1x -timeout 30m $(BENCHFLAGS)
endif

clean:
	rm -rf bin out dist
