---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    controller-gen.kubebuilder.io/version: v0.23.0
  name: screeningpolicies.ss7.siete.dev
spec:
  group: ss7.siete.dev
  names:
    categories:
    - ss7
    kind: ScreeningPolicy
    listKind: ScreeningPolicyList
    plural: screeningpolicies
    shortNames:
    - screen
    singular: screeningpolicy
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .spec.mode
      name: Mode
      type: string
    - jsonPath: .spec.default
      name: Default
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
          ScreeningPolicy judges all SCCP messages from some peers, including those that
          MTP would only transfer.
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
              default:
                default: Allow
                description: Default is the action for a message that no rule matches.
                enum:
                - Allow
                - Discard
                - Return
                type: string
              mode:
                default: Enforce
                description: 'Mode is Enforce, or Count to try a policy out: it counts
                  what each rule would do, and lets all pass.'
                enum:
                - Enforce
                - Count
                type: string
              peers:
                description: Peers names the Peers whose messages are judged.
                items:
                  description: Name is the name of a resource, a network or a listener.
                  maxLength: 253
                  minLength: 1
                  pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                  type: string
                maxItems: 1024
                minItems: 1
                type: array
                x-kubernetes-list-type: set
              rules:
                description: Rules are tried in order, and the first that matches
                  decides.
                items:
                  description: ScreeningRule is one rule of a screening policy.
                  properties:
                    action:
                      default: Allow
                      description: Action is what becomes of a message that matches.
                      enum:
                      - Allow
                      - Discard
                      - Return
                      type: string
                    match:
                      description: Match selects messages. Every list that is given
                        must match.
                      properties:
                        calledPrefixes:
                          description: CalledPrefixes are the leading digits of the
                            called title.
                          items:
                            description: Digits are address signals, written as hexadecimal
                              characters and in quotes.
                            maxLength: 32
                            pattern: ^[0-9a-fA-F]*$
                            type: string
                          type: array
                        calledSSNs:
                          description: CalledSSNs are subsystem numbers of the called
                            address.
                          items:
                            format: int32
                            maximum: 255
                            minimum: 0
                            type: integer
                          type: array
                        callingPrefixes:
                          description: CallingPrefixes are the leading digits of the
                            calling title.
                          items:
                            description: Digits are address signals, written as hexadecimal
                              characters and in quotes.
                            maxLength: 32
                            pattern: ^[0-9a-fA-F]*$
                            type: string
                          type: array
                        messageTypes:
                          description: MessageTypes are SCCP message types, by their
                            abbreviations in Q.713.
                          items:
                            enum:
                            - CR
                            - CC
                            - CREF
                            - RLSD
                            - RLC
                            - DT1
                            - DT2
                            - AK
                            - UDT
                            - UDTS
                            - ED
                            - EA
                            - RSR
                            - RSC
                            - ERR
                            - IT
                            - XUDT
                            - XUDTS
                            - LUDT
                            - LUDTS
                            type: string
                          type: array
                        origins:
                          description: Origins names the PointCodes that the message
                            comes from.
                          items:
                            description: Name is the name of a resource, a network
                              or a listener.
                            maxLength: 253
                            minLength: 1
                            pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                            type: string
                          type: array
                      type: object
                    name:
                      description: Name labels the rule's counter. The default is
                        its place in the list, such as rules[0].
                      maxLength: 253
                      minLength: 1
                      pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                      type: string
                  type: object
                maxItems: 1024
                type: array
            required:
            - peers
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
            type: object
        required:
        - spec
        type: object
    served: true
    storage: true
    subresources:
      status: {}
