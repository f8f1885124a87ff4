# Replicated relay nodes (Q.715 §8.1.4.2), both ways: 44 and 33 each prefer one
# relay, and the rest is shared by SLS, which keeps class 1 in sequence.
apiVersion: ss7.siete.dev/v1alpha1
kind: GTRule
metadata: {name: group-a}
spec:
  match: {prefixes: ["44"]}
  translate:
    routeOn: GT
    targets:
      - {pointCode: relay-a}
      - {pointCode: relay-b, priority: 1}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: GTRule
metadata: {name: group-b}
spec:
  match: {prefixes: ["33"]}
  translate:
    routeOn: GT
    targets:
      - {pointCode: relay-b}
      - {pointCode: relay-a, priority: 1}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: GTRule
metadata: {name: shared}
spec:
  match: {prefixes: [""]}
  translate:
    routeOn: GT
    targets:
      - {pointCode: relay-a}
      - {pointCode: relay-b}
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
metadata: {name: relay-a}
spec:
  routingContext: 301
  accept: {listener: m3ua, from: [127.0.0.1/32]}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: PointCode
metadata: {name: relay-a}
spec:
  code: 301
  routes: [{peer: relay-a}]
---
apiVersion: ss7.siete.dev/v1alpha1
kind: Peer
metadata: {name: relay-b}
spec:
  routingContext: 302
  accept: {listener: m3ua, from: [127.0.0.1/32]}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: PointCode
metadata: {name: relay-b}
spec:
  code: 302
  routes: [{peer: relay-b}]
