apiVersion: v1
kind: Namespace
metadata:
  name: siete-system
  labels: {pod-security.kubernetes.io/enforce: restricted}
