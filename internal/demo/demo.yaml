apiVersion: ss7.siete.dev/v1alpha1
kind: SignallingPoint
metadata: {name: demo}
spec:
  networks: [{name: national, indicator: National, localCode: 100}]
  listeners: [{name: m3ua, transport: TCP, address: 127.0.0.1, port: 2905}]
  timers: {recovery: 500ms}
---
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
metadata: {name: switch}
spec:
  match: {prefixes: ["34699"]}
  translate: {targets: [{pointCode: msc}]}
