{{- if .Values.demo.enabled }}
{{- $namespace := include "siete.demoNamespace" . }}
{{- $name := printf "%s-demo" (include "siete.name" . | trimSuffix "-operator") }}
apiVersion: v1
kind: Namespace
metadata:
  name: {{ $namespace }}
  labels:
    {{- include "siete.labels" . | nindent 4 }}
    pod-security.kubernetes.io/enforce: restricted
---
apiVersion: v1
kind: ServiceAccount
metadata:
  name: {{ $name }}
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "siete.labels" . | nindent 4 }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: {{ $name }}
  namespace: {{ $namespace }}
  labels: {{- include "siete.labels" . | nindent 4 }}
rules:
  - {apiGroups: [ss7.siete.dev], resources: [signallingpoints, peers, pointcodes, gtrules], verbs: [create, patch]}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: {{ $name }}
  namespace: {{ $namespace }}
  labels: {{- include "siete.labels" . | nindent 4 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: {{ $name }}}
subjects:
  - {kind: ServiceAccount, name: {{ $name }}, namespace: {{ .Release.Namespace | quote }}}
---
# Helm cannot install a resource together with its CRD, so this applies the demo.
apiVersion: batch/v1
kind: Job
metadata:
  name: {{ $name }}-{{ .Release.Revision }}
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "siete.labels" . | nindent 4 }}
spec:
  template:
    spec:
      restartPolicy: OnFailure
      serviceAccountName: {{ $name }}
      {{- include "siete.pod" . | nindent 6 }}
      containers:
        - name: seed
          {{- include "siete.container" . | nindent 10 }}
          args: [operator, seed, {{ $namespace }}, {{ .Files.Get "files/demo.yaml" | toJson }}]
{{- end }}
