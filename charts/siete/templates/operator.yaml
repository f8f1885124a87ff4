{{- $name := include "siete.name" . -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ $name }}
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "siete.labels" . | nindent 4 }}
spec:
  replicas: {{ .Values.operator.replicas }}
  selector:
    matchLabels: {{- include "siete.selector" . | nindent 6 }}
  template:
    metadata:
      labels: {{- include "siete.labels" . | nindent 8 }}
      {{- with .Values.operator.podAnnotations }}
      annotations: {{- toYaml . | nindent 8 }}
      {{- end }}
    spec:
      serviceAccountName: {{ $name }}
      {{- include "siete.pod" . | nindent 6 }}
      {{- with .Values.operator.nodeSelector }}
      nodeSelector: {{- toYaml . | nindent 8 }}
      {{- end }}
      {{- with .Values.operator.tolerations }}
      tolerations: {{- toYaml . | nindent 8 }}
      {{- end }}
      {{- with .Values.operator.priorityClassName }}
      priorityClassName: {{ quote . }}
      {{- end }}
      containers:
        - name: operator
          {{- include "siete.container" . | nindent 10 }}
          args:
            - operator
            - --admin=:9905
            - --image={{ include "siete.image" . }}
            - --image-pull-policy={{ .Values.image.pullPolicy }}
            {{- range .Values.image.pullSecrets }}
            - --image-pull-secret={{ . }}
            {{- end }}
            {{- with include "siete.watched" . }}
            - --watch={{ . }}
            {{- end }}
            - --network-policies={{ .Values.networkPolicies.enabled }}
            - --service={{ $name }}
            {{- if .Values.metricsAPI.enabled }}
            - --metrics-api=:9443
            {{- end }}
          {{- with .Values.otel }}
          env:
            {{- range $variable, $value := . }}
            - {name: {{ $variable }}, value: {{ kindIs "string" $value | ternary $value (toJson $value) | quote }}}
            {{- end }}
          {{- end }}
          ports:
            - {name: admin, containerPort: 9905}
            {{- if .Values.metricsAPI.enabled }}
            - {name: metrics-api, containerPort: 9443}
            {{- end }}
          readinessProbe:
            httpGet: {path: /readyz, port: admin}
            periodSeconds: 2
            timeoutSeconds: 5
          livenessProbe:
            httpGet: {path: /healthz, port: admin}
            timeoutSeconds: 5
            failureThreshold: 6
          resources: {{- toYaml .Values.operator.resources | nindent 12 }}
---
apiVersion: v1
kind: Service
metadata:
  name: {{ $name }}
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "siete.labels" . | nindent 4 }}
spec:
  selector: {{- include "siete.selector" . | nindent 4 }}
  ports:
    - {name: admin, port: 9905, targetPort: admin}
    {{- if .Values.metricsAPI.enabled }}
    - {name: metrics-api, port: 443, targetPort: metrics-api}
    {{- end }}
