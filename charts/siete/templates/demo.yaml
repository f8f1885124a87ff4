{{- if .Values.demo.enabled }}
{{- $namespace := include "siete.demoNamespace" . -}}
apiVersion: v1
kind: Namespace
metadata:
  name: {{ $namespace }}
  labels:
    {{- include "siete.labels" . | nindent 4 }}
    pod-security.kubernetes.io/enforce: restricted
{{- /* Helm cannot install a resource together with its CRD, so the first time these are hooks.
They carry the marks by which a later upgrade takes them as its own. */}}
{{- $annotations := dict "meta.helm.sh/release-name" .Release.Name "meta.helm.sh/release-namespace" .Release.Namespace }}
{{- if not (.Capabilities.APIVersions.Has "ss7.siete.dev/v1alpha1") }}
{{- $_ := set $annotations "helm.sh/hook" "post-install" }}
{{- end }}
{{- range .Files.Get "files/demo.yaml" | splitList "\n---\n" }}
{{- $resource := fromYaml . }}
{{- $_ := set $resource.metadata "namespace" $namespace }}
{{- $_ := set $resource.metadata "annotations" $annotations }}
{{- $_ := set $resource.metadata "labels" (dict "app.kubernetes.io/managed-by" $.Release.Service) }}
---
{{ toYaml $resource }}
{{- end }}
{{- end }}
