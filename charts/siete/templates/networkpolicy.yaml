{{- /* The operator adds the policies of each signalling point, whose ports only it knows. */ -}}
{{- if .Values.networkPolicies.enabled }}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: {{ include "siete.name" . }}
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "siete.labels" . | nindent 4 }}
spec:
  podSelector:
    matchLabels: {{- include "siete.selector" . | nindent 6 }}
  policyTypes: [Ingress]
  ingress:
    - ports:
        - {port: 9905}
        {{- if .Values.metricsAPI.enabled }}
        - {port: 9443}
        {{- end }}
{{- end }}
