# A namespace holds one signalling point, so the other samples are applied one by one.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [stp.yaml]
