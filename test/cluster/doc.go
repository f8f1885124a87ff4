// Package cluster tests the chart and the operator as a user would, with helm
// and kubectl, on a real API server and kubelet. The tests carry the build tag
// cluster; `make test-cluster` starts the cluster and runs them.
package cluster
