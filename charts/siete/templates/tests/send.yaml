{{- if .Values.demo.enabled }}
apiVersion: v1
kind: Pod
metadata:
  name: {{ include "siete.name" . | trimSuffix "-operator" }}-test
  namespace: {{ .Release.Namespace | quote }}
  annotations:
    helm.sh/hook: test
    helm.sh/hook-delete-policy: before-hook-creation
spec:
  restartPolicy: Never
  automountServiceAccountToken: false
  {{- include "siete.pod" . | nindent 2 }}
  containers:
    - name: send
      {{- include "siete.container" . | nindent 6 }}
      # The switch sends to a title, and the HLR must get the message.
      args:
        - send
        - "34600111222"
        - --connect=demo-ingress.{{ include "siete.demoNamespace" . }}.svc:2905
        - --from=1:201
        - --to=2
        - --dpc=100
        - --patience=2m
        - --wait=30s
{{- end }}
