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
              gtt:
                description: The pods that hold the number tables.
                properties:
                  autoscaling:
                    description: Lets a HorizontalPodAutoscaler choose the number
                      of pods from their load.
                    properties:
                      maxReplicas:
                        description: The most pods.
                        format: int32
                        maximum: 256
                        minimum: 1
                        type: integer
                      minReplicas:
                        description: The fewest pods. 1 unless set.
                        format: int32
                        minimum: 1
                        type: integer
                      scaleDownAfter:
                        description: How long the load must stay low before pods are
                          removed. 5m unless set, and at most 1h.
                        maxLength: 32
                        type: string
                        x-kubernetes-validations:
                        - message: must be a duration of at most 1h, such as 90s or
                            5m
                          rule: self.matches('^([0-9]+(s|m|h))+$') && duration(self)
                            <= duration('1h')
                      targetLoad:
                        description: The mean load to keep, in percent of what a pod
                          can carry. 60 unless set.
                        format: int32
                        maximum: 95
                        minimum: 1
                        type: integer
                    required:
                    - maxReplicas
                    type: object
                    x-kubernetes-validations:
                    - message: minReplicas must not be above maxReplicas
                      rule: '!has(self.minReplicas) || self.minReplicas <= self.maxReplicas'
                  nodeSelector:
                    additionalProperties:
                      type: string
                    description: Labels that a node must have to run these pods.
                    type: object
                  podAnnotations:
                    additionalProperties:
                      type: string
                    description: Annotations of each pod, such as k8s.v1.cni.cncf.io/networks
                      for Multus.
                    type: object
                  priorityClassName:
                    description: The PriorityClass of these pods.
                    maxLength: 253
                    type: string
                  replicas:
                    description: 'How many pods to run. Left out: two relays, and
                      one of every other service.'
                    format: int32
                    maximum: 256
                    minimum: 0
                    type: integer
                  resources:
                    description: CPU and memory of each pod. Left out, a pod requests
                      50m and 64Mi and has no limit.
                    properties:
                      claims:
                        description: |-
                          Claims lists the names of resources, defined in spec.resourceClaims,
                          that are used by this container.

                          This field depends on the
                          DynamicResourceAllocation feature gate.

                          This field is immutable. It can only be set for containers.
                        items:
                          description: ResourceClaim references one entry in PodSpec.ResourceClaims.
                          properties:
                            name:
                              description: |-
                                Name must match the name of one entry in pod.spec.resourceClaims of
                                the Pod where this field is used. It makes that resource available
                                inside a container.
                              type: string
                            request:
                              description: |-
                                Request is the name chosen for a request in the referenced claim.
                                If empty, everything from the claim is made available, otherwise
                                only the result of this request.
                              type: string
                          required:
                          - name
                          type: object
                        type: array
                        x-kubernetes-list-map-keys:
                        - name
                        x-kubernetes-list-type: map
                      limits:
                        additionalProperties:
                          anyOf:
                          - type: integer
                          - type: string
                          pattern: ^(\+|-)?(([0-9]+(\.[0-9]*)?)|(\.[0-9]+))(([KMGTPE]i)|[numkMGTPE]|([eE](\+|-)?(([0-9]+(\.[0-9]*)?)|(\.[0-9]+))))?$
                          x-kubernetes-int-or-string: true
                        description: |-
                          Limits describes the maximum amount of compute resources allowed.
                          More info: https://kubernetes.io/docs/concepts/configuration/manage-resources-containers/
                        type: object
                      requests:
                        additionalProperties:
                          anyOf:
                          - type: integer
                          - type: string
                          pattern: ^(\+|-)?(([0-9]+(\.[0-9]*)?)|(\.[0-9]+))(([KMGTPE]i)|[numkMGTPE]|([eE](\+|-)?(([0-9]+(\.[0-9]*)?)|(\.[0-9]+))))?$
                          x-kubernetes-int-or-string: true
                        description: |-
                          Requests describes the minimum amount of compute resources required.
                          If Requests is omitted for a container, it defaults to Limits if that is explicitly specified,
                          otherwise to an implementation-defined value. Requests cannot exceed Limits.
                          More info: https://kubernetes.io/docs/concepts/configuration/manage-resources-containers/
                        type: object
                    type: object
                  tolerations:
                    description: Taints that these pods tolerate.
                    items:
                      description: |-
                        The pod this Toleration is attached to tolerates any taint that matches
                        the triple <key,value,effect> using the matching operator <operator>.
                      properties:
                        effect:
                          description: |-
                            Effect indicates the taint effect to match. Empty means match all taint effects.
                            When specified, allowed values are NoSchedule, PreferNoSchedule and NoExecute.
                          type: string
                        key:
                          description: |-
                            Key is the taint key that the toleration applies to. Empty means match all taint keys.
                            If the key is empty, operator must be Exists; this combination means to match all values and all keys.
                          type: string
                        operator:
                          description: |-
                            Operator represents a key's relationship to the value.
                            Valid operators are Exists, Equal, Lt, and Gt. Defaults to Equal.
                            Exists is equivalent to wildcard for value, so that a pod can
                            tolerate all taints of a particular category.
                            Lt and Gt perform numeric comparisons (requires feature gate TaintTolerationComparisonOperators).
                          type: string
                        tolerationSeconds:
                          description: |-
                            TolerationSeconds represents the period of time the toleration (which must be
                            of effect NoExecute, otherwise this field is ignored) tolerates the taint. By default,
                            it is not set, which means tolerate the taint forever (do not evict). Zero and
                            negative values will be treated as 0 (evict immediately) by the system.
                          format: int64
                          type: integer
                        value:
                          description: |-
                            Value is the taint value the toleration matches to.
                            If the operator is Exists, the value should be empty, otherwise just a regular string.
                          type: string
                      type: object
                    maxItems: 32
                    type: array
                    x-kubernetes-list-type: atomic
                  volumes:
                    description: |-
                      Volumes that hold number tables. A NumberTable names a file of one as
                      source.file: VOLUME/FILE.
                    items:
                      description: TableVolume is a volume that gtt pods mount read-only.
                      properties:
                        claimName:
                          description: A PersistentVolumeClaim in this namespace.
                          maxLength: 253
                          minLength: 1
                          type: string
                        configMap:
                          description: A ConfigMap in this namespace, for a table
                            of under 1 MiB.
                          maxLength: 253
                          minLength: 1
                          type: string
                        name:
                          description: The folder under which its files appear.
                          maxLength: 50
                          pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                          type: string
                      required:
                      - name
                      type: object
                      x-kubernetes-validations:
                      - message: set either claimName or configMap
                        rule: has(self.claimName) != has(self.configMap)
                    maxItems: 16
                    type: array
                    x-kubernetes-list-map-keys:
                    - name
                    x-kubernetes-list-type: map
                type: object
                x-kubernetes-validations:
                - message: set replicas or autoscaling, not both
                  rule: '!(has(self.replicas) && has(self.autoscaling))'
              ingress:
                description: The pods that hold the associations with peers.
                properties:
                  autoscaling:
                    description: Lets a HorizontalPodAutoscaler choose the number
                      of pods from their load.
                    properties:
                      maxReplicas:
                        description: The most pods.
                        format: int32
                        maximum: 256
                        minimum: 1
                        type: integer
                      minReplicas:
                        description: The fewest pods. 1 unless set.
                        format: int32
                        minimum: 1
                        type: integer
                      scaleDownAfter:
                        description: How long the load must stay low before pods are
                          removed. 5m unless set, and at most 1h.
                        maxLength: 32
                        type: string
                        x-kubernetes-validations:
                        - message: must be a duration of at most 1h, such as 90s or
                            5m
                          rule: self.matches('^([0-9]+(s|m|h))+$') && duration(self)
                            <= duration('1h')
                      targetLoad:
                        description: The mean load to keep, in percent of what a pod
                          can carry. 60 unless set.
                        format: int32
                        maximum: 95
                        minimum: 1
                        type: integer
                    required:
                    - maxReplicas
                    type: object
                    x-kubernetes-validations:
                    - message: minReplicas must not be above maxReplicas
                      rule: '!has(self.minReplicas) || self.minReplicas <= self.maxReplicas'
                  hostNetwork:
                    description: |-
                      Puts the pods on their nodes' own addresses, one pod to a node, with no NAT between
                      them and their peers. The namespace must allow privileged pods.
                    type: boolean
                  nodeSelector:
                    additionalProperties:
                      type: string
                    description: Labels that a node must have to run these pods.
                    type: object
                  podAnnotations:
                    additionalProperties:
                      type: string
                    description: Annotations of each pod, such as k8s.v1.cni.cncf.io/networks
                      for Multus.
                    type: object
                  priorityClassName:
                    description: The PriorityClass of these pods.
                    maxLength: 253
                    type: string
                  replicas:
                    description: 'How many pods to run. Left out: two relays, and
                      one of every other service.'
                    format: int32
                    maximum: 256
                    minimum: 0
                    type: integer
                  resources:
                    description: CPU and memory of each pod. Left out, a pod requests
                      50m and 64Mi and has no limit.
                    properties:
                      claims:
                        description: |-
                          Claims lists the names of resources, defined in spec.resourceClaims,
                          that are used by this container.

                          This field depends on the
                          DynamicResourceAllocation feature gate.

                          This field is immutable. It can only be set for containers.
                        items:
                          description: ResourceClaim references one entry in PodSpec.ResourceClaims.
                          properties:
                            name:
                              description: |-
                                Name must match the name of one entry in pod.spec.resourceClaims of
                                the Pod where this field is used. It makes that resource available
                                inside a container.
                              type: string
                            request:
                              description: |-
                                Request is the name chosen for a request in the referenced claim.
                                If empty, everything from the claim is made available, otherwise
                                only the result of this request.
                              type: string
                          required:
                          - name
                          type: object
                        type: array
                        x-kubernetes-list-map-keys:
                        - name
                        x-kubernetes-list-type: map
                      limits:
                        additionalProperties:
                          anyOf:
                          - type: integer
                          - type: string
                          pattern: ^(\+|-)?(([0-9]+(\.[0-9]*)?)|(\.[0-9]+))(([KMGTPE]i)|[numkMGTPE]|([eE](\+|-)?(([0-9]+(\.[0-9]*)?)|(\.[0-9]+))))?$
                          x-kubernetes-int-or-string: true
                        description: |-
                          Limits describes the maximum amount of compute resources allowed.
                          More info: https://kubernetes.io/docs/concepts/configuration/manage-resources-containers/
                        type: object
                      requests:
                        additionalProperties:
                          anyOf:
                          - type: integer
                          - type: string
                          pattern: ^(\+|-)?(([0-9]+(\.[0-9]*)?)|(\.[0-9]+))(([KMGTPE]i)|[numkMGTPE]|([eE](\+|-)?(([0-9]+(\.[0-9]*)?)|(\.[0-9]+))))?$
                          x-kubernetes-int-or-string: true
                        description: |-
                          Requests describes the minimum amount of compute resources required.
                          If Requests is omitted for a container, it defaults to Limits if that is explicitly specified,
                          otherwise to an implementation-defined value. Requests cannot exceed Limits.
                          More info: https://kubernetes.io/docs/concepts/configuration/manage-resources-containers/
                        type: object
                    type: object
                  service:
                    description: The Service in front of the listeners.
                    properties:
                      annotations:
                        additionalProperties:
                          type: string
                        description: Annotations of the Service, such as the address
                          that a load balancer should give it.
                        type: object
                      type:
                        description: |-
                          ClusterIP unless set. NodePort and LoadBalancer get externalTrafficPolicy Local,
                          which keeps the peer's source address.
                        enum:
                        - ClusterIP
                        - NodePort
                        - LoadBalancer
                        type: string
                    type: object
                  tolerations:
                    description: Taints that these pods tolerate.
                    items:
                      description: |-
                        The pod this Toleration is attached to tolerates any taint that matches
                        the triple <key,value,effect> using the matching operator <operator>.
                      properties:
                        effect:
                          description: |-
                            Effect indicates the taint effect to match. Empty means match all taint effects.
                            When specified, allowed values are NoSchedule, PreferNoSchedule and NoExecute.
                          type: string
                        key:
                          description: |-
                            Key is the taint key that the toleration applies to. Empty means match all taint keys.
                            If the key is empty, operator must be Exists; this combination means to match all values and all keys.
                          type: string
                        operator:
                          description: |-
                            Operator represents a key's relationship to the value.
                            Valid operators are Exists, Equal, Lt, and Gt. Defaults to Equal.
                            Exists is equivalent to wildcard for value, so that a pod can
                            tolerate all taints of a particular category.
                            Lt and Gt perform numeric comparisons (requires feature gate TaintTolerationComparisonOperators).
                          type: string
                        tolerationSeconds:
                          description: |-
                            TolerationSeconds represents the period of time the toleration (which must be
                            of effect NoExecute, otherwise this field is ignored) tolerates the taint. By default,
                            it is not set, which means tolerate the taint forever (do not evict). Zero and
                            negative values will be treated as 0 (evict immediately) by the system.
                          format: int64
                          type: integer
                        value:
                          description: |-
                            Value is the taint value the toleration matches to.
                            If the operator is Exists, the value should be empty, otherwise just a regular string.
                          type: string
                      type: object
                    maxItems: 32
                    type: array
                    x-kubernetes-list-type: atomic
                type: object
                x-kubernetes-validations:
                - message: set replicas or autoscaling, not both
                  rule: '!(has(self.replicas) && has(self.autoscaling))'
              isupCC:
                description: The pods that control calls.
                properties:
                  autoscaling:
                    description: Lets a HorizontalPodAutoscaler choose the number
                      of pods from their load.
                    properties:
                      maxReplicas:
                        description: The most pods.
                        format: int32
                        maximum: 256
                        minimum: 1
                        type: integer
                      minReplicas:
                        description: The fewest pods. 1 unless set.
                        format: int32
                        minimum: 1
                        type: integer
                      scaleDownAfter:
                        description: How long the load must stay low before pods are
                          removed. 5m unless set, and at most 1h.
                        maxLength: 32
                        type: string
                        x-kubernetes-validations:
                        - message: must be a duration of at most 1h, such as 90s or
                            5m
                          rule: self.matches('^([0-9]+(s|m|h))+$') && duration(self)
                            <= duration('1h')
                      targetLoad:
                        description: The mean load to keep, in percent of what a pod
                          can carry. 60 unless set.
                        format: int32
                        maximum: 95
                        minimum: 1
                        type: integer
                    required:
                    - maxReplicas
                    type: object
                    x-kubernetes-validations:
                    - message: minReplicas must not be above maxReplicas
                      rule: '!has(self.minReplicas) || self.minReplicas <= self.maxReplicas'
                  nodeSelector:
                    additionalProperties:
                      type: string
                    description: Labels that a node must have to run these pods.
                    type: object
                  podAnnotations:
                    additionalProperties:
                      type: string
                    description: Annotations of each pod, such as k8s.v1.cni.cncf.io/networks
                      for Multus.
                    type: object
                  priorityClassName:
                    description: The PriorityClass of these pods.
                    maxLength: 253
                    type: string
                  replicas:
                    description: 'How many pods to run. Left out: two relays, and
                      one of every other service.'
                    format: int32
                    maximum: 256
                    minimum: 0
                    type: integer
                  resources:
                    description: CPU and memory of each pod. Left out, a pod requests
                      50m and 64Mi and has no limit.
                    properties:
                      claims:
                        description: |-
                          Claims lists the names of resources, defined in spec.resourceClaims,
                          that are used by this container.

                          This field depends on the
                          DynamicResourceAllocation feature gate.

                          This field is immutable. It can only be set for containers.
                        items:
                          description: ResourceClaim references one entry in PodSpec.ResourceClaims.
                          properties:
                            name:
                              description: |-
                                Name must match the name of one entry in pod.spec.resourceClaims of
                                the Pod where this field is used. It makes that resource available
                                inside a container.
                              type: string
                            request:
                              description: |-
                                Request is the name chosen for a request in the referenced claim.
                                If empty, everything from the claim is made available, otherwise
                                only the result of this request.
                              type: string
                          required:
                          - name
                          type: object
                        type: array
                        x-kubernetes-list-map-keys:
                        - name
                        x-kubernetes-list-type: map
                      limits:
                        additionalProperties:
                          anyOf:
                          - type: integer
                          - type: string
                          pattern: ^(\+|-)?(([0-9]+(\.[0-9]*)?)|(\.[0-9]+))(([KMGTPE]i)|[numkMGTPE]|([eE](\+|-)?(([0-9]+(\.[0-9]*)?)|(\.[0-9]+))))?$
                          x-kubernetes-int-or-string: true
                        description: |-
                          Limits describes the maximum amount of compute resources allowed.
                          More info: https://kubernetes.io/docs/concepts/configuration/manage-resources-containers/
                        type: object
                      requests:
                        additionalProperties:
                          anyOf:
                          - type: integer
                          - type: string
                          pattern: ^(\+|-)?(([0-9]+(\.[0-9]*)?)|(\.[0-9]+))(([KMGTPE]i)|[numkMGTPE]|([eE](\+|-)?(([0-9]+(\.[0-9]*)?)|(\.[0-9]+))))?$
                          x-kubernetes-int-or-string: true
                        description: |-
                          Requests describes the minimum amount of compute resources required.
                          If Requests is omitted for a container, it defaults to Limits if that is explicitly specified,
                          otherwise to an implementation-defined value. Requests cannot exceed Limits.
                          More info: https://kubernetes.io/docs/concepts/configuration/manage-resources-containers/
                        type: object
                    type: object
                  tolerations:
                    description: Taints that these pods tolerate.
                    items:
                      description: |-
                        The pod this Toleration is attached to tolerates any taint that matches
                        the triple <key,value,effect> using the matching operator <operator>.
                      properties:
                        effect:
                          description: |-
                            Effect indicates the taint effect to match. Empty means match all taint effects.
                            When specified, allowed values are NoSchedule, PreferNoSchedule and NoExecute.
                          type: string
                        key:
                          description: |-
                            Key is the taint key that the toleration applies to. Empty means match all taint keys.
                            If the key is empty, operator must be Exists; this combination means to match all values and all keys.
                          type: string
                        operator:
                          description: |-
                            Operator represents a key's relationship to the value.
                            Valid operators are Exists, Equal, Lt, and Gt. Defaults to Equal.
                            Exists is equivalent to wildcard for value, so that a pod can
                            tolerate all taints of a particular category.
                            Lt and Gt perform numeric comparisons (requires feature gate TaintTolerationComparisonOperators).
                          type: string
                        tolerationSeconds:
                          description: |-
                            TolerationSeconds represents the period of time the toleration (which must be
                            of effect NoExecute, otherwise this field is ignored) tolerates the taint. By default,
                            it is not set, which means tolerate the taint forever (do not evict). Zero and
                            negative values will be treated as 0 (evict immediately) by the system.
                          format: int64
                          type: integer
                        value:
                          description: |-
                            Value is the taint value the toleration matches to.
                            If the operator is Exists, the value should be empty, otherwise just a regular string.
                          type: string
                      type: object
                    maxItems: 32
                    type: array
                    x-kubernetes-list-type: atomic
                type: object
                x-kubernetes-validations:
                - message: set replicas or autoscaling, not both
                  rule: '!(has(self.replicas) && has(self.autoscaling))'
              limits:
                description: Limits bounds what peers can make the node hold.
                properties:
                  associations:
                    description: Associations is the most that one ingress pod accepts.
                      The default is 4096.
                    format: int32
                    maximum: 65536
                    minimum: 1
                    type: integer
                  reassemblies:
                    description: Reassemblies is the most messages that one relay
                      holds in reassembly for applications. The default is 10000.
                    format: int32
                    maximum: 1000000
                    minimum: 1
                    type: integer
                  reassembliesPerPeer:
                    description: ReassembliesPerPeer is the most of them that may
                      come from one peer. The default is 2000.
                    format: int32
                    maximum: 1000000
                    minimum: 1
                    type: integer
                  sections:
                    description: Sections is the most connection sections in one relay;
                      a coupled connection takes two. The default is 1000000.
                    format: int32
                    maximum: 8000000
                    minimum: 1
                    type: integer
                  sectionsPerPeer:
                    description: SectionsPerPeer is the most of them that one peer,
                      or all applications together, may cause. The default is 500000.
                    format: int32
                    maximum: 8000000
                    minimum: 1
                    type: integer
                  statusTests:
                    description: StatusTests is the most prohibited subsystems that
                      are followed without being declared as a Subsystem. The default
                      is 4000.
                    format: int32
                    maximum: 5000
                    minimum: 1
                    type: integer
                  statusTestsPerPeer:
                    description: StatusTestsPerPeer is the most of them that one peer
                      may report. The default is 1000.
                    format: int32
                    maximum: 5000
                    minimum: 1
                    type: integer
                  trunkGroupClients:
                    description: |-
                      TrunkGroupClients is how many applications or No5 gateways may be attached
                      to one trunk group. The default is 256.
                    format: int32
                    maximum: 4096
                    minimum: 1
                    type: integer
                type: object
              listeners:
                description: Listeners are the addresses on which peers may connect.
                items:
                  description: Listener is an address on which peers may connect.
                  properties:
                    address:
                      description: Address is the IP address to listen on. Left out,
                        it is 127.0.0.1 under siete run, and every address in a cluster.
                      maxLength: 64
                      type: string
                      x-kubernetes-validations:
                      - message: must be an IP address, such as 127.0.0.1
                        rule: isIP(self)
                    extraAddresses:
                      description: ExtraAddresses are the further addresses of a multihomed
                        SCTP listener.
                      items:
                        maxLength: 64
                        type: string
                        x-kubernetes-validations:
                        - message: must be an IP address, such as 192.0.2.7
                          rule: isIP(self)
                      maxItems: 7
                      type: array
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
                  x-kubernetes-validations:
                  - message: extraAddresses needs address, and transport SCTP
                    rule: '!has(self.extraAddresses) || has(self.address) && (!has(self.transport)
                      || self.transport == ''SCTP'')'
                maxItems: 32
                type: array
                x-kubernetes-list-map-keys:
                - name
                x-kubernetes-list-type: map
                x-kubernetes-validations:
                - message: two listeners have the same transport, address and port
                  rule: self.all(a, self.exists_one(b, a.port == b.port && a.transport
                    == b.transport && (!has(a.address) || !has(b.address) || a.address
                    == b.address)))
              nats:
                description: The NATS that joins the services. Left out, the operator
                  runs one server.
                properties:
                  nodeSelector:
                    additionalProperties:
                      type: string
                    description: Labels that a node must have to run these pods.
                    type: object
                  podAnnotations:
                    additionalProperties:
                      type: string
                    description: Annotations of each pod, such as k8s.v1.cni.cncf.io/networks
                      for Multus.
                    type: object
                  prefix:
                    description: |-
                      What every subject and bucket begins with: siete unless set, or siete-NAMESPACE
                      when another signalling point on the same NATS has that.
                    maxLength: 32
                    pattern: ^[a-z][-a-z0-9]*$
                    type: string
                  priorityClassName:
                    description: The PriorityClass of these pods.
                    maxLength: 253
                    type: string
                  replicas:
                    description: 'How many servers to run: 1 unless set, or 3 to carry
                      on when one fails.'
                    enum:
                    - 1
                    - 3
                    format: int32
                    type: integer
                  resources:
                    description: CPU and memory of each pod. Left out, a pod requests
                      50m and 64Mi and has no limit.
                    properties:
                      claims:
                        description: |-
                          Claims lists the names of resources, defined in spec.resourceClaims,
                          that are used by this container.

                          This field depends on the
                          DynamicResourceAllocation feature gate.

                          This field is immutable. It can only be set for containers.
                        items:
                          description: ResourceClaim references one entry in PodSpec.ResourceClaims.
                          properties:
                            name:
                              description: |-
                                Name must match the name of one entry in pod.spec.resourceClaims of
                                the Pod where this field is used. It makes that resource available
                                inside a container.
                              type: string
                            request:
                              description: |-
                                Request is the name chosen for a request in the referenced claim.
                                If empty, everything from the claim is made available, otherwise
                                only the result of this request.
                              type: string
                          required:
                          - name
                          type: object
                        type: array
                        x-kubernetes-list-map-keys:
                        - name
                        x-kubernetes-list-type: map
                      limits:
                        additionalProperties:
                          anyOf:
                          - type: integer
                          - type: string
                          pattern: ^(\+|-)?(([0-9]+(\.[0-9]*)?)|(\.[0-9]+))(([KMGTPE]i)|[numkMGTPE]|([eE](\+|-)?(([0-9]+(\.[0-9]*)?)|(\.[0-9]+))))?$
                          x-kubernetes-int-or-string: true
                        description: |-
                          Limits describes the maximum amount of compute resources allowed.
                          More info: https://kubernetes.io/docs/concepts/configuration/manage-resources-containers/
                        type: object
                      requests:
                        additionalProperties:
                          anyOf:
                          - type: integer
                          - type: string
                          pattern: ^(\+|-)?(([0-9]+(\.[0-9]*)?)|(\.[0-9]+))(([KMGTPE]i)|[numkMGTPE]|([eE](\+|-)?(([0-9]+(\.[0-9]*)?)|(\.[0-9]+))))?$
                          x-kubernetes-int-or-string: true
                        description: |-
                          Requests describes the minimum amount of compute resources required.
                          If Requests is omitted for a container, it defaults to Limits if that is explicitly specified,
                          otherwise to an implementation-defined value. Requests cannot exceed Limits.
                          More info: https://kubernetes.io/docs/concepts/configuration/manage-resources-containers/
                        type: object
                    type: object
                  secretName:
                    description: |-
                      A Secret in this namespace with what url needs, under the keys username and password,
                      token, or nats.creds, and for TLS ca.crt, tls.crt and tls.key.
                    maxLength: 253
                    minLength: 1
                    type: string
                  tolerations:
                    description: Taints that these pods tolerate.
                    items:
                      description: |-
                        The pod this Toleration is attached to tolerates any taint that matches
                        the triple <key,value,effect> using the matching operator <operator>.
                      properties:
                        effect:
                          description: |-
                            Effect indicates the taint effect to match. Empty means match all taint effects.
                            When specified, allowed values are NoSchedule, PreferNoSchedule and NoExecute.
                          type: string
                        key:
                          description: |-
                            Key is the taint key that the toleration applies to. Empty means match all taint keys.
                            If the key is empty, operator must be Exists; this combination means to match all values and all keys.
                          type: string
                        operator:
                          description: |-
                            Operator represents a key's relationship to the value.
                            Valid operators are Exists, Equal, Lt, and Gt. Defaults to Equal.
                            Exists is equivalent to wildcard for value, so that a pod can
                            tolerate all taints of a particular category.
                            Lt and Gt perform numeric comparisons (requires feature gate TaintTolerationComparisonOperators).
                          type: string
                        tolerationSeconds:
                          description: |-
                            TolerationSeconds represents the period of time the toleration (which must be
                            of effect NoExecute, otherwise this field is ignored) tolerates the taint. By default,
                            it is not set, which means tolerate the taint forever (do not evict). Zero and
                            negative values will be treated as 0 (evict immediately) by the system.
                          format: int64
                          type: integer
                        value:
                          description: |-
                            Value is the taint value the toleration matches to.
                            If the operator is Exists, the value should be empty, otherwise just a regular string.
                          type: string
                      type: object
                    maxItems: 32
                    type: array
                    x-kubernetes-list-type: atomic
                  url:
                    description: |-
                      A NATS of your own, with JetStream, such as tls://nats.messaging:4222. Commas separate
                      several servers. Credentials belong in secretName.
                    maxLength: 1024
                    minLength: 1
                    type: string
                    x-kubernetes-validations:
                    - message: put credentials in the Secret that secretName names,
                        not in the URL
                      rule: '!self.contains(''@'')'
                type: object
                x-kubernetes-validations:
                - message: url names a NATS of your own, so leave out replicas
                  rule: '!has(self.url) || !has(self.replicas)'
                - message: secretName needs url; the operator makes the credentials
                    of its own servers
                  rule: has(self.url) || !has(self.secretName)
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
                    sccp:
                      description: SCCP says what becomes of addresses at the border
                        of this network.
                      properties:
                        addressFormats:
                          description: AddressFormats is what this network accepts.
                            A message with another address is returned.
                          enum:
                          - Any
                          - International
                          - AnnexB
                          type: string
                        calledTitles:
                          description: |-
                            CalledTitles convert the called title of a message from another network, after its GTRule.
                            The first that matches applies.
                          items:
                            description: TitleConversion changes the titles that it
                              matches (Q.715 §7.3).
                            properties:
                              match:
                                description: Match selects titles. A selector that
                                  is left out matches any value.
                                properties:
                                  gti:
                                    description: GTI is the global title indicator
                                      (Q.713 §3.4.1) to match.
                                    format: int32
                                    maximum: 4
                                    minimum: 1
                                    type: integer
                                  nai:
                                    description: NAI is the nature of address indicator
                                      to match.
                                    format: int32
                                    maximum: 127
                                    minimum: 0
                                    type: integer
                                  network:
                                    description: Network names the network that the
                                      message comes from.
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
                                  prefix:
                                    description: Prefix is the leading digits of the
                                      title.
                                    maxLength: 32
                                    pattern: ^[0-9a-fA-F]*$
                                    type: string
                                  tt:
                                    description: TT is the translation type to match.
                                    format: int32
                                    maximum: 255
                                    minimum: 0
                                    type: integer
                                type: object
                              modify:
                                description: Modify is the change.
                                properties:
                                  digits:
                                    description: Digits are steps applied from left
                                      to right. The digits that remain pass.
                                    items:
                                      description: DigitStep is one step in changing
                                        digits.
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
                                      - message: give exactly one of delete, insert
                                          and pass
                                        rule: '[has(self.delete), has(self.insert),
                                          has(self.pass)].exists_one(given, given)'
                                    maxItems: 16
                                    type: array
                                  es:
                                    description: ES is the encoding scheme to set.
                                      1 and 2 both mean BCD, odd or even as the digits
                                      are.
                                    format: int32
                                    maximum: 15
                                    minimum: 0
                                    type: integer
                                  gti:
                                    description: GTI is the global title indicator
                                      (Q.713 §3.4.1) to set. 0 removes the title.
                                    format: int32
                                    maximum: 4
                                    minimum: 0
                                    type: integer
                                  nai:
                                    description: NAI is the nature of address indicator
                                      to set.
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
                            required:
                            - modify
                            type: object
                          maxItems: 16
                          type: array
                        callingTitles:
                          description: CallingTitles convert the calling title likewise,
                            so that answers find their way back.
                          items:
                            description: TitleConversion changes the titles that it
                              matches (Q.715 §7.3).
                            properties:
                              match:
                                description: Match selects titles. A selector that
                                  is left out matches any value.
                                properties:
                                  gti:
                                    description: GTI is the global title indicator
                                      (Q.713 §3.4.1) to match.
                                    format: int32
                                    maximum: 4
                                    minimum: 1
                                    type: integer
                                  nai:
                                    description: NAI is the nature of address indicator
                                      to match.
                                    format: int32
                                    maximum: 127
                                    minimum: 0
                                    type: integer
                                  network:
                                    description: Network names the network that the
                                      message comes from.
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
                                  prefix:
                                    description: Prefix is the leading digits of the
                                      title.
                                    maxLength: 32
                                    pattern: ^[0-9a-fA-F]*$
                                    type: string
                                  tt:
                                    description: TT is the translation type to match.
                                    format: int32
                                    maximum: 255
                                    minimum: 0
                                    type: integer
                                type: object
                              modify:
                                description: Modify is the change.
                                properties:
                                  digits:
                                    description: Digits are steps applied from left
                                      to right. The digits that remain pass.
                                    items:
                                      description: DigitStep is one step in changing
                                        digits.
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
                                      - message: give exactly one of delete, insert
                                          and pass
                                        rule: '[has(self.delete), has(self.insert),
                                          has(self.pass)].exists_one(given, given)'
                                    maxItems: 16
                                    type: array
                                  es:
                                    description: ES is the encoding scheme to set.
                                      1 and 2 both mean BCD, odd or even as the digits
                                      are.
                                    format: int32
                                    maximum: 15
                                    minimum: 0
                                    type: integer
                                  gti:
                                    description: GTI is the global title indicator
                                      (Q.713 §3.4.1) to set. 0 removes the title.
                                    format: int32
                                    maximum: 4
                                    minimum: 0
                                    type: integer
                                  nai:
                                    description: NAI is the nature of address indicator
                                      to set.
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
                            required:
                            - modify
                            type: object
                          maxItems: 16
                          type: array
                        genericAnswers:
                          description: |-
                            GenericAnswers lets a message from this network that is addressed to one of the node's own generic
                            titles (Q.715 §7.4) go to the point that the title names, with no GTRule. Its peers can then reach
                            every PointCode of the other networks, unless a ScreeningPolicy stops them.
                          type: boolean
                      type: object
                  required:
                  - localCode
                  - name
                  type: object
                  x-kubernetes-validations:
                  - fieldPath: .aliases
                    message: must differ from localCode and from one another
                    rule: '!has(self.aliases) || self.aliases.all(a, a != self.localCode
                      && self.aliases.exists_one(b, a == b))'
                maxItems: 32
                minItems: 1
                type: array
                x-kubernetes-list-map-keys:
                - name
                x-kubernetes-list-type: map
              relay:
                description: The pods that translate and route SCCP.
                properties:
                  autoscaling:
                    description: Lets a HorizontalPodAutoscaler choose the number
                      of pods from their load.
                    properties:
                      maxReplicas:
                        description: The most pods.
                        format: int32
                        maximum: 256
                        minimum: 1
                        type: integer
                      minReplicas:
                        description: The fewest pods. 1 unless set.
                        format: int32
                        minimum: 1
                        type: integer
                      scaleDownAfter:
                        description: How long the load must stay low before pods are
                          removed. 5m unless set, and at most 1h.
                        maxLength: 32
                        type: string
                        x-kubernetes-validations:
                        - message: must be a duration of at most 1h, such as 90s or
                            5m
                          rule: self.matches('^([0-9]+(s|m|h))+$') && duration(self)
                            <= duration('1h')
                      targetLoad:
                        description: The mean load to keep, in percent of what a pod
                          can carry. 60 unless set.
                        format: int32
                        maximum: 95
                        minimum: 1
                        type: integer
                    required:
                    - maxReplicas
                    type: object
                    x-kubernetes-validations:
                    - message: minReplicas must not be above maxReplicas
                      rule: '!has(self.minReplicas) || self.minReplicas <= self.maxReplicas'
                  nodeSelector:
                    additionalProperties:
                      type: string
                    description: Labels that a node must have to run these pods.
                    type: object
                  podAnnotations:
                    additionalProperties:
                      type: string
                    description: Annotations of each pod, such as k8s.v1.cni.cncf.io/networks
                      for Multus.
                    type: object
                  priorityClassName:
                    description: The PriorityClass of these pods.
                    maxLength: 253
                    type: string
                  replicas:
                    description: 'How many pods to run. Left out: two relays, and
                      one of every other service.'
                    format: int32
                    maximum: 256
                    minimum: 0
                    type: integer
                  resources:
                    description: CPU and memory of each pod. Left out, a pod requests
                      50m and 64Mi and has no limit.
                    properties:
                      claims:
                        description: |-
                          Claims lists the names of resources, defined in spec.resourceClaims,
                          that are used by this container.

                          This field depends on the
                          DynamicResourceAllocation feature gate.

                          This field is immutable. It can only be set for containers.
                        items:
                          description: ResourceClaim references one entry in PodSpec.ResourceClaims.
                          properties:
                            name:
                              description: |-
                                Name must match the name of one entry in pod.spec.resourceClaims of
                                the Pod where this field is used. It makes that resource available
                                inside a container.
                              type: string
                            request:
                              description: |-
                                Request is the name chosen for a request in the referenced claim.
                                If empty, everything from the claim is made available, otherwise
                                only the result of this request.
                              type: string
                          required:
                          - name
                          type: object
                        type: array
                        x-kubernetes-list-map-keys:
                        - name
                        x-kubernetes-list-type: map
                      limits:
                        additionalProperties:
                          anyOf:
                          - type: integer
                          - type: string
                          pattern: ^(\+|-)?(([0-9]+(\.[0-9]*)?)|(\.[0-9]+))(([KMGTPE]i)|[numkMGTPE]|([eE](\+|-)?(([0-9]+(\.[0-9]*)?)|(\.[0-9]+))))?$
                          x-kubernetes-int-or-string: true
                        description: |-
                          Limits describes the maximum amount of compute resources allowed.
                          More info: https://kubernetes.io/docs/concepts/configuration/manage-resources-containers/
                        type: object
                      requests:
                        additionalProperties:
                          anyOf:
                          - type: integer
                          - type: string
                          pattern: ^(\+|-)?(([0-9]+(\.[0-9]*)?)|(\.[0-9]+))(([KMGTPE]i)|[numkMGTPE]|([eE](\+|-)?(([0-9]+(\.[0-9]*)?)|(\.[0-9]+))))?$
                          x-kubernetes-int-or-string: true
                        description: |-
                          Requests describes the minimum amount of compute resources required.
                          If Requests is omitted for a container, it defaults to Limits if that is explicitly specified,
                          otherwise to an implementation-defined value. Requests cannot exceed Limits.
                          More info: https://kubernetes.io/docs/concepts/configuration/manage-resources-containers/
                        type: object
                    type: object
                  tolerations:
                    description: Taints that these pods tolerate.
                    items:
                      description: |-
                        The pod this Toleration is attached to tolerates any taint that matches
                        the triple <key,value,effect> using the matching operator <operator>.
                      properties:
                        effect:
                          description: |-
                            Effect indicates the taint effect to match. Empty means match all taint effects.
                            When specified, allowed values are NoSchedule, PreferNoSchedule and NoExecute.
                          type: string
                        key:
                          description: |-
                            Key is the taint key that the toleration applies to. Empty means match all taint keys.
                            If the key is empty, operator must be Exists; this combination means to match all values and all keys.
                          type: string
                        operator:
                          description: |-
                            Operator represents a key's relationship to the value.
                            Valid operators are Exists, Equal, Lt, and Gt. Defaults to Equal.
                            Exists is equivalent to wildcard for value, so that a pod can
                            tolerate all taints of a particular category.
                            Lt and Gt perform numeric comparisons (requires feature gate TaintTolerationComparisonOperators).
                          type: string
                        tolerationSeconds:
                          description: |-
                            TolerationSeconds represents the period of time the toleration (which must be
                            of effect NoExecute, otherwise this field is ignored) tolerates the taint. By default,
                            it is not set, which means tolerate the taint forever (do not evict). Zero and
                            negative values will be treated as 0 (evict immediately) by the system.
                          format: int64
                          type: integer
                        value:
                          description: |-
                            Value is the taint value the toleration matches to.
                            If the operator is Exists, the value should be empty, otherwise just a regular string.
                          type: string
                      type: object
                    maxItems: 32
                    type: array
                    x-kubernetes-list-type: atomic
                type: object
                x-kubernetes-validations:
                - message: set replicas or autoscaling, not both
                  rule: '!(has(self.replicas) && has(self.autoscaling))'
              scmg:
                description: The pods that run SCCP management.
                properties:
                  autoscaling:
                    description: Lets a HorizontalPodAutoscaler choose the number
                      of pods from their load.
                    properties:
                      maxReplicas:
                        description: The most pods.
                        format: int32
                        maximum: 256
                        minimum: 1
                        type: integer
                      minReplicas:
                        description: The fewest pods. 1 unless set.
                        format: int32
                        minimum: 1
                        type: integer
                      scaleDownAfter:
                        description: How long the load must stay low before pods are
                          removed. 5m unless set, and at most 1h.
                        maxLength: 32
                        type: string
                        x-kubernetes-validations:
                        - message: must be a duration of at most 1h, such as 90s or
                            5m
                          rule: self.matches('^([0-9]+(s|m|h))+$') && duration(self)
                            <= duration('1h')
                      targetLoad:
                        description: The mean load to keep, in percent of what a pod
                          can carry. 60 unless set.
                        format: int32
                        maximum: 95
                        minimum: 1
                        type: integer
                    required:
                    - maxReplicas
                    type: object
                    x-kubernetes-validations:
                    - message: minReplicas must not be above maxReplicas
                      rule: '!has(self.minReplicas) || self.minReplicas <= self.maxReplicas'
                  nodeSelector:
                    additionalProperties:
                      type: string
                    description: Labels that a node must have to run these pods.
                    type: object
                  podAnnotations:
                    additionalProperties:
                      type: string
                    description: Annotations of each pod, such as k8s.v1.cni.cncf.io/networks
                      for Multus.
                    type: object
                  priorityClassName:
                    description: The PriorityClass of these pods.
                    maxLength: 253
                    type: string
                  replicas:
                    description: 'How many pods to run. Left out: two relays, and
                      one of every other service.'
                    format: int32
                    maximum: 256
                    minimum: 0
                    type: integer
                  resources:
                    description: CPU and memory of each pod. Left out, a pod requests
                      50m and 64Mi and has no limit.
                    properties:
                      claims:
                        description: |-
                          Claims lists the names of resources, defined in spec.resourceClaims,
                          that are used by this container.

                          This field depends on the
                          DynamicResourceAllocation feature gate.

                          This field is immutable. It can only be set for containers.
                        items:
                          description: ResourceClaim references one entry in PodSpec.ResourceClaims.
                          properties:
                            name:
                              description: |-
                                Name must match the name of one entry in pod.spec.resourceClaims of
                                the Pod where this field is used. It makes that resource available
                                inside a container.
                              type: string
                            request:
                              description: |-
                                Request is the name chosen for a request in the referenced claim.
                                If empty, everything from the claim is made available, otherwise
                                only the result of this request.
                              type: string
                          required:
                          - name
                          type: object
                        type: array
                        x-kubernetes-list-map-keys:
                        - name
                        x-kubernetes-list-type: map
                      limits:
                        additionalProperties:
                          anyOf:
                          - type: integer
                          - type: string
                          pattern: ^(\+|-)?(([0-9]+(\.[0-9]*)?)|(\.[0-9]+))(([KMGTPE]i)|[numkMGTPE]|([eE](\+|-)?(([0-9]+(\.[0-9]*)?)|(\.[0-9]+))))?$
                          x-kubernetes-int-or-string: true
                        description: |-
                          Limits describes the maximum amount of compute resources allowed.
                          More info: https://kubernetes.io/docs/concepts/configuration/manage-resources-containers/
                        type: object
                      requests:
                        additionalProperties:
                          anyOf:
                          - type: integer
                          - type: string
                          pattern: ^(\+|-)?(([0-9]+(\.[0-9]*)?)|(\.[0-9]+))(([KMGTPE]i)|[numkMGTPE]|([eE](\+|-)?(([0-9]+(\.[0-9]*)?)|(\.[0-9]+))))?$
                          x-kubernetes-int-or-string: true
                        description: |-
                          Requests describes the minimum amount of compute resources required.
                          If Requests is omitted for a container, it defaults to Limits if that is explicitly specified,
                          otherwise to an implementation-defined value. Requests cannot exceed Limits.
                          More info: https://kubernetes.io/docs/concepts/configuration/manage-resources-containers/
                        type: object
                    type: object
                  tolerations:
                    description: Taints that these pods tolerate.
                    items:
                      description: |-
                        The pod this Toleration is attached to tolerates any taint that matches
                        the triple <key,value,effect> using the matching operator <operator>.
                      properties:
                        effect:
                          description: |-
                            Effect indicates the taint effect to match. Empty means match all taint effects.
                            When specified, allowed values are NoSchedule, PreferNoSchedule and NoExecute.
                          type: string
                        key:
                          description: |-
                            Key is the taint key that the toleration applies to. Empty means match all taint keys.
                            If the key is empty, operator must be Exists; this combination means to match all values and all keys.
                          type: string
                        operator:
                          description: |-
                            Operator represents a key's relationship to the value.
                            Valid operators are Exists, Equal, Lt, and Gt. Defaults to Equal.
                            Exists is equivalent to wildcard for value, so that a pod can
                            tolerate all taints of a particular category.
                            Lt and Gt perform numeric comparisons (requires feature gate TaintTolerationComparisonOperators).
                          type: string
                        tolerationSeconds:
                          description: |-
                            TolerationSeconds represents the period of time the toleration (which must be
                            of effect NoExecute, otherwise this field is ignored) tolerates the taint. By default,
                            it is not set, which means tolerate the taint forever (do not evict). Zero and
                            negative values will be treated as 0 (evict immediately) by the system.
                          format: int64
                          type: integer
                        value:
                          description: |-
                            Value is the taint value the toleration matches to.
                            If the operator is Exists, the value should be empty, otherwise just a regular string.
                          type: string
                      type: object
                    maxItems: 32
                    type: array
                    x-kubernetes-list-type: atomic
                type: object
                x-kubernetes-validations:
                - message: set replicas or autoscaling, not both
                  rule: '!(has(self.replicas) && has(self.autoscaling))'
              timers:
                description: Timers sets protocol timers, each as a duration such
                  as 500ms or 5s.
                properties:
                  ack:
                    description: 'Ack is T(ack): how long the node waits before it
                      repeats ASP Up or ASP Active. The default is 2s.'
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  applicationTimeout:
                    description: ApplicationTimeout is how long a silent replica of
                      an application is still counted on, 2s at the least. The default
                      is 4s.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  audit:
                    description: Audit is how often a gateway gets DAUD for the destinations
                      that it called unavailable or restricted. The default is 10s.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  circuitAlarm:
                    description: |-
                      CircuitAlarm is when such a message raises an alarm, and the pause between its
                      repeats from then on: T13, T15, T17, T19, T21 and T23. The default is 5m.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  circuitRepeat:
                    description: |-
                      CircuitRepeat is the pause between repeats of a blocking, unblocking or reset
                      message: T12, T14, T16, T18, T20 and T22. The default is 15s.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  congestionAttack:
                    description: 'CongestionAttack is Ta: how long after one report
                      of MTP congestion the next ones are ignored. The default is
                      300ms.'
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  congestionDecay:
                    description: 'CongestionDecay is Td: the time without MTP congestion
                      that lowers a restriction by one sublevel. The default is 2s.'
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  congestionReport:
                    description: 'CongestionReport is Tcon: the time without SSC that
                      lowers a remote SCCP''s congestion by one level. The default
                      is 5s.'
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  connEst:
                    description: 'ConnEst is T(conn est): how long a connection request
                      waits for its answer. The default is 1m.'
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  coordChange:
                    description: 'CoordChange is T(coord chg): how long a local subsystem
                      waits for its mate to grant a withdrawal. The default is 1m.'
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  freeze:
                    description: Freeze is the least time for which a released local
                      reference is not used again. The default is 1m.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  handshake:
                    description: Handshake is how long an association may stay open
                      before an ASP has come up on it. The default is 10s.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  heartbeat:
                    description: 'Heartbeat is T(beat): a TCP peer that is silent
                      for this long gets BEAT, and for twice as long is dropped. The
                      default is 2s.'
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  inactivityReceive:
                    description: 'InactivityReceive is T(iar): the silence of the
                      far end after which a connection is released. The default is
                      15m.'
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  inactivitySend:
                    description: 'InactivitySend is T(ias): the silence on a connection
                      section after which IT is sent. The default is 5m.'
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  no5ClearForward:
                    description: |-
                      No5ClearForward is the wait for clear-forward after a No5 call has failed
                      or ended, before an alarm. The default is 2m.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  no5Register:
                    description: No5Register is the wait for a whole No5 number, from
                      seizure to ST. The default is 15s.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  reassembly:
                    description: 'Reassembly is T(reassembly): how long the segments
                      of one message may take. The default is 10s.'
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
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
                  redial:
                    description: Redial is the longest pause between two attempts
                      to dial a peer. The default is 1s.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  release:
                    description: 'Release is T(rel) and T(repeat rel): how long RLSD
                      waits for RLC before it is repeated. The default is 10s.'
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  releaseInterval:
                    description: 'ReleaseInterval is T(int): for how long RLSD is
                      repeated. The default is 1m.'
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  reset:
                    description: 'Reset is T(reset): how long RSR waits for RSC before
                      the connection is released. The default is 10s.'
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  sctpFailure:
                    description: SCTPFailure is the time within which SCTP gives up
                      on a silent peer, 3s at the least. Keep it above 20 round trips.
                      It applies to new associations. The default is 5s.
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
                  statInfoMax:
                    description: StatInfoMax is where T(stat.info) stops doubling
                      from one test to the next. The default is statInfo, so that
                      it does not grow.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  t1:
                    description: T1 is the pause between repeats of REL. The default
                      is 15s.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  t2:
                    description: T2 is how long a user may keep a call suspended.
                      The default is 3m.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  t4:
                    description: T4 is the pause between tests of a far ISUP that
                      is unavailable. The default is 5m.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  t5:
                    description: T5 is how long REL is repeated before the circuit
                      is reset. The default is 5m.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  t6:
                    description: T6 is how long the network may keep a call suspended.
                      The default is 90s.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  t7:
                    description: T7 is the wait for ACM or CON after the last address
                      message. The default is 20s.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  t8:
                    description: T8 is the wait for COT after an IAM that announces
                      a continuity check. The default is 10s.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  t9:
                    description: T9 is the wait for an answer after ACM. The default
                      is 2m.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  t24:
                    description: T24 is the wait for the result of our own continuity
                      check. The default is 1900ms.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  t25:
                    description: T25 is the pause before a circuit that failed its
                      check is checked again. The default is 5s.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  t26:
                    description: T26 is the pause before each further check of that
                      circuit. The default is 1m.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  t27:
                    description: T27 is the wait for CCR after a failed continuity
                      check. The default is 4m.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  t28:
                    description: T28 is the wait for the answer to a circuit query.
                      The default is 10s.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  t29:
                    description: T29 is how long further reports of congestion are
                      ignored after one. The default is 300ms.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  t30:
                    description: T30 is how long each step of traffic reduction lasts.
                      The default is 5s.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  t33:
                    description: T33 is the wait for INF after our INR. The default
                      is 12s.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  t34:
                    description: T34 is the wait for the SGM of a segmented message.
                      The default is 2s.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  t35:
                    description: T35 is the wait for more digits while those so far
                      select no route. The default is 15s.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                  t36:
                    description: T36 is the wait for COT or REL after CCR. The default
                      is 10s.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of 1ms or more, with its unit, such
                        as 500ms, 5s or 1m30s
                      rule: self.matches('^([0-9]{1,6}([.][0-9]{1,6})?(ms|s|m|h)){1,2}$')
                        && duration(self) >= duration('1ms')
                type: object
                x-kubernetes-validations:
                - message: statInfoMax must not be less than statInfo
                  rule: '!has(self.statInfoMax) || duration(self.statInfoMax) >= duration(has(self.statInfo)
                    ? self.statInfo : ''5s'')'
                - message: applicationTimeout must be 2s or more, since replicas say
                    hello once a second
                  rule: '!has(self.applicationTimeout) || duration(self.applicationTimeout)
                    >= duration(''2s'')'
                - fieldPath: .sctpFailure
                  message: must be 3s or more, or SCTP would repeat messages that
                    the peer is about to acknowledge
                  rule: '!has(self.sctpFailure) || duration(self.sctpFailure) >= duration(''3s'')'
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
              instances:
                description: The ready instances of each service, such as "ingress
                  1/1, relay 2/2".
                type: string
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
              natsPrefix:
                description: What its NATS subjects and buckets begin with.
                type: string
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
