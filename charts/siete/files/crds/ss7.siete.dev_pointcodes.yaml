---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    controller-gen.kubebuilder.io/version: v0.23.0
  name: pointcodes.ss7.siete.dev
spec:
  group: ss7.siete.dev
  names:
    categories:
    - ss7
    kind: PointCode
    listKind: PointCodeList
    plural: pointcodes
    shortNames:
    - spc
    singular: pointcode
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .spec.code
      name: Code
      type: string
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
        description: PointCode is a remote signalling point, and the routes that lead
          to it.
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
              code:
                description: 'Code is the point code: a number, or zone-area-point
                  such as 0-12-4.'
                maxLength: 16
                x-kubernetes-int-or-string: true
                x-kubernetes-validations:
                - message: 'must be a point code: a number from 0 to 16383, or zone-area-point
                    from 0-0-0 to 7-255-7'
                  rule: 'type(self) == int ? self >= 0 && self <= 16383 : self.matches(''^[0-9]{1,5}$'')
                    ? int(self) <= 16383 : self.matches(''^[0-7]-(25[0-5]|2[0-4][0-9]|[01]?[0-9]?[0-9])-[0-7]$'')'
              network:
                description: Network names a network of the SignallingPoint. It may
                  be left out when there is only one.
                maxLength: 253
                minLength: 1
                pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                type: string
              routes:
                description: Routes are the peers that lead to it. The lowest available
                  priority wins, and equals share by SLS.
                items:
                  description: Route is one way to a signalling point.
                  properties:
                    peer:
                      description: Peer names the Peer that takes the traffic.
                      maxLength: 253
                      minLength: 1
                      pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                      type: string
                    priority:
                      description: 'Priority orders the routes: 0, the default, is
                        tried first.'
                      format: int32
                      maximum: 65535
                      minimum: 0
                      type: integer
                  required:
                  - peer
                  type: object
                maxItems: 32
                minItems: 1
                type: array
                x-kubernetes-list-map-keys:
                - peer
                x-kubernetes-list-type: map
              sccp:
                description: SCCP says what the SCCP of that signalling point understands.
                  The defaults change no message.
                properties:
                  edition:
                    default: WhiteBook1996
                    description: Edition is the edition of SCCP that it speaks (Q.715
                      §6.2).
                    enum:
                    - WhiteBook1996
                    - WhiteBook1993
                    - BlueBook
                    - RedBook
                    type: string
                  maxMessageSize:
                    default: 4091
                    description: |-
                      MaxMessageSize is the longest signalling information field that reaches it, in octets and with the
                      routing label: 4091, or 272 for narrowband.
                    format: int32
                    maximum: 4091
                    minimum: 62
                    type: integer
                  messageType:
                    description: |-
                      MessageType is the one type of unitdata, with its service message, that it takes (Q.715 §6.3).
                      The default, Any, is every type of its edition.
                    enum:
                    - Any
                    - XUDT
                    - LUDT
                    type: string
                type: object
                x-kubernetes-validations:
                - message: 'this edition has no such messageType: XUDT needs WhiteBook1993
                    or later, and LUDT needs WhiteBook1996'
                  rule: '!has(self.messageType) || self.messageType == ''Any'' ||
                    !has(self.edition) || self.edition == ''WhiteBook1996'' || (self.edition
                    == ''WhiteBook1993'' && self.messageType == ''XUDT'')'
            required:
            - code
            - routes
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
                description: State says whether the signalling point is reachable.
                type: string
            type: object
        required:
        - spec
        type: object
    served: true
    storage: true
    subresources:
      status: {}
