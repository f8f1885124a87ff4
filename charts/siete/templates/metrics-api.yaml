{{- /* The operator registers the APIService itself, and only while it is needed and free. */ -}}
{{- $name := printf "%s-metrics-api" (include "siete.name" .) -}}
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: {{ $name }}
  labels: {{- include "siete.labels" . | nindent 4 }}
rules:
  - apiGroups: [apiregistration.k8s.io]
    resources: [apiservices]
    resourceNames: [v1beta1.custom.metrics.k8s.io, v1beta2.custom.metrics.k8s.io, v1alpha1.keda.sh]
    verbs: [get]
  # Also when the API is turned off, so that the operator can give it up.
  - apiGroups: [apiregistration.k8s.io]
    resources: [apiservices]
    resourceNames: [v1beta2.custom.metrics.k8s.io]
    verbs: [delete]
  {{- if .Values.metricsAPI.enabled }}
  - apiGroups: [apiregistration.k8s.io]
    resources: [apiservices]
    resourceNames: [v1beta2.custom.metrics.k8s.io]
    verbs: [create, patch]
  # This role owns the APIService, which therefore goes when the release does.
  - apiGroups: [rbac.authorization.k8s.io]
    resources: [clusterroles]
    resourceNames: [{{ $name }}]
    verbs: [get]
  {{- end }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: {{ $name }}
  labels: {{- include "siete.labels" . | nindent 4 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: {{ $name }}}
{{ include "siete.subjects" . }}
{{- if .Values.metricsAPI.enabled }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: {{ $name }}
  namespace: kube-system
  labels: {{- include "siete.labels" . | nindent 4 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: extension-apiserver-authentication-reader}
{{ include "siete.subjects" . }}
---
# The operator fills this with the certificate of the metrics API.
apiVersion: v1
kind: Secret
metadata:
  name: {{ include "siete.name" . }}-tls
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "siete.labels" . | nindent 4 }}
{{- end }}
