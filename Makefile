GO ?= go
PLATFORMS = linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64

BENCHES = everyday parquet batch shapes prolog solver compiler stream service parts whatif

.PHONY: build murder test test-cluster bench dist clean

build:
	$(GO) build -o bin/taclpc ./cmd/taclpc

murder: build
	bin/taclpc run examples/murder.taclp

test:
	$(GO) test -timeout 30m ./...

# Runs a Beam pipeline on a Prism server, in a network namespace with loopback alone. It needs Linux, and downloads Beam.
test-cluster:
	$(GO) test -tags cluster -count 1 -timeout 60m -v ./backend/beam

bench: build
	@cd bench && for name in $(BENCHES); do $(GO) run ./$$name -taclpc ../bin/taclpc $(BENCHFLAGS) || exit; done

# An archive for each platform, with a static binary, the manual and the examples.
dist:
	rm -rf dist
	set -e; for platform in $(PLATFORMS); do \
		os=$${platform%/*} arch=$${platform#*/}; name=taclpc-$$os-$$arch; \
		CGO_ENABLED=0 GOOS=$$os GOARCH=$$arch $(GO) build -trimpath -ldflags='-s -w' -o dist/$$name/ ./cmd/taclpc; \
		cp -R README.md docs examples dist/$$name; \
		tar -C dist -czf dist/$$name.tar.gz $$name; \
		rm -r dist/$$name; \
	done
	cd dist && if command -v sha256sum >/dev/null; then sha256sum *.tar.gz; else shasum -a 256 *.tar.gz; fi >SHA256SUMS

clean:
	rm -rf bin dist
