apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [operator.yaml]
# Name your own registry here.
images:
  - {name: siete.dev/siete, newTag: 0.1.0}
