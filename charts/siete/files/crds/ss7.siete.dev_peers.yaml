---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    controller-gen.kubebuilder.io/version: v0.23.0
  name: peers.ss7.siete.dev
spec:
  group: ss7.siete.dev
  names:
    categories:
    - ss7
    kind: Peer
    listKind: PeerList
    plural: peers
    shortNames:
    - m3ua
    singular: peer
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .spec.role
      name: Role
      type: string
    - jsonPath: .spec.routingContext
      name: Context
      type: integer
    - jsonPath: .status.state
      name: State
      type: string
    - jsonPath: .status.conditions[?(@.type=="Ready")].status
      name: Ready
      type: string
    - jsonPath: .status.conditions[?(@.type=="Ready")].message
      name: Status
      type: string
    - jsonPath: .metadata.creationTimestamp
      name: Age
      type: date
    name: v1alpha1
    schema:
      openAPIV3Schema:
        description: 'Peer is an M3UA neighbour: an application server, a signalling
          gateway or an IPSP.'
        properties:
          apiVersion:
            description: |-
              APIVersion defines the versioned schema of this representation of an object.
              Servers should convert recognized schemas to the latest internal value, and
              may reject unrecognized values.
              More info: https://git.k8s.io/community/contributors/devel/sig-architecture/api-conventions.md#resources
            type: string
          kind:
            description: |-
              Kind is a string value representing the REST resource this object represents.
              Servers may infer this from the endpoint the client submits requests to.
              Cannot be updated.
              In CamelCase.
              More info: https://git.k8s.io/community/contributors/devel/sig-architecture/api-conventions.md#types-kinds
            type: string
          metadata:
            type: object
          spec:
            description: Spec is what is asked for.
            properties:
              accept:
                description: Accept lets the peer connect to a listener.
                properties:
                  from:
                    description: From lists the addresses or CIDRs that may connect.
                      Nobody else gets in.
                    items:
                      maxLength: 64
                      type: string
                      x-kubernetes-validations:
                      - message: must be an IP address or a CIDR, such as 192.0.2.7
                          or 192.0.2.0/24
                        rule: isIP(self) || isCIDR(self)
                    maxItems: 64
                    minItems: 1
                    type: array
                  listener:
                    description: Listener names a listener of the SignallingPoint.
                    maxLength: 253
                    minLength: 1
                    pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                    type: string
                required:
                - from
                - listener
                type: object
              allowedOrigins:
                description: 'AllowedOrigins says which originating point codes the
                  peer may use: Routed, the default, for those that have a route through
                  it, or Any.'
                enum:
                - Routed
                - Any
                type: string
              aspIdentifier:
                description: ASPIdentifier is what the node calls itself in ASP Up,
                  for a gateway that asks for it.
                format: int64
                maximum: 4294967295
                minimum: 0
                type: integer
              connect:
                description: Connect makes the node dial the peer, and dial again
                  whenever the association is lost.
                properties:
                  addresses:
                    description: Addresses are the peer's IP addresses or host names.
                      Over SCTP they are the paths of one association.
                    items:
                      maxLength: 253
                      minLength: 1
                      type: string
                      x-kubernetes-validations:
                      - message: must be an IP address or a host name, with no port
                          or mask
                        rule: isIP(self) || self.matches('^([A-Za-z0-9_-]+[.])*[A-Za-z0-9_-]*[A-Za-z][A-Za-z0-9_-]*[.]?$')
                    maxItems: 8
                    minItems: 1
                    type: array
                  associations:
                    description: Associations is how many to keep, spread over the
                      ingress pods. The default is 1.
                    format: int32
                    maximum: 16
                    minimum: 1
                    type: integer
                  localAddresses:
                    description: LocalAddresses are the IP addresses to dial from.
                      TCP uses the first. By default the kernel chooses, and SCTP
                      offers all.
                    items:
                      maxLength: 64
                      type: string
                      x-kubernetes-validations:
                      - message: must be an IP address, such as 192.0.2.7
                        rule: isIP(self)
                    maxItems: 8
                    type: array
                  localPort:
                    description: LocalPort is the port to dial from, for a peer that
                      knows us by it.
                    format: int32
                    maximum: 65535
                    minimum: 1
                    type: integer
                  port:
                    default: 2905
                    description: Port is the peer's port.
                    format: int32
                    maximum: 65535
                    minimum: 1
                    type: integer
                  transport:
                    default: SCTP
                    description: Transport is the protocol to dial with.
                    enum:
                    - SCTP
                    - TCP
                    type: string
                required:
                - addresses
                type: object
              exchange:
                description: 'Exchange says how IPSPs come up (RFC 4666 §5.6): Single,
                  the default, where the side that dials asks for both, or Double,
                  where each asks for itself.'
                enum:
                - Single
                - Double
                type: string
              limits:
                description: Limits bounds what the peer may ask of the node.
                properties:
                  associations:
                    description: Associations is the most associations that the peer
                      may open. The default is 1024.
                    format: int32
                    maximum: 65536
                    minimum: 1
                    type: integer
                  messagesPerSecond:
                    description: MessagesPerSecond is the most DATA that one ingress
                      pod takes from the peer, which may save up one second's worth.
                      The rest is discarded. The default is no limit.
                    format: int32
                    minimum: 1
                    type: integer
                type: object
              network:
                description: Network names a network of the SignallingPoint. It may
                  be left out when there is only one.
                maxLength: 253
                minLength: 1
                pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                type: string
              networkAppearance:
                description: NetworkAppearance is put in the messages to the peer,
                  and is the only one accepted from it (RFC 4666 §3.3.1).
                format: int64
                maximum: 4294967295
                minimum: 0
                type: integer
              role:
                default: ASP
                description: Role is what the far end is.
                enum:
                - ASP
                - SG
                - IPSP
                type: string
              routingContext:
                description: RoutingContext identifies the application server (RFC
                  4666 §1.4.2). It tells apart peers that share a source address.
                format: int64
                maximum: 4294967295
                minimum: 0
                type: integer
              trafficMode:
                default: Loadshare
                description: TrafficMode says how traffic is spread over the peer's
                  associations.
                enum:
                - Loadshare
                - Override
                - Broadcast
                type: string
            type: object
            x-kubernetes-validations:
            - message: give accept (the peer connects to us) or connect (we dial the
                peer)
              rule: has(self.accept) || has(self.connect)
            - message: 'exchange: Double is only for role: IPSP'
              rule: '!has(self.exchange) || self.exchange == ''Single'' || has(self.role)
                && self.role == ''IPSP'''
            - message: 'an aspIdentifier names one association: leave it out, or give
                each association a Peer of its own'
              rule: '!has(self.aspIdentifier) || !has(self.connect) || !has(self.connect.associations)
                || self.connect.associations == 1'
          status:
            description: Status is what the operator last saw.
            properties:
              conditions:
                description: Conditions say whether the resource is in service, and
                  if not, why.
                items:
                  description: Condition contains details for one aspect of the current
                    state of this API Resource.
                  properties:
                    lastTransitionTime:
                      description: |-
                        lastTransitionTime is the last time the condition transitioned from one status to another.
                        This should be when the underlying condition changed.  If that is not known, then using the time when the API field changed is acceptable.
                      format: date-time
                      type: string
                    message:
                      description: |-
                        message is a human readable message indicating details about the transition.
                        This may be an empty string.
                      maxLength: 32768
                      type: string
                    observedGeneration:
                      description: |-
                        observedGeneration represents the .metadata.generation that the condition was set based upon.
                        For instance, if .metadata.generation is currently 12, but the .status.conditions[x].observedGeneration is 9, the condition is out of date
                        with respect to the current state of the instance.
                      format: int64
                      minimum: 0
                      type: integer
                    reason:
                      description: |-
                        reason contains a programmatic identifier indicating the reason for the condition's last transition.
                        Producers of specific condition types may define expected values and meanings for this field,
                        and whether the values are considered a guaranteed API.
                        The value should be a CamelCase string.
                        This field may not be empty.
                      maxLength: 1024
                      minLength: 1
                      pattern: ^[A-Za-z]([A-Za-z0-9_,:]*[A-Za-z0-9_])?$
                      type: string
                    status:
                      description: status of the condition, one of True, False, Unknown.
                      enum:
                      - "True"
                      - "False"
                      - Unknown
                      type: string
                    type:
                      description: type of condition in CamelCase or in foo.example.com/CamelCase.
                      maxLength: 316
                      pattern: ^([a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*/)?(([A-Za-z0-9][-A-Za-z0-9_.]*)?[A-Za-z0-9])$
                      type: string
                  required:
                  - lastTransitionTime
                  - message
                  - reason
                  - status
                  - type
                  type: object
                type: array
                x-kubernetes-list-map-keys:
                - type
                x-kubernetes-list-type: map
              lastGood:
                description: LastGood is what stays in service when an edit breaks
                  the resource.
                properties:
                  generation:
                    description: Generation is the generation that had this spec.
                    format: int64
                    type: integer
                  spec:
                    description: Spec is that spec, packed for the operator to read.
                    format: byte
                    type: string
                required:
                - generation
                - spec
                type: object
              observedGeneration:
                description: ObservedGeneration is the generation of the resource
                  that this status describes.
                format: int64
                type: integer
              state:
                description: State is the state of the application server (RFC 4666
                  §4.3.2).
                type: string
            type: object
        required:
        - spec
        type: object
    served: true
    storage: true
    subresources:
      status: {}
