# Alerts for Prometheus. docs/troubleshooting.md says what to do about each.
groups:
  - name: siete-network
    rules:
      - alert: SietePeerDown
        expr: max by (namespace, peer) (siete_ingress_peer_state) < 3
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "Peer {{ $labels.peer }} has no active ASP."
      - alert: SietePointCodeUnreachable
        expr: max by (namespace, point_code) (siete_ingress_point_code_state) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "No route to point code {{ $labels.point_code }} works."
      - alert: SieteSubsystemProhibited
        expr: max by (namespace, subsystem) (siete_scmg_subsystem_prohibited) == 1
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "Subsystem {{ $labels.subsystem }} is out of service."
      - alert: SietePointCodeCongested
        expr: |
          max by (namespace, point_code) (siete_ingress_point_code_congestion) > 0
            or max by (namespace, point_code) (siete_scmg_restriction_level) > 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "Point code {{ $labels.point_code }} is congested."
      - alert: SieteTrunkGroupFull
        expr: sum by (namespace, trunk_group) (siete_isup_circuits{state="idle"}) == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Trunk group {{ $labels.trunk_group }} has no idle circuit."

  - name: siete-traffic
    rules:
      - alert: SieteMessagesDiscarded
        expr: |
          sum by (namespace, reason) (rate(siete_ingress_discarded_total{reason!="screened"}[5m]))
            / on (namespace) group_left sum by (namespace) (rate(siete_ingress_received_total[5m])) > 0.001
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value | humanizePercentage }} of messages are discarded for {{ $labels.reason }}."
      - alert: SieteMessagesReturned
        expr: |
          sum by (namespace, reason) (rate(siete_ingress_returned_total{reason!="screened"}[5m]))
            / on (namespace) group_left sum by (namespace) (rate(siete_ingress_received_total[5m])) > 0.05
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value | humanizePercentage }} of messages are returned for {{ $labels.reason }}."
      - alert: SieteSlow
        expr: histogram_quantile(0.99, sum by (namespace, le) (rate(siete_ingress_delay_seconds_bucket[5m]))) > 0.1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "More than one batch in a hundred takes over 100 ms."

  - name: siete-services
    rules:
      # A service whose pods are all gone has no series left, so this looks back.
      - alert: SieteServiceDown
        expr: |
          max by (namespace, service) (max_over_time(siete_ready[1h]))
            unless max by (namespace, service) (siete_ready) == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "No instance of {{ $labels.service }} is ready."
      - alert: SieteCongested
        expr: max by (namespace, service) (siete_load_congestion_level) > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.service }} is behind, and peers are told of congestion."
      - alert: SieteNearCapacity
        expr: avg by (namespace, service) (siete_load) > 0.85
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.service }} needs more replicas or more CPU."
      - alert: SieteNATSDegraded
        expr: min by (namespace) (siete_nats_servers) < max by (namespace) (max_over_time(siete_nats_servers[1h]))
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "A NATS server is missing or cut off."
      - alert: SieteConfigurationFaulty
        expr: max by (namespace) (siete_config_faults) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The configuration files have faults, so part of what runs is older than they are."
      - alert: SieteNumberTableStale
        expr: max by (namespace, table) (siete_gtt_table_failed) == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The last load of number table {{ $labels.table }} failed."
