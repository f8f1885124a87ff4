apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ss7.siete.dev_callroutes.yaml
  - ss7.siete.dev_gtrules.yaml
  - ss7.siete.dev_numbertables.yaml
  - ss7.siete.dev_peers.yaml
  - ss7.siete.dev_pointcodes.yaml
  - ss7.siete.dev_screeningpolicies.yaml
  - ss7.siete.dev_signallingpoints.yaml
  - ss7.siete.dev_subsystems.yaml
  - ss7.siete.dev_trunkgroups.yaml
