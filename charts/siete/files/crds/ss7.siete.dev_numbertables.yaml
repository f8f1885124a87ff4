---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    controller-gen.kubebuilder.io/version: v0.23.0
  name: numbertables.ss7.siete.dev
spec:
  group: ss7.siete.dev
  names:
    categories:
    - ss7
    kind: NumberTable
    listKind: NumberTableList
    plural: numbertables
    shortNames:
    - nt
    singular: numbertable
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .status.entries
      name: Entries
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
        description: NumberTable maps ported numbers to routing numbers (Q.715 §10).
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
              caBundle:
                description: CABundle holds PEM certificates to trust, in place of
                  the system's, for the table's URLs.
                maxLength: 65536
                type: string
              changes:
                description: |-
                  Changes are further files of the same form, applied in order without reading the source again.
                  In them, a row with no routing number takes its numbers out of the table.
                items:
                  description: NumberSource is where one file of a number table is
                    read from. It may be compressed with gzip.
                  properties:
                    file:
                      description: |-
                        File is a path, which is read again when the file changes. Under `siete run` it is relative to
                        the YAML file. In a cluster it is VOLUME/PATH, in one of the volumes of the SignallingPoint's gtt.
                      maxLength: 4096
                      minLength: 1
                      type: string
                    sha256:
                      description: SHA256 is the checksum of the file as it is stored.
                        A file that differs is refused.
                      maxLength: 64
                      type: string
                      x-kubernetes-validations:
                      - message: must be 64 hexadecimal characters, as sha256sum prints
                          them
                        rule: self.matches('^[0-9a-fA-F]{64}$')
                    url:
                      description: URL is an HTTPS address, which is fetched again
                        when it or the checksum changes.
                      maxLength: 4096
                      type: string
                      x-kubernetes-validations:
                      - message: must be an HTTPS address, such as https://example.com/ported.csv
                        rule: self.startsWith('https://') && isURL(self) && url(self).getHostname()
                          != ''
                  type: object
                  x-kubernetes-validations:
                  - message: give exactly one of file and url
                    rule: has(self.file) != has(self.url)
                  - fieldPath: .sha256
                    message: a url needs the file's checksum, as sha256sum prints
                      it
                    rule: '!has(self.url) || has(self.sha256)'
                maxItems: 64
                type: array
              routingPrefixes:
                description: |-
                  RoutingPrefixes begin the titles that already carry a routing number. The relay translates
                  those without asking the table.
                items:
                  description: Digits are address signals, written as hexadecimal
                    characters and in quotes.
                  maxLength: 32
                  minLength: 1
                  pattern: ^[0-9a-fA-F]*$
                  type: string
                maxItems: 64
                type: array
              source:
                description: Source is a CSV of number,routing_number. A column named
                  "to" makes a row a range of numbers.
                properties:
                  file:
                    description: |-
                      File is a path, which is read again when the file changes. Under `siete run` it is relative to
                      the YAML file. In a cluster it is VOLUME/PATH, in one of the volumes of the SignallingPoint's gtt.
                    maxLength: 4096
                    minLength: 1
                    type: string
                  sha256:
                    description: SHA256 is the checksum of the file as it is stored.
                      A file that differs is refused.
                    maxLength: 64
                    type: string
                    x-kubernetes-validations:
                    - message: must be 64 hexadecimal characters, as sha256sum prints
                        them
                      rule: self.matches('^[0-9a-fA-F]{64}$')
                  url:
                    description: URL is an HTTPS address, which is fetched again when
                      it or the checksum changes.
                    maxLength: 4096
                    type: string
                    x-kubernetes-validations:
                    - message: must be an HTTPS address, such as https://example.com/ported.csv
                      rule: self.startsWith('https://') && isURL(self) && url(self).getHostname()
                        != ''
                type: object
                x-kubernetes-validations:
                - message: give exactly one of file and url
                  rule: has(self.file) != has(self.url)
                - fieldPath: .sha256
                  message: a url needs the file's checksum, as sha256sum prints it
                  rule: '!has(self.url) || has(self.sha256)'
            required:
            - source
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
              entries:
                description: Entries is how many numbers and ranges are in service,
                  those of the changes included.
                format: int64
                type: integer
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
