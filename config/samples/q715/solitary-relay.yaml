# A solitary relay node (Q.715 §8.1.4.1). It does the further translation, and
# has no backup.
apiVersion: ss7.siete.dev/v1alpha1
kind: GTRule
metadata: {name: abroad}
spec:
  match: {prefixes: ["44"]}
  translate:
    routeOn: GT
    targets:
      - {pointCode: relay}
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
metadata: {name: relay}
spec:
  routingContext: 301
  accept: {listener: m3ua, from: [127.0.0.1/32]}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: PointCode
metadata: {name: relay}
spec:
  code: 301
  routes: [{peer: relay}]
