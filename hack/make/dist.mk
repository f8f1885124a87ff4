# What a release consists of.

DIST_ARCHES ?= amd64 arm64
DIST_CHART := dist/siete-$(VERSION).tgz

.PHONY: dist

dist: $(HELM) $(PACK_IMAGE) ## Build binaries, images, the chart and install.yaml of VERSION into dist/
	rm -rf dist && mkdir dist && cp -r charts/siete dist/chart
	for arch in $(DIST_ARCHES); do \
	  GOOS=linux GOARCH=$$arch go build -ldflags '$(RELEASE_LDFLAGS)' -o dist/siete-linux-$$arch ./cmd/siete; \
	  $(PACK_IMAGE) -binary dist/siete-linux-$$arch -o dist/siete-image-$$arch.tar $(IMAGE); \
	done
	sed 's|repository: .*|repository: $(IMAGE_REPOSITORY)|' charts/siete/values.yaml >dist/chart/values.yaml
	cp LICENSE dist/chart/
	$(HELM) package dist/chart --version $(VERSION) --app-version $(VERSION) --destination dist
	rm -r dist/chart
	{ cat config/default/namespace.yaml; $(HELM) template siete $(DIST_CHART) --namespace siete-system --no-hooks; } >dist/install.yaml
	cp config/samples/stp.yaml dist/
	cd dist && sha256sum * >SHA256SUMS
