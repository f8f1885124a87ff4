package v1alpha1

// Workloads says how the operator runs the services. `siete run` ignores it.
type Workloads struct{}

// WorkloadsStatus is the observed state of the services' workloads.
type WorkloadsStatus struct{}
