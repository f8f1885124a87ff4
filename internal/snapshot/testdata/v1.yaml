# The configuration that v1.snapshot was compiled from.
apiVersion: v1
kind: List
items:
- apiVersion: ss7.siete.dev/v1alpha1
  kind: SignallingPoint
  metadata: {name: stp}
  spec:
    networks:
    - {name: home, indicator: National, localCode: 100, aliases: [101]}
    - name: world
      localCode: 2-12-4
      sccp:
        addressFormats: International
        callingTitles: [{match: {nai: 3}, modify: {nai: 4, digits: [{insert: "34"}]}}]
    listeners: [{name: m3ua, transport: TCP, address: 127.0.0.1}]
    timers: {recovery: 3s, statInfo: 7s}
- apiVersion: ss7.siete.dev/v1alpha1
  kind: Peer
  metadata: {name: hlr}
  spec: {network: home, routingContext: 1, accept: {listener: m3ua, from: [192.0.2.0/24]}}
- apiVersion: ss7.siete.dev/v1alpha1
  kind: Peer
  metadata: {name: carrier}
  spec: {network: world, role: SG, trafficMode: Override, connect: {addresses: [198.51.100.1]}}
- apiVersion: ss7.siete.dev/v1alpha1
  kind: PointCode
  metadata: {name: hlr}
  spec: {network: home, code: 301, routes: [{peer: hlr, priority: 2}]}
- apiVersion: ss7.siete.dev/v1alpha1
  kind: PointCode
  metadata: {name: carrier}
  spec: {network: world, code: 301, routes: [{peer: carrier}], sccp: {edition: BlueBook, maxMessageSize: 272}}
- apiVersion: ss7.siete.dev/v1alpha1
  kind: Subsystem
  metadata: {name: hlr}
  spec: {pointCode: hlr, ssn: 6, concerned: [carrier]}
- apiVersion: ss7.siete.dev/v1alpha1
  kind: Subsystem
  metadata: {name: smsc}
  spec: {ssn: 8}
- apiVersion: ss7.siete.dev/v1alpha1
  kind: NumberTable
  metadata: {name: ported}
  spec: {source: {file: /tables/ported.csv}}
- apiVersion: ss7.siete.dev/v1alpha1
  kind: GTRule
  metadata: {name: subscribers}
  spec:
    match: {tt: 0, prefixes: ["3460"], ranges: [{from: "34710", to: "34749"}]}
    modify: {digits: [{delete: 2}]}
    translate: {routeOn: SSN, targets: [{pointCode: hlr, ssn: 6}]}
- apiVersion: ss7.siete.dev/v1alpha1
  kind: GTRule
  metadata: {name: abroad}
  spec: {match: {prefixes: [""]}, numberTable: ported, translate: {targets: [{pointCode: carrier}]}}
- apiVersion: ss7.siete.dev/v1alpha1
  kind: ScreeningPolicy
  metadata: {name: border}
  spec:
    peers: [carrier]
    default: Discard
    rules: [{action: Allow, match: {callingPrefixes: ["33"], calledSSNs: [6], origins: [carrier], messageTypes: [UDT]}}]
- apiVersion: ss7.siete.dev/v1alpha1
  kind: TrunkGroup
  metadata: {name: paris}
  spec: {pointCode: carrier, circuits: "1-15,17-31"}
- apiVersion: ss7.siete.dev/v1alpha1
  kind: CallRoute
  metadata: {name: france}
  spec: {match: {prefixes: ["33"]}, minDigits: 4, trunkGroups: [paris]}
