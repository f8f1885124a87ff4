apiVersion: v1
kind: ServiceAccount
metadata: {name: siete-operator}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata: {name: siete-operator}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: siete-operator}
subjects: [{kind: ServiceAccount, name: siete-operator}]
---
# Leader election.
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata: {name: siete-operator-self}
rules:
  - {apiGroups: [coordination.k8s.io], resources: [leases], verbs: [create]}
  - {apiGroups: [coordination.k8s.io], resources: [leases], resourceNames: [siete-operator], verbs: [get, update]}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata: {name: siete-operator-self}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: siete-operator-self}
subjects: [{kind: ServiceAccount, name: siete-operator}]
---
# Seeing whether the cluster has a metrics adapter or KEDA.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: {name: siete-operator-metrics-api}
rules:
  - apiGroups: [apiregistration.k8s.io]
    resources: [apiservices]
    resourceNames: [v1beta1.custom.metrics.k8s.io, v1beta2.custom.metrics.k8s.io, v1alpha1.keda.sh]
    verbs: [get]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata: {name: siete-operator-metrics-api}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: siete-operator-metrics-api}
subjects: [{kind: ServiceAccount, name: siete-operator}]
