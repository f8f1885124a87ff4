# An active/active pair that specialises by origin (Q.715 figure 11). Each
# switch prefers the server near it.
apiVersion: ss7.siete.dev/v1alpha1
kind: GTRule
metadata: {name: from-north}
spec:
  match: {prefixes: ["3460"], origins: [msc-north]}
  translate:
    routeOn: SSN
    targets:
      - {pointCode: hlr-north, ssn: 6}
      - {pointCode: hlr-south, ssn: 6, priority: 1}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: GTRule
metadata: {name: from-south}
spec:
  match: {prefixes: ["3460"], origins: [msc-south]}
  translate:
    routeOn: SSN
    targets:
      - {pointCode: hlr-south, ssn: 6}
      - {pointCode: hlr-north, ssn: 6, priority: 1}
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
metadata: {name: msc-north}
spec:
  routingContext: 201
  accept: {listener: m3ua, from: [127.0.0.1/32]}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: PointCode
metadata: {name: msc-north}
spec:
  code: 201
  routes: [{peer: msc-north}]
---
apiVersion: ss7.siete.dev/v1alpha1
kind: Peer
metadata: {name: msc-south}
spec:
  routingContext: 202
  accept: {listener: m3ua, from: [127.0.0.1/32]}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: PointCode
metadata: {name: msc-south}
spec:
  code: 202
  routes: [{peer: msc-south}]
---
apiVersion: ss7.siete.dev/v1alpha1
kind: Peer
metadata: {name: hlr-north}
spec:
  routingContext: 301
  accept: {listener: m3ua, from: [127.0.0.1/32]}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: PointCode
metadata: {name: hlr-north}
spec:
  code: 301
  routes: [{peer: hlr-north}]
---
apiVersion: ss7.siete.dev/v1alpha1
kind: Peer
metadata: {name: hlr-south}
spec:
  routingContext: 302
  accept: {listener: m3ua, from: [127.0.0.1/32]}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: PointCode
metadata: {name: hlr-south}
spec:
  code: 302
  routes: [{peer: hlr-south}]
