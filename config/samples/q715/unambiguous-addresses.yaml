# Unambiguous addresses (Q.715 §8.1.2). A dialogue begins at a title that either
# replica may take. The replica answers from a title of its own, which has no
# backup, so the dialogue stays with it when the primary returns.
apiVersion: ss7.siete.dev/v1alpha1
kind: GTRule
metadata: {name: subscribers}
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
metadata: {name: hlr-a-itself}
spec:
  match: {prefixes: ["34609000001"]}
  translate:
    routeOn: SSN
    targets:
      - {pointCode: hlr-a, ssn: 6}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: GTRule
metadata: {name: hlr-b-itself}
spec:
  match: {prefixes: ["34609000002"]}
  translate:
    routeOn: SSN
    targets:
      - {pointCode: hlr-b, ssn: 6}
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
