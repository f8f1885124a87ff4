# An active/active pair (Q.715 §8.1.1.2.3). Each serves its own titles, and
# those of the other while that is out.
apiVersion: ss7.siete.dev/v1alpha1
kind: GTRule
metadata: {name: subscribers-a}
spec:
  match: {prefixes: ["3460"]}
  translate:
    routeOn: SSN
    targets:
      - {pointCode: hlr-a, ssn: 6}
      - {pointCode: hlr-b, ssn: 6, priority: 1}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: GTRule
metadata: {name: subscribers-b}
spec:
  match: {prefixes: ["3461"]}
  translate:
    routeOn: SSN
    targets:
      - {pointCode: hlr-b, ssn: 6}
      - {pointCode: hlr-a, ssn: 6, priority: 1}
---
# The node and its neighbours. In a cluster, leave out `address`.
apiVersion: ss7.siete.dev/v1alpha1
kind: SignallingPoint
metadata: {name: stp}
spec:
  networks:
    - {name: national, indicator: National, localCode: 100}
  listeners:
    - {name: m3ua, transport: TCP, address: 127.0.0.1, port: 2905}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: Peer
metadata: {name: msc}
spec:
  routingContext: 201
  accept: {listener: m3ua, from: [127.0.0.1/32]}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: PointCode
metadata: {name: msc}
spec:
  code: 201
  routes: [{peer: msc}]
---
apiVersion: ss7.siete.dev/v1alpha1
kind: Peer
metadata: {name: hlr-a}
spec:
  routingContext: 301
  accept: {listener: m3ua, from: [127.0.0.1/32]}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: PointCode
metadata: {name: hlr-a}
spec:
  code: 301
  routes: [{peer: hlr-a}]
---
apiVersion: ss7.siete.dev/v1alpha1
kind: Peer
metadata: {name: hlr-b}
spec:
  routingContext: 302
  accept: {listener: m3ua, from: [127.0.0.1/32]}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: PointCode
metadata: {name: hlr-b}
spec:
  code: 302
  routes: [{peer: hlr-b}]
