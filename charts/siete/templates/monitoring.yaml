{{- $name := include "siete.name" . | trimSuffix "-operator" -}}
{{- with .Values.monitoring.podMonitor }}
{{- if .enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: {{ $name }}
  namespace: {{ $.Release.Namespace | quote }}
  labels: {{- include "siete.labels" $ | fromYaml | merge (deepCopy .labels) | toYaml | nindent 4 }}
spec:
  namespaceSelector:
    {{- with include "siete.watched" $ }}
    matchNames: {{ append (splitList "," .) $.Release.Namespace | uniq | toJson }}
    {{- else }}
    any: true
    {{- end }}
  selector:
    matchLabels: {app.kubernetes.io/name: siete}
  podMetricsEndpoints:
    - port: admin
      interval: {{ .interval }}
      relabelings:
        - {sourceLabels: [__meta_kubernetes_pod_label_app_kubernetes_io_component], targetLabel: service}
        - {targetLabel: job, replacement: siete}
{{- end }}
{{- end }}
{{- with .Values.monitoring.rules }}
{{- if .enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: {{ $name }}
  namespace: {{ $.Release.Namespace | quote }}
  labels: {{- include "siete.labels" $ | fromYaml | merge (deepCopy .labels) | toYaml | nindent 4 }}
spec: {{- $.Files.Get "files/rules.yaml" | nindent 2 }}
{{- end }}
{{- end }}
{{- with .Values.monitoring.dashboard }}
{{- if .enabled }}
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ $name }}-dashboard
  namespace: {{ $.Release.Namespace | quote }}
  labels: {{- include "siete.labels" $ | fromYaml | merge (deepCopy .labels) | toYaml | nindent 4 }}
data:
  siete.json: |- {{- $.Files.Get "files/dashboard.json" | nindent 4 }}
{{- end }}
{{- end }}
