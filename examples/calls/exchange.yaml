# An exchange with a No. 5 trunk group, an application, and an ISUP neighbour.
# The examples beside this file need only the first two.
apiVersion: ss7.siete.dev/v1alpha1
kind: SignallingPoint
metadata: {name: exchange}
spec:
  networks:
    - {name: national, indicator: National, localCode: 200}
  listeners:
    - {name: m3ua, transport: TCP, address: 127.0.0.1, port: 2905}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: Peer
metadata: {name: madrid}
spec:
  routingContext: 1
  accept: {listener: m3ua, from: [127.0.0.1/32]}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: PointCode
metadata: {name: madrid}
spec:
  code: 300
  routes: [{peer: madrid}]
---
apiVersion: ss7.siete.dev/v1alpha1
kind: TrunkGroup
metadata: {name: madrid}
spec: {pointCode: madrid, circuits: "1-15,17-31", countryCode: "34"}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: TrunkGroup
metadata: {name: cable}
spec: {signalling: No5, circuits: "1-12"}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: TrunkGroup
metadata: {name: desk}
spec: {signalling: Application, circuits: "1-100"}
---
apiVersion: ss7.siete.dev/v1alpha1
kind: CallRoute
metadata: {name: spain}
spec:
  match: {prefixes: ["34"]}
  minDigits: 5
  trunkGroups: [madrid, desk]
