.PHONY: test-crds
test-crds: build ## Check that a real API server and siete check agree; needs kube-apiserver, etcd and kubectl
	SIETE_BIN=$(CURDIR)/bin/siete go test -vet=off -count=1 -tags cluster -run APIServer ./test/config
