---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    controller-gen.kubebuilder.io/version: v0.23.0
  name: trunkgroups.ss7.siete.dev
spec:
  group: ss7.siete.dev
  names:
    categories:
    - ss7
    kind: TrunkGroup
    listKind: TrunkGroupList
    plural: trunkgroups
    shortNames:
    - tg
    singular: trunkgroup
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .spec.signalling
      name: Signalling
      type: string
    - jsonPath: .spec.pointCode
      name: PointCode
      type: string
    - jsonPath: .spec.circuits
      name: Circuits
      type: string
    - jsonPath: .status.circuits.idle
      name: Idle
      type: integer
    - jsonPath: .status.circuits.busy
      name: Busy
      type: integer
    - jsonPath: .status.circuits.blocked
      name: Blocked
      type: integer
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
        description: TrunkGroup is a group of circuits to one neighbouring exchange.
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
              circuits:
                description: Circuits lists circuit identification codes and ranges
                  of them, such as "1-15,17-31".
                maxLength: 4096
                minLength: 1
                type: string
                x-kubernetes-validations:
                - message: must be circuits from 0 to 4095 and ranges of them, such
                    as "1-15,17-31"
                  rule: self.matches('^ *[0-9]{1,4}( *- *[0-9]{1,4})?( *, *[0-9]{1,4}(
                    *- *[0-9]{1,4})?)* *$')
              continuityCheck:
                description: |-
                  ContinuityCheck checks the speech path of each outgoing ISUP call. Whatever
                  switches the paths must make the check and report its result.
                type: boolean
              controlling:
                description: |-
                  Controlling makes us the controlling exchange of the ISUP calls that come in
                  here, so that we release one that stays suspended beyond t2 or t6.
                type: boolean
              countryCode:
                description: |-
                  CountryCode is that of the country in which the far exchange lies. A number
                  of that country is terminal traffic, and leaves as a national number.
                maxLength: 3
                pattern: ^[1-9][0-9]*$
                type: string
              echoControl:
                description: EchoControl says that calls on these circuits have an
                  outgoing echo control device.
                type: boolean
              frontier:
                description: |-
                  Frontier marks circuits for traffic between neighbouring countries. Terminal
                  No5 calls on them carry no language or discriminating digit.
                type: boolean
              hopCounter:
                description: HopCounter is put in an outgoing IAM that has none. Unset,
                  none is added.
                format: int32
                maximum: 31
                minimum: 1
                type: integer
              pointCode:
                description: PointCode names the PointCode of the exchange at the
                  far end. Only ISUP uses it.
                maxLength: 253
                minLength: 1
                pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                type: string
              resetOnStart:
                description: |-
                  ResetOnStart resets the ISUP circuits whenever nothing is known of their
                  state, and uses none until the far exchange has acknowledged.
                type: boolean
              restoreDigits:
                description: |-
                  RestoreDigits go in front of each national number that comes in: the leading
                  digits that the far exchange has agreed to leave out.
                maxLength: 32
                pattern: ^[0-9a-eA-E]*$
                type: string
              satellite:
                description: Satellite says that the circuits cross a satellite link.
                type: boolean
              selection:
                description: |-
                  Selection is the order in which idle circuits are seized. Controlled, the
                  default, takes in rotation those that we would win in a dual seizure, and
                  then the others.
                enum:
                - Controlled
                - Ascending
                - Descending
                type: string
              signalling:
                default: ISUP
                description: |-
                  Signalling is the signalling system of the circuits. No5 circuits are
                  incoming, through a media gateway on NATS. Application circuits end in a
                  program that places and answers calls over NATS.
                enum:
                - ISUP
                - No5
                - Application
                type: string
            required:
            - circuits
            type: object
            x-kubernetes-validations:
            - message: an ISUP trunk group needs pointCode
              rule: self.signalling != 'ISUP' || has(self.pointCode)
          status:
            description: Status is what the operator last saw.
            properties:
              circuits:
                description: Circuits counts the circuits by state, while call control
                  serves the group.
                properties:
                  blocked:
                    description: |-
                      Blocked circuits carry no call and can take none: either end has blocked
                      them, or they wait for a reset or a continuity check.
                    format: int32
                    type: integer
                  busy:
                    description: Busy circuits carry a call, or are being released.
                    format: int32
                    type: integer
                  idle:
                    description: Idle circuits are free for a call.
                    format: int32
                    type: integer
                required:
                - blocked
                - busy
                - idle
                type: object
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
