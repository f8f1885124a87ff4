---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: siete-operator
rules:
- apiGroups:
  - ""
  resources:
  - events
  verbs:
  - create
  - patch
- apiGroups:
  - ""
  resources:
  - secrets
  - services
  verbs:
  - create
  - delete
  - get
  - list
  - patch
  - watch
- apiGroups:
  - apps
  resources:
  - deployments
  - statefulsets
  verbs:
  - create
  - delete
  - get
  - list
  - patch
  - watch
- apiGroups:
  - autoscaling
  resources:
  - horizontalpodautoscalers
  verbs:
  - create
  - delete
  - get
  - list
  - patch
  - watch
- apiGroups:
  - keda.sh
  resources:
  - scaledobjects
  verbs:
  - create
  - delete
  - get
  - list
  - patch
- apiGroups:
  - networking.k8s.io
  resources:
  - networkpolicies
  verbs:
  - create
  - delete
  - get
  - list
  - patch
  - watch
- apiGroups:
  - policy
  resources:
  - poddisruptionbudgets
  verbs:
  - create
  - delete
  - get
  - list
  - patch
  - watch
- apiGroups:
  - ss7.siete.dev
  resources:
  - callroutes
  - gtrules
  - numbertables
  - peers
  - pointcodes
  - screeningpolicies
  - signallingpoints
  - subsystems
  - trunkgroups
  verbs:
  - get
  - list
  - watch
- apiGroups:
  - ss7.siete.dev
  resources:
  - callroutes/status
  - gtrules/status
  - numbertables/status
  - peers/status
  - pointcodes/status
  - screeningpolicies/status
  - signallingpoints/status
  - subsystems/status
  - trunkgroups/status
  verbs:
  - patch
