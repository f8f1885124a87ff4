# The CRDs and the operator, in the namespace siete-system. The chart adds to this
# the metrics API for autoscaling, monitoring, and a demo.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: siete-system
resources: [namespace.yaml, ../crd, ../rbac, ../operator]
# The operator runs every pod from its own image, however that was set.
replacements:
  - source: {kind: Deployment, name: siete-operator, fieldPath: spec.template.spec.containers.0.image}
    targets:
      - select: {kind: Deployment, name: siete-operator}
        fieldPaths: ["spec.template.spec.containers.0.env.[name=IMAGE].value"]
