# Decentralised backup (Q.715 §8.1.1.2.4). A primary's titles are split into
# groups with different backups, so that each of the others takes on only a part
# of its load.
apiVersion: ss7.siete.dev/v1alpha1
kind: GTRule
metadata: {name: a-low}
spec:
  match: {ranges: [{from: "34600", to: "34604"}]}
  translate:
    routeOn: SSN
    targets:
      - {pointCode: hlr-a, ssn: 6}
      - {pointCode: hlr-b, ssn: 6, priority: 1}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: GTRule
metadata: {name: a-high}
spec:
  match: {ranges: [{from: "34605", to: "34609"}]}
  translate:
    routeOn: SSN
    targets:
      - {pointCode: hlr-a, ssn: 6}
      - {pointCode: hlr-c, ssn: 6, priority: 1}
---
# Backups of equal priority do the same without splitting the titles.
apiVersion: ss7.siete.dev/v1alpha1
kind: GTRule
metadata: {name: b}
spec:
  match: {prefixes: ["3461"]}
  translate:
    routeOn: SSN
    targets:
      - {pointCode: hlr-b, ssn: 6}
      - {pointCode: hlr-a, ssn: 6, priority: 1}
      - {pointCode: hlr-c, ssn: 6, priority: 1}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: GTRule
metadata: {name: c}
spec:
  match: {prefixes: ["3462"]}
  translate:
    routeOn: SSN
    targets:
      - {pointCode: hlr-c, ssn: 6}
      - {pointCode: hlr-a, ssn: 6, priority: 1}
      - {pointCode: hlr-b, ssn: 6, priority: 1}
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
---
apiVersion: ss7.siete.dev/v1alpha1
kind: Peer
metadata: {name: hlr-c}
spec:
  routingContext: 303
  accept: {listener: m3ua, from: [127.0.0.1/32]}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: PointCode
metadata: {name: hlr-c}
spec:
  code: 303
  routes: [{peer: hlr-c}]
