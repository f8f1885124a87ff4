# Tests that need a kernel with SCTP: those in files with the build tag sctp.

.PHONY: test-sctp
test-sctp: build ## Run the tests that need kernel SCTP, under user-mode Linux if need be
	SIETE_BIN=$(CURDIR)/bin/siete hack/sctp-test Test $(PACKAGES)
