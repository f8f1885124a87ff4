apiVersion: ss7.siete.dev/v1alpha1
kind: SignallingPoint
metadata: {name: stp, namespace: ss7}
spec:
  networks:
    - {name: home, indicator: national, localCode: 8-0-0}
    - {name: home, localCode: 100}
  listeners:
    - {name: m3ua, port: "2905"}
  timers: {statInfo: 5}
---
apiVersion: ss7.siete.dev/v1
kind: Peer
metadata:
  name: msc
  lables: {a: b}
spec:
  routingcontext: 1
  role: ASP
  role: SG
  accept: {listener: m3ua, from: 127.0.0.1}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: Pointcode
metadata: {name: hlr}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: PointCode
metadata: {name: HLR_A, namespace: other}
spec:
  code: 0144
  routes:
    - peer: no
    - peer: mcs
      priority: 70000
    - {peer:msc}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: Subsystem
metadata:
  name: tabbed
spec:
	ssn: 6
---
apiVersion: ss7.siete.dev/v1alpha1
kind: Subsystem
metadata: {name: open}
spec: {ssn: 6, concerned: [a}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: Subsystem
spec: {ssn: 6}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: GTRule
metadata: {name: spain}
spec:
  match:
    prefixes:
      - "34"
      - 0034
      - "+34 6"
      -
  translate:
    targets: []
---
just some words
