# A switch and an HLR, which `helm test` plays. Any pod of the cluster may connect as either.
apiVersion: ss7.siete.dev/v1alpha1
kind: SignallingPoint
metadata: {name: demo}
spec:
  networks: [{name: national, indicator: National, localCode: 100}]
  listeners: [{name: m3ua, transport: TCP}]
  relay: {replicas: 1}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: Peer
metadata: {name: msc}
spec:
  routingContext: 1
  accept: {listener: m3ua, from: [0.0.0.0/0, "::/0"]}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: Peer
metadata: {name: hlr}
spec:
  routingContext: 2
  accept: {listener: m3ua, from: [0.0.0.0/0, "::/0"]}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: PointCode
metadata: {name: msc}
spec:
  code: 201
  routes: [{peer: msc}]
---
apiVersion: ss7.siete.dev/v1alpha1
kind: PointCode
metadata: {name: hlr}
spec:
  code: 301
  routes: [{peer: hlr}]
---
apiVersion: ss7.siete.dev/v1alpha1
kind: GTRule
metadata: {name: subscribers}
spec:
  match: {prefixes: ["3460"]}
  translate:
    routeOn: SSN
    targets: [{pointCode: hlr, ssn: 6}]
