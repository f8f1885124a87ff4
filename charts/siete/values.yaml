# The one image, which runs the operator, every service and NATS.
image:
  repository: siete.dev/siete
  # The chart's appVersion unless set.
  tag: ""
  pullPolicy: IfNotPresent
  # Names of Secrets. Each must exist here and in every namespace with a SignallingPoint.
  pullSecrets: []

# The operator's pods. Those that carry traffic are shaped by the SignallingPoint.
operator:
  # One leads, and the others stand by.
  replicas: 1
  resources:
    requests: {cpu: 50m, memory: 64Mi}
  nodeSelector: {}
  tolerations: []
  priorityClassName: ""
  podAnnotations: {}

# The namespaces that may hold signalling points. The operator gets rights in these
# alone; with none listed, in all.
watchNamespaces: []

crds:
  # The CRDs upgrade with the release and outlive it. Turn this off if something else
  # installs them.
  install: true

metricsAPI:
  # Lets the operator serve custom.metrics.k8s.io while a SignallingPoint asks for
  # autoscaling and the cluster has neither an adapter nor KEDA.
  enabled: true

networkPolicies:
  # Closes every port but listeners and the admin port, and NATS to all but its clients.
  enabled: true

# OTEL_* variables for every pod, such as
#   OTEL_EXPORTER_OTLP_ENDPOINT: http://collector.monitoring:4318
otel: {}

monitoring:
  # These two need the Prometheus operator. `labels` are what your Prometheus selects by.
  podMonitor:
    enabled: false
    interval: 15s
    labels: {}
  rules:
    enabled: false
    labels: {}
  # A ConfigMap for Grafana's dashboard sidecar.
  dashboard:
    enabled: false
    labels: {grafana_dashboard: "1"}

demo:
  # A small network in the namespace RELEASE-demo, through which `helm test` sends a message.
  enabled: false
