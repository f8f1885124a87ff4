apiVersion: v2
name: siete
description: An SS7 signalling transfer point, native to Kubernetes
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: ">=1.31.0-0"
keywords: [ss7, sigtran, m3ua, sccp, isup, stp]
annotations:
  artifacthub.io/license: Apache-2.0
