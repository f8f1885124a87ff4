# The image, the chart, and the tests that run on a real cluster.

KUBE_DIR ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/siete/kube
HELM := $(TOOLS_DIR)/helm-$(shell sed -n 's|.*helm.sh/helm/v4 \(v[^ ]*\).*|\1|p' hack/tools/helm/go.mod)
PACK_IMAGE := $(TOOLS_DIR)/image-$(firstword $(shell cat hack/tools/image/* | cksum))

VERSION ?= $(shell sed -n 's/^appVersion: //p' charts/siete/Chart.yaml)
IMAGE_REPOSITORY ?= siete.dev/siete
IMAGE := $(IMAGE_REPOSITORY):$(VERSION)
ARCH ?= $(shell go env GOARCH)
RELEASE_LDFLAGS := -s -w -X siete.dev/siete/internal/version.Version=$(VERSION)

# What runs a command beside the cluster. Set it empty to use the one in your kubeconfig.
CLUSTER ?= IMAGES='bin/image.tar $(MORE_IMAGES)' hack/kube-node $(KUBE_DIR)
RUN ?= .
CLUSTER_TESTS = cd test/cluster && PATH=$(CURDIR)/bin:$$PATH SIETE_BIN=$(CURDIR)/bin/siete-linux SIETE_IMAGE=$(IMAGE) ../../bin/cluster.test -test.v

$(HELM):
	cd hack/tools/helm && go build -o $@ helm.sh/helm/v4/cmd/helm

$(PACK_IMAGE):
	cd hack/tools/image && go build -o $@ .

.PHONY: image cluster-tools test-cluster test-upgrade bench-cluster generate-chart

image: $(PACK_IMAGE) ## Build the image as bin/image.tar, with no need of Docker
	GOOS=linux GOARCH=$(ARCH) go build -ldflags '$(RELEASE_LDFLAGS)' -o bin/siete-linux ./cmd/siete
	$(PACK_IMAGE) -binary bin/siete-linux -o bin/image.tar $(IMAGE) $(MORE_TAGS)

# The second tag is what the tests upgrade to.
cluster-tools: MORE_TAGS = $(IMAGE)-next
cluster-tools: $(HELM) image
	$(if $(CLUSTER),hack/kube-build $(KUBE_DIR))
	ln -sf $(HELM) bin/helm
	go test -vet=off -c -tags cluster -o bin/cluster.test ./test/cluster

test-cluster: cluster-tools ## Test the chart and the operator with real pods; needs root
	$(if $(CLUSTER),KUBEBUILDER_ASSETS=$(KUBE_DIR)/bin $(MAKE) test-crds)
	$(CLUSTER) $(SHELL) -c '$(CLUSTER_TESTS) -test.timeout 20m -test.run "$(RUN)"'

test-upgrade: MORE_IMAGES = $(PREVIOUS)/siete-image-$(ARCH).tar
test-upgrade: cluster-tools ## Upgrade from the release in the directory PREVIOUS, and roll back; needs root
	$(if $(wildcard $(MORE_IMAGES)),,$(error PREVIOUS must name a directory that holds what `make dist` wrote))
	SIETE_PREVIOUS=$(abspath $(PREVIOUS)) $(CLUSTER) $(SHELL) -c '$(CLUSTER_TESTS) -test.timeout 20m -test.run NeighbouringVersions'

bench-cluster: cluster-tools ## Measure the operator with 10,000 GTRules; needs root
	$(CLUSTER) $(SHELL) -c '$(CLUSTER_TESTS) -test.timeout 30m -test.run "^$$" -test.bench . -test.benchtime 1x'

generate: generate-chart

generate-chart: generate-api
	$(CONTROLLER_GEN) rbac:roleName=siete-operator paths=./controllers/... output:rbac:dir=config/rbac
	rm -f charts/siete/files/crds/*.yaml
	cp config/crd/ss7.*.yaml charts/siete/files/crds/
	cp config/rbac/role.yaml charts/siete/files/
