# A small operator's network, with something of every kind that has a state.
apiVersion: ss7.siete.dev/v1alpha1
kind: SignallingPoint
metadata: {name: stp-madrid}
spec:
  networks: [{name: national, indicator: National, localCode: 100}]
  listeners: [{name: m3ua, transport: TCP, port: 2905}]
  timers: {heartbeat: 1m, recovery: 200ms}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: Peer
metadata: {name: msc}
spec: {routingContext: 1, accept: {listener: m3ua, from: [127.0.0.1/32]}}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: Peer
metadata: {name: hlr-a}
spec: {routingContext: 2, accept: {listener: m3ua, from: [127.0.0.1/32]}}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: Peer
metadata: {name: hlr-b}
spec: {routingContext: 3, accept: {listener: m3ua, from: [127.0.0.1/32]}}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: Peer
metadata: {name: smsc}
spec: {routingContext: 4, accept: {listener: m3ua, from: [127.0.0.1/32]}}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: Peer
metadata: {name: carrier-east}
spec: {routingContext: 5, accept: {listener: m3ua, from: [127.0.0.1/32]}}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: Peer
metadata: {name: carrier-west}
spec: {routingContext: 6, accept: {listener: m3ua, from: [127.0.0.1/32]}}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: PointCode
metadata: {name: msc}
spec: {code: 201, routes: [{peer: msc}]}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: PointCode
metadata: {name: hlr-a}
spec: {code: 301, routes: [{peer: hlr-a}]}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: PointCode
metadata: {name: hlr-b}
spec: {code: 302, routes: [{peer: hlr-b}]}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: PointCode
metadata: {name: smsc}
spec: {code: 401, routes: [{peer: smsc}]}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: PointCode
metadata: {name: hub-paris}
spec: {code: 5001, routes: [{peer: carrier-east}, {peer: carrier-west, priority: 1}]}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: PointCode
metadata: {name: hub-lisbon}
spec: {code: 5002, routes: [{peer: carrier-west}, {peer: carrier-east, priority: 1}]}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: Subsystem
metadata: {name: hlr-a}
spec: {pointCode: hlr-a, ssn: 6}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: Subsystem
metadata: {name: hlr-b}
spec: {pointCode: hlr-b, ssn: 6}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: Subsystem
metadata: {name: smsc}
spec: {pointCode: smsc, ssn: 8}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: GTRule
metadata: {name: subscribers}
spec:
  match: {prefixes: ["3460", "3461"]}
  translate: {routeOn: SSN, targets: [{pointCode: hlr-a, ssn: 6}, {pointCode: hlr-b, ssn: 6, priority: 1}]}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: GTRule
metadata: {name: short-messages}
spec:
  match: {prefixes: ["34609000"]}
  translate: {routeOn: SSN, targets: [{pointCode: smsc, ssn: 8}]}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: GTRule
metadata: {name: switch}
spec:
  match: {prefixes: ["34699"]}
  translate: {targets: [{pointCode: msc}]}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: GTRule
metadata: {name: roaming-france}
spec:
  match: {prefixes: ["33"]}
  translate: {targets: [{pointCode: hub-paris}]}
  numberTable: ported
---
apiVersion: ss7.siete.dev/v1alpha1
kind: GTRule
metadata: {name: roaming-portugal}
spec:
  match: {prefixes: ["351"]}
  translate: {targets: [{pointCode: hub-lisbon}]}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: NumberTable
metadata: {name: ported}
spec: {source: {file: ported.csv}}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: ScreeningPolicy
metadata: {name: carriers}
spec:
  peers: [carrier-east, carrier-west]
  default: Allow
  rules: [{action: Discard, match: {calledPrefixes: ["34699"]}}]
---
apiVersion: ss7.siete.dev/v1alpha1
kind: TrunkGroup
metadata: {name: msc}
spec: {signalling: ISUP, pointCode: msc, circuits: "1-15,17-31"}
