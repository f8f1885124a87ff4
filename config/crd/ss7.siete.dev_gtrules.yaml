---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    controller-gen.kubebuilder.io/version: v0.23.0
  name: gtrules.ss7.siete.dev
spec:
  group: ss7.siete.dev
  names:
    categories:
    - ss7
    kind: GTRule
    listKind: GTRuleList
    plural: gtrules
    shortNames:
    - gtr
    singular: gtrule
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .spec.translate.routeOn
      name: Route on
      type: string
    - jsonPath: .spec.translate.targets[0].pointCode
      name: Target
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
        description: GTRule translates the global titles that it matches into a destination.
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
                description: Match selects titles. The longest prefix wins, then the
                  rule that names more.
                properties:
                  callingPrefixes:
                    description: CallingPrefixes are the leading digits of the calling
                      title.
                    items:
                      description: Digits are address signals, written as hexadecimal
                        characters and in quotes.
                      maxLength: 32
                      pattern: ^[0-9a-fA-F]*$
                      type: string
                    type: array
                  gti:
                    description: GTI is the global title indicator (Q.713 §3.4.1)
                      to match.
                    format: int32
                    maximum: 4
                    minimum: 1
                    type: integer
                  nai:
                    description: NAI is the nature of address indicator to match.
                    format: int32
                    maximum: 127
                    minimum: 0
                    type: integer
                  network:
                    description: Network names the network that the message must arrive
                      in.
                    maxLength: 253
                    minLength: 1
                    pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                    type: string
                  np:
                    description: NP is the numbering plan to match.
                    format: int32
                    maximum: 15
                    minimum: 0
                    type: integer
                  origins:
                    description: Origins names the PointCodes that the message must
                      come from.
                    items:
                      description: Name is the name of a resource, a network or a
                        listener.
                      maxLength: 253
                      minLength: 1
                      pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                      type: string
                    type: array
                  prefixes:
                    description: |-
                      Prefixes are the leading digits of the called title. The empty prefix is the default route,
                      and so is a rule with neither prefixes nor ranges.
                    items:
                      description: Digits are address signals, written as hexadecimal
                        characters and in quotes.
                      maxLength: 32
                      pattern: ^[0-9a-fA-F]*$
                      type: string
                    type: array
                  ranges:
                    description: Ranges are runs of prefixes. Where they overlap others,
                      or prefixes, the narrowest wins.
                    items:
                      description: DigitRange is a run of prefixes of one length.
                      properties:
                        from:
                          description: From is the first prefix.
                          maxLength: 32
                          pattern: ^[0-9a-fA-F]*$
                          type: string
                        to:
                          description: To is the last prefix.
                          maxLength: 32
                          pattern: ^[0-9a-fA-F]*$
                          type: string
                      required:
                      - from
                      - to
                      type: object
                      x-kubernetes-validations:
                      - message: from and to must have equally many digits
                        rule: size(self.from) == size(self.to)
                      - message: 'can never match: from is above to'
                        rule: size(self.from) != size(self.to) || self.from.lowerAscii()
                          <= self.to.lowerAscii()
                    maxItems: 20000
                    type: array
                  tt:
                    description: TT is the translation type to match.
                    format: int32
                    maximum: 255
                    minimum: 0
                    type: integer
                type: object
                x-kubernetes-validations:
                - message: 'can never match, having no prefix or range: the default
                    route is the empty prefix'
                  rule: '!has(self.prefixes) && !has(self.ranges) || has(self.prefixes)
                    && size(self.prefixes) > 0 || has(self.ranges) && size(self.ranges)
                    > 0'
                - fieldPath: .tt
                  message: 'can never match: a title of gti 1 has no tt'
                  rule: '!has(self.gti) || !has(self.tt) || self.gti != 1'
                - fieldPath: .np
                  message: 'can never match: only titles of gti 3 and 4 have an np'
                  rule: '!has(self.gti) || !has(self.np) || self.gti >= 3'
                - fieldPath: .nai
                  message: 'can never match: only titles of gti 1 and 4 have an nai'
                  rule: '!has(self.gti) || !has(self.nai) || self.gti in [1, 4]'
              modify:
                description: Modify changes the called title.
                properties:
                  digits:
                    description: Digits are steps applied from left to right. The
                      digits that remain pass.
                    items:
                      description: DigitStep is one step in changing digits.
                      properties:
                        delete:
                          description: Delete drops this many digits.
                          format: int32
                          maximum: 32
                          minimum: 1
                          type: integer
                        insert:
                          description: Insert adds these digits.
                          maxLength: 32
                          pattern: ^[0-9a-fA-F]*$
                          type: string
                        pass:
                          description: Pass keeps this many digits.
                          format: int32
                          maximum: 32
                          minimum: 1
                          type: integer
                      type: object
                      x-kubernetes-validations:
                      - message: give exactly one of delete, insert and pass
                        rule: '[has(self.delete), has(self.insert), has(self.pass)].exists_one(given,
                          given)'
                    maxItems: 16
                    type: array
                  es:
                    description: ES is the encoding scheme to set. 1 and 2 both mean
                      BCD, odd or even as the digits are.
                    format: int32
                    maximum: 15
                    minimum: 0
                    type: integer
                  gti:
                    description: GTI is the global title indicator (Q.713 §3.4.1)
                      to set. 0 removes the title.
                    format: int32
                    maximum: 4
                    minimum: 0
                    type: integer
                  nai:
                    description: NAI is the nature of address indicator to set.
                    format: int32
                    maximum: 127
                    minimum: 0
                    type: integer
                  np:
                    description: NP is the numbering plan to set.
                    format: int32
                    maximum: 15
                    minimum: 0
                    type: integer
                  tt:
                    description: TT is the translation type to set.
                    format: int32
                    maximum: 255
                    minimum: 0
                    type: integer
                type: object
              modifyCalling:
                description: ModifyCalling changes the calling title, if the message
                  has one.
                properties:
                  digits:
                    description: Digits are steps applied from left to right. The
                      digits that remain pass.
                    items:
                      description: DigitStep is one step in changing digits.
                      properties:
                        delete:
                          description: Delete drops this many digits.
                          format: int32
                          maximum: 32
                          minimum: 1
                          type: integer
                        insert:
                          description: Insert adds these digits.
                          maxLength: 32
                          pattern: ^[0-9a-fA-F]*$
                          type: string
                        pass:
                          description: Pass keeps this many digits.
                          format: int32
                          maximum: 32
                          minimum: 1
                          type: integer
                      type: object
                      x-kubernetes-validations:
                      - message: give exactly one of delete, insert and pass
                        rule: '[has(self.delete), has(self.insert), has(self.pass)].exists_one(given,
                          given)'
                    maxItems: 16
                    type: array
                  es:
                    description: ES is the encoding scheme to set. 1 and 2 both mean
                      BCD, odd or even as the digits are.
                    format: int32
                    maximum: 15
                    minimum: 0
                    type: integer
                  gti:
                    description: GTI is the global title indicator (Q.713 §3.4.1)
                      to set. 0 removes the title.
                    format: int32
                    maximum: 4
                    minimum: 0
                    type: integer
                  nai:
                    description: NAI is the nature of address indicator to set.
                    format: int32
                    maximum: 127
                    minimum: 0
                    type: integer
                  np:
                    description: NP is the numbering plan to set.
                    format: int32
                    maximum: 15
                    minimum: 0
                    type: integer
                  tt:
                    description: TT is the translation type to set.
                    format: int32
                    maximum: 255
                    minimum: 0
                    type: integer
                type: object
              numberTable:
                description: |-
                  NumberTable names a NumberTable to look the number up in first. On a hit its routing number goes in
                  front of the digits and the title is translated again, once. A miss takes translate.
                maxLength: 253
                minLength: 1
                pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                type: string
              translate:
                description: |-
                  Translate says where the message goes. A rule with a numberTable may leave it out, and then
                  has no translation for numbers that are not ported.
                properties:
                  couple:
                    description: |-
                      Couple makes this node couple the two sections of a connection (Q.715 §8.2.1), so that all
                      of its messages pass through here. Otherwise only the connection request does.
                    type: boolean
                  routeOn:
                    default: GT
                    description: RouteOn is the routing indicator of the message that
                      leaves.
                    enum:
                    - GT
                    - SSN
                    type: string
                  shareBy:
                    description: |-
                      ShareBy is what spreads messages over targets of equal priority: SLS (the default), or
                      Transaction, which keeps a TCAP dialogue with one target whatever its SLS.
                    enum:
                    - SLS
                    - Transaction
                    type: string
                  targets:
                    description: Targets are the destinations. The lowest priority
                      with an available target wins, and equals share by weight.
                    items:
                      description: GTTarget is one destination of a translation.
                      properties:
                        pointCode:
                          description: PointCode names a PointCode. Without it the
                            target is a local subsystem.
                          maxLength: 253
                          minLength: 1
                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                          type: string
                        priority:
                          description: 'Priority orders the targets: 0, the default,
                            is tried first.'
                          format: int32
                          maximum: 65535
                          minimum: 0
                          type: integer
                        ssn:
                          description: SSN replaces the subsystem number of the called
                            address.
                          format: int32
                          maximum: 255
                          minimum: 1
                          type: integer
                        transactions:
                          description: |-
                            Transactions are the TCAP transaction IDs that this target gives out. Under shareBy Transaction,
                            a message whose destination ID is among them goes here. An End or Abort has no other ID.
                          properties:
                            from:
                              description: From is the first ID.
                              format: int64
                              maximum: 4294967295
                              minimum: 0
                              type: integer
                            to:
                              description: To is the last ID.
                              format: int64
                              maximum: 4294967295
                              minimum: 0
                              type: integer
                          required:
                          - from
                          - to
                          type: object
                          x-kubernetes-validations:
                          - message: from is above to
                            rule: self.from <= self.to
                        weight:
                          default: 1
                          description: Weight is this target's share among those of
                            equal priority.
                          format: int32
                          maximum: 65535
                          minimum: 1
                          type: integer
                      type: object
                    maxItems: 32
                    minItems: 1
                    type: array
                required:
                - targets
                type: object
                x-kubernetes-validations:
                - fieldPath: .shareBy
                  message: must be Transaction when a target has transactions
                  rule: has(self.shareBy) && self.shareBy == 'Transaction' || !has(self.targets)
                    || self.targets.all(target, !has(target.transactions))
                - fieldPath: .targets
                  message: each needs a pointCode, unless routeOn is SSN and it is
                    a subsystem of this node
                  rule: has(self.routeOn) && self.routeOn == 'SSN' || !has(self.targets)
                    || self.targets.all(target, has(target.pointCode))
                - fieldPath: .targets
                  message: the transactions of two targets overlap
                  rule: '!has(self.targets) || self.targets.all(a, !has(a.transactions)
                    || self.targets.exists_one(b, has(b.transactions) && b.transactions.from
                    <= a.transactions.to && a.transactions.from <= b.transactions.to))'
              whenUnanswered:
                description: |-
                  WhenUnanswered is what becomes of a message while no gtt service has the number table:
                  Translate (the default) takes the number as not ported, Return fails the translation, and
                  Discard drops the message.
                enum:
                - Translate
                - Return
                - Discard
                type: string
            required:
            - match
            type: object
            x-kubernetes-validations:
            - fieldPath: .translate
              message: translate is required, unless the rule has a numberTable
              rule: has(self.translate) || has(self.numberTable)
            - fieldPath: .whenUnanswered
              message: has no meaning without a numberTable
              rule: '!has(self.whenUnanswered) || has(self.numberTable)'
            - fieldPath: .modify.gti
              message: gti 0 removes the title, so translate.routeOn must be SSN
              rule: '!has(self.modify) || !has(self.modify.gti) || self.modify.gti
                != 0 || has(self.translate) && has(self.translate.routeOn) && self.translate.routeOn
                == ''SSN'''
            - fieldPath: .modifyCalling.gti
              message: 'the calling title cannot be removed: answers may need it'
              rule: '!has(self.modifyCalling) || !has(self.modifyCalling.gti) || self.modifyCalling.gti
                != 0'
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
