# Code and manifests generated from the API types. Other areas add their own
# generators as prerequisites of `generate`.

CONTROLLER_GEN_VERSION := $(shell sed -n 's|.*sigs.k8s.io/controller-tools \(v[^ ]*\).*|\1|p' hack/tools/controller-gen/go.mod)
CONTROLLER_GEN := $(TOOLS_DIR)/controller-gen-$(CONTROLLER_GEN_VERSION)

$(CONTROLLER_GEN):
	cd hack/tools/controller-gen && go build -o $@ sigs.k8s.io/controller-tools/cmd/controller-gen

.PHONY: generate generate-api generate-reference
generate: generate-api generate-reference ## Regenerate all that derives from the API types

generate-api: $(CONTROLLER_GEN)
	$(CONTROLLER_GEN) object crd paths=./api/... output:crd:dir=config/crd

generate-reference: generate-api
	go run -ldflags=-w ./hack/reference > docs/reference.md
