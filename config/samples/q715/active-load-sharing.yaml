# Active load sharing, the worked example of Q.715 §8.1.3. Two gateways share
# 49180 by SLS, whichever titles are in use. Weights make the parts unequal:
# 49181 is shared 12 to 4.
apiVersion: ss7.siete.dev/v1alpha1
kind: GTRule
metadata: {name: ts-l}
spec:
  match: {prefixes: ["49180"]}
  translate:
    routeOn: GT
    targets:
      - {pointCode: gateway-1}
      - {pointCode: gateway-2}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: GTRule
metadata: {name: weighted}
spec:
  match: {prefixes: ["49181"]}
  translate:
    routeOn: GT
    targets:
      - {pointCode: gateway-1, weight: 3}
      - {pointCode: gateway-2, weight: 1}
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
metadata: {name: gateway-1}
spec:
  routingContext: 301
  accept: {listener: m3ua, from: [127.0.0.1/32]}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: PointCode
metadata: {name: gateway-1}
spec:
  code: 301
  routes: [{peer: gateway-1}]
---
apiVersion: ss7.siete.dev/v1alpha1
kind: Peer
metadata: {name: gateway-2}
spec:
  routingContext: 302
  accept: {listener: m3ua, from: [127.0.0.1/32]}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: PointCode
metadata: {name: gateway-2}
spec:
  code: 302
  routes: [{peer: gateway-2}]
