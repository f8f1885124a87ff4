{{/* The name of the operator and of all that belongs to it. */}}
{{- define "siete.name" -}}
{{- $release := .Release.Name | replace "." "-" | trunc 40 | trimSuffix "-" -}}
{{- if hasPrefix "siete" $release }}{{ $release }}{{ else }}siete-{{ $release }}{{ end }}-operator
{{- end }}

{{- define "siete.image" -}}
{{ .Values.image.repository }}:{{ .Values.image.tag | default .Chart.AppVersion }}
{{- end }}

{{- define "siete.selector" -}}
app.kubernetes.io/name: siete
app.kubernetes.io/component: operator
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "siete.labels" -}}
{{ include "siete.selector" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
{{- end }}

{{- define "siete.demoNamespace" -}}
{{ .Release.Name | replace "." "-" }}-demo
{{- end }}

{{/* The namespaces to watch, with commas between; empty for all. */}}
{{- define "siete.watched" -}}
{{- $namespaces := .Values.watchNamespaces -}}
{{- if and $namespaces .Values.demo.enabled -}}
{{- $namespaces = append $namespaces (include "siete.demoNamespace" .) | uniq -}}
{{- end -}}
{{ join "," $namespaces }}
{{- end }}

{{- define "siete.subjects" -}}
subjects:
  - {kind: ServiceAccount, name: {{ include "siete.name" . }}, namespace: {{ .Release.Namespace | quote }}}
{{- end }}

{{/* What every pod's spec holds: the restricted Pod Security level, and pull secrets. */}}
{{- define "siete.pod" -}}
securityContext:
  runAsNonRoot: true
  runAsUser: 65532
  runAsGroup: 65532
  seccompProfile: {type: RuntimeDefault}
{{- with .Values.image.pullSecrets }}
imagePullSecrets:
  {{- range . }}
  - name: {{ quote . }}
  {{- end }}
{{- end }}
{{- end }}

{{- define "siete.container" -}}
image: {{ include "siete.image" . | quote }}
imagePullPolicy: {{ .Values.image.pullPolicy }}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: {drop: [ALL]}
{{- end }}
