# The fault suite: real processes on three NATS servers. It holds delays to
# their promised bounds, so it wants the machine to itself.

SEED ?= 1
MESSAGES ?= 100000000
FAULTS = SIETE_BIN=$(CURDIR)/bin/siete go test -tags faults -count=1 -v ./test/faults -seed $(SEED)

.PHONY: test-faults soak

test-faults: build ## Kill, freeze and upgrade every part under load; SEED chooses the victims
	$(FAULTS) -skip Soak

soak: build ## The same until MESSAGES have passed
	$(FAULTS) -run Soak -messages $(MESSAGES) -timeout 0
