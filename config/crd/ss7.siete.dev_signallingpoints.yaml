---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    controller-gen.kubebuilder.io/version: v0.23.0
  name: signallingpoints.ss7.siete.dev
spec:
  group: ss7.siete.dev
  names:
    categories:
    - ss7
    kind: SignallingPoint
    listKind: SignallingPointList
    plural: signallingpoints
    shortNames:
    - sp
    singular: signallingpoint
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .spec.networks[0].localCode
      name: Code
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
        description: |-
          SignallingPoint is the node itself: its identity in each MTP network, where it
          listens, and how it runs. A namespace holds one.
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
              limits:
                description: Limits bounds what peers can make the node hold.
                type: object
              listeners:
                description: Listeners are the addresses on which peers may connect.
                items:
                  description: Listener is an address on which peers may connect.
                  properties:
                    address:
                      description: Address is the IP address to listen on. Leave it
                        out in a cluster.
                      maxLength: 64
                      type: string
                      x-kubernetes-validations:
                      - message: must be an IP address, such as 127.0.0.1
                        rule: isIP(self)
                    name:
                      description: Name is what a Peer calls this listener.
                      maxLength: 253
                      minLength: 1
                      pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                      type: string
                    port:
                      default: 2905
                      description: Port is the port to listen on.
                      format: int32
                      maximum: 65535
                      minimum: 1
                      type: integer
                    transport:
                      default: SCTP
                      description: Transport is the protocol to listen with.
                      enum:
                      - SCTP
                      - TCP
                      type: string
                  required:
                  - name
                  type: object
                maxItems: 32
                type: array
                x-kubernetes-list-map-keys:
                - name
                x-kubernetes-list-type: map
              networks:
                description: Networks gives the node's identity in each MTP network
                  that it belongs to.
                items:
                  description: Network is the node's identity in one MTP network.
                  properties:
                    aliases:
                      description: Aliases are further point codes that the node answers
                        to, such as one shared by a mated pair.
                      items:
                        description: 'Code is a point code: a number, or zone-area-point
                          (3-8-3) such as 0-12-4.'
                        maxLength: 16
                        x-kubernetes-int-or-string: true
                        x-kubernetes-validations:
                        - message: 'must be a point code: a number from 0 to 16383,
                            or zone-area-point from 0-0-0 to 7-255-7'
                          rule: 'type(self) == int ? self >= 0 && self <= 16383 :
                            self.matches(''^[0-9]{1,5}$'') ? int(self) <= 16383 :
                            self.matches(''^[0-7]-(25[0-5]|2[0-4][0-9]|[01]?[0-9]?[0-9])-[0-7]$'')'
                      maxItems: 16
                      type: array
                    indicator:
                      default: International
                      description: Indicator is the network indicator that this network's
                        messages carry (Q.704 §14.2.2).
                      enum:
                      - International
                      - InternationalSpare
                      - National
                      - NationalSpare
                      type: string
                    localCode:
                      description: 'LocalCode is the node''s own point code: a number,
                        or zone-area-point such as 0-12-4.'
                      maxLength: 16
                      x-kubernetes-int-or-string: true
                      x-kubernetes-validations:
                      - message: 'must be a point code: a number from 0 to 16383,
                          or zone-area-point from 0-0-0 to 7-255-7'
                        rule: 'type(self) == int ? self >= 0 && self <= 16383 : self.matches(''^[0-9]{1,5}$'')
                          ? int(self) <= 16383 : self.matches(''^[0-7]-(25[0-5]|2[0-4][0-9]|[01]?[0-9]?[0-9])-[0-7]$'')'
                    name:
                      description: Name is what other resources call this network.
                      maxLength: 253
                      minLength: 1
                      pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                      type: string
                  required:
                  - localCode
                  - name
                  type: object
                maxItems: 32
                minItems: 1
                type: array
                x-kubernetes-list-map-keys:
                - name
                x-kubernetes-list-type: map
              timers:
                description: Timers sets protocol timers, each as a duration such
                  as 500ms or 5s.
                properties:
                  recovery:
                    description: 'Recovery is T(r): how long traffic is held for a
                      peer whose last ASP went away. The default is 2s.'
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  statInfo:
                    description: 'StatInfo is T(stat.info): the time between two status
                      tests of a prohibited subsystem. The default is 5s.'
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                type: object
            required:
            - networks
            type: object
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
              observedGeneration:
                description: ObservedGeneration is the generation of the resource
                  that this status describes.
                format: int64
                type: integer
              snapshot:
                description: Snapshot is the ID of the compiled configuration that
                  was last published.
                type: string
            type: object
        required:
        - spec
        type: object
    served: true
    storage: true
    subresources:
      status: {}
