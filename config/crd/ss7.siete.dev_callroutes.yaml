---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    controller-gen.kubebuilder.io/version: v0.23.0
  name: callroutes.ss7.siete.dev
spec:
  group: ss7.siete.dev
  names:
    categories:
    - ss7
    kind: CallRoute
    listKind: CallRouteList
    plural: callroutes
    shortNames:
    - croute
    singular: callroute
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .spec.trunkGroups
      name: Trunk groups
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
        description: CallRoute sends the calls whose numbers it matches to trunk groups.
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
              match:
                description: Match selects calls. The longest prefix wins.
                properties:
                  caller:
                    description: |-
                      Caller is Operator for calls with a language digit or an operator's category,
                      and Subscriber for all others. Unset, both match.
                    enum:
                    - Operator
                    - Subscriber
                    type: string
                  incomingTrunkGroups:
                    description: IncomingTrunkGroups names those on which the call
                      may have come in. Unset, all match.
                    items:
                      description: Name is the name of a resource, a network or a
                        listener.
                      maxLength: 253
                      minLength: 1
                      pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                      type: string
                    maxItems: 256
                    type: array
                  number:
                    description: |-
                      Number is International for numbers that begin with a country code, and
                      National for all others. Unset, both match.
                    enum:
                    - International
                    - National
                    type: string
                  prefixes:
                    description: |-
                      Prefixes are the leading digits of the called number. The empty prefix is the default route.
                      Write B and C for codes 11 and 12, and leave out the language or discriminating digit.
                    items:
                      description: CalledDigits are digits of a called number, in
                        quotes. F ends a number, and is none of them.
                      maxLength: 32
                      pattern: ^[0-9a-eA-E]*$
                      type: string
                    minItems: 1
                    type: array
                required:
                - prefixes
                type: object
              minDigits:
                description: MinDigits is how many digits must have arrived before
                  the call goes on.
                format: int32
                maximum: 32
                minimum: 0
                type: integer
              omitDigits:
                description: |-
                  OmitDigits is how many leading digits are not sent of a number that leaves
                  without a country code, by agreement with the far exchange.
                format: int32
                maximum: 15
                minimum: 0
                type: integer
              requestCallingNumber:
                description: |-
                  RequestCallingNumber asks the previous exchange, by INR, for a calling party
                  number that the IAM lacks.
                type: boolean
              trunkGroups:
                description: TrunkGroups names TrunkGroups, in order of preference.
                items:
                  description: Name is the name of a resource, a network or a listener.
                  maxLength: 253
                  minLength: 1
                  pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                  type: string
                maxItems: 32
                minItems: 1
                type: array
            required:
            - match
            - trunkGroups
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
