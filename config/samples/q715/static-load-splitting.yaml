# Static load splitting, the worked example of Q.715 §8.1.3. The titles of 49180
# are halved between two gateways that back each other up. If all titles in use
# begin 491801, gateway 1 gets all the traffic: see active-load-sharing.yaml.
apiVersion: ss7.siete.dev/v1alpha1
kind: GTRule
metadata: {name: ts-1}
spec:
  match: {ranges: [{from: "491800", to: "491804"}]}
  translate:
    routeOn: GT
    targets:
      - {pointCode: gateway-1}
      - {pointCode: gateway-2, priority: 1}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: GTRule
metadata: {name: ts-2}
spec:
  match: {ranges: [{from: "491805", to: "491809"}]}
  translate:
    routeOn: GT
    targets:
      - {pointCode: gateway-2}
      - {pointCode: gateway-1, priority: 1}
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
