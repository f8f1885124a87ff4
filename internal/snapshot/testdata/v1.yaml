# The configuration that v1.snapshot and v1.versions were made from. It sets the
# fields that a snapshot leaves out while they are empty. Every later release must load it.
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
        genericAnswers: true
        calledTitles:
        - {match: {network: home, prefix: "0", gti: 4, tt: 1, np: 1}, modify: {gti: 3, tt: 2, np: 7, es: 1, digits: [{pass: 1}]}}
        callingTitles: [{match: {nai: 3}, modify: {nai: 4, digits: [{insert: "34"}]}}]
    listeners:
    - {name: m3ua, transport: TCP, address: 127.0.0.1}
    - {name: multihomed, address: 192.0.2.1, extraAddresses: [198.51.100.2], port: 2906}
    limits: {associations: 9, sections: 8, trunkGroupClients: 7}
    timers: {recovery: 3s, statInfo: 7s}
- apiVersion: ss7.siete.dev/v1alpha1
  kind: Peer
  metadata: {name: hlr}
  spec: {network: home, routingContext: 1, accept: {listener: m3ua, from: [192.0.2.0/24]}}
- apiVersion: ss7.siete.dev/v1alpha1
  kind: Peer
  metadata: {name: carrier}
  spec:
    network: world
    role: IPSP
    exchange: Double
    trafficMode: Override
    allowedOrigins: Any
    networkAppearance: 5
    aspIdentifier: 6
    limits: {associations: 2, messagesPerSecond: 1000}
    connect: {addresses: [198.51.100.1], localAddresses: [198.51.100.2], localPort: 3000}
- apiVersion: ss7.siete.dev/v1alpha1
  kind: PointCode
  metadata: {name: hlr}
  spec: {network: home, code: 301, routes: [{peer: hlr, priority: 2}], sccp: {messageType: XUDT}}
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
  spec: {ssn: 8, mate: hlr}
- apiVersion: ss7.siete.dev/v1alpha1
  kind: NumberTable
  metadata: {name: ported}
  spec:
    source: {file: /tables/ported.csv}
    changes: [{url: "https://example.com/today.csv", sha256: 0b1c5e0d7f3a49c2a6e8b47d9f1023c5e6a7b8d90f1e2d3c4b5a69788796a5b4}]
    routingPrefixes: ["D"]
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
  spec: {match: {prefixes: [""]}, numberTable: ported, whenUnanswered: Return, translate: {targets: [{pointCode: carrier}]}}
- apiVersion: ss7.siete.dev/v1alpha1
  kind: GTRule
  metadata: {name: prepaid}
  spec:
    match: {gti: 4, np: 1, nai: 4, network: home, origins: [hlr], callingPrefixes: ["3461"], prefixes: ["3460"]}
    modifyCalling: {tt: 3}
    translate:
      routeOn: SSN
      shareBy: Transaction
      couple: true
      targets:
      - {pointCode: hlr, weight: 3, transactions: {from: 1, to: 99}}
      - {ssn: 8, priority: 1}
- apiVersion: ss7.siete.dev/v1alpha1
  kind: GTRule
  metadata: {name: many}
  spec:
    match:
      prefixes: ["123456789012345678", "5a", "490", "491", "492", "493", "494", "495", "496", "497", "498", "499",
        "49100", "49110", "49120", "49130", "49140", "49150", "49160", "49170", "49180", "49190", "49200", "49210", "49220", "49230",
        "491000", "491010", "491020", "491030", "491040", "491050", "491060", "491070", "491080", "491090", "491100", "491110"]
    translate: {targets: [{pointCode: carrier}]}
- apiVersion: ss7.siete.dev/v1alpha1
  kind: ScreeningPolicy
  metadata: {name: border}
  spec:
    peers: [carrier]
    mode: Count
    default: Discard
    rules: [{action: Allow, match: {callingPrefixes: ["33"], calledPrefixes: ["34"], calledSSNs: [6], origins: [carrier], messageTypes: [UDT]}}]
- apiVersion: ss7.siete.dev/v1alpha1
  kind: TrunkGroup
  metadata: {name: paris}
  spec:
    pointCode: carrier
    circuits: "1-15,17-31"
    selection: Descending
    countryCode: "33"
    frontier: true
    restoreDigits: "1"
    satellite: true
    echoControl: true
    continuityCheck: true
    hopCounter: 20
    controlling: true
    resetOnStart: true
- apiVersion: ss7.siete.dev/v1alpha1
  kind: CallRoute
  metadata: {name: france}
  spec:
    match: {prefixes: ["33"], number: International, caller: Subscriber, incomingTrunkGroups: [paris]}
    minDigits: 4
    omitDigits: 1
    requestCallingNumber: true
    trunkGroups: [paris]
