# For promtool. In the namespace "bad" every alert has cause to fire, and in "good" none has.
rule_files: [../../../charts/siete/files/rules.yaml]
tests:
  - interval: 1m
    input_series:
      - {series: 'siete_ingress_peer_state{namespace="bad", peer="msc"}', values: 3 0x20}
      - {series: 'siete_ingress_peer_state{namespace="good", peer="msc", pod="starting"}', values: 0x20}
      - {series: 'siete_ingress_peer_state{namespace="good", peer="msc", pod="serving"}', values: 3x14 2 3x5}
      - {series: 'siete_ingress_point_code_state{namespace="bad", point_code="hlr"}', values: 0x20}
      - {series: 'siete_ingress_point_code_state{namespace="good", point_code="hlr"}', values: 1x20}
      - {series: 'siete_scmg_subsystem_prohibited{namespace="bad", subsystem="hlr"}', values: 1x20}
      - {series: 'siete_scmg_subsystem_prohibited{namespace="good", subsystem="hlr"}', values: 0x20}
      - {series: 'siete_ingress_point_code_congestion{namespace="bad", point_code="hlr"}', values: 2x20}
      - {series: 'siete_ingress_point_code_congestion{namespace="bad", point_code="msc"}', values: 0x20}
      - {series: 'siete_scmg_restriction_level{namespace="bad", point_code="msc"}', values: 1x20}
      - {series: 'siete_ingress_point_code_congestion{namespace="good", point_code="hlr"}', values: 0x20}
      - {series: 'siete_isup_circuits{namespace="bad", trunk_group="t", state="idle"}', values: 0x20}
      - {series: 'siete_isup_circuits{namespace="good", trunk_group="t", state="idle"}', values: 1x20}
      - {series: 'siete_isup_circuits{namespace="good", trunk_group="t", state="busy"}', values: 0x20}

      - {series: 'siete_ingress_received_total{namespace="bad"}', values: 0+10000x20}
      - {series: 'siete_ingress_discarded_total{namespace="bad", reason="queue_full"}', values: 0+100x20}
      - {series: 'siete_ingress_returned_total{namespace="bad", reason="no_translation"}', values: 0+1000x20}
      - {series: 'siete_ingress_received_total{namespace="good"}', values: 0+10000x20}
      - {series: 'siete_ingress_discarded_total{namespace="good", reason="queue_full"}', values: 0+1x20}
      - {series: 'siete_ingress_discarded_total{namespace="good", reason="screened"}', values: 0+5000x20}
      - {series: 'siete_ingress_returned_total{namespace="good", reason="no_translation"}', values: 0+100x20}
      - {series: 'siete_ingress_received_total{namespace="idle"}', values: 0x20}
      - {series: 'siete_ingress_discarded_total{namespace="idle", reason="queue_full"}', values: 0x20}
      - {series: 'siete_ingress_delay_seconds_bucket{namespace="bad", le="0.1"}', values: 0+90x20}
      - {series: 'siete_ingress_delay_seconds_bucket{namespace="bad", le="1"}', values: 0+100x20}
      - {series: 'siete_ingress_delay_seconds_bucket{namespace="bad", le="+Inf"}', values: 0+100x20}
      - {series: 'siete_ingress_delay_seconds_bucket{namespace="good", le="0.1"}', values: 0+100x20}
      - {series: 'siete_ingress_delay_seconds_bucket{namespace="good", le="+Inf"}', values: 0+100x20}

      - {series: 'siete_ready{namespace="bad", service="relay"}', values: 1 1 1 stale}
      - {series: 'siete_ready{namespace="bad", service="gtt"}', values: 0x20}
      - {series: 'siete_ready{namespace="good", service="relay", pod="old"}', values: 1 1 0 stale}
      - {series: 'siete_ready{namespace="good", service="relay", pod="new"}', values: _ 0 1x18}
      - {series: 'siete_load_congestion_level{namespace="bad", service="ingress"}', values: 2x20}
      - {series: 'siete_load_congestion_level{namespace="good", service="ingress"}', values: 0x20}
      - {series: 'siete_load{namespace="bad", service="relay"}', values: 0.9x20}
      - {series: 'siete_load{namespace="good", service="relay"}', values: 0.5x10 1x10}
      - {series: 'siete_nats_servers{namespace="bad"}', values: 3 3 2x18}
      - {series: 'siete_nats_servers{namespace="good"}', values: 1 2 3x18}
      - {series: 'siete_config_faults{namespace="bad"}', values: 1x20}
      - {series: 'siete_config_faults{namespace="good"}', values: 1 0x19}
      - {series: 'siete_gtt_table_failed{namespace="bad", table="ported"}', values: 1x20}
      - {series: 'siete_gtt_table_failed{namespace="good", table="ported"}', values: 0x20}
    alert_rule_test:
      - alertname: SietePeerDown
        eval_time: 15m
        exp_alerts:
          - exp_labels: {namespace: bad, severity: warning, peer: msc}
            exp_annotations: {summary: "Peer msc has no active ASP."}
      - alertname: SietePointCodeUnreachable
        eval_time: 15m
        exp_alerts:
          - exp_labels: {namespace: bad, severity: critical, point_code: hlr}
            exp_annotations: {summary: "No route to point code hlr works."}
      - alertname: SieteSubsystemProhibited
        eval_time: 15m
        exp_alerts:
          - exp_labels: {namespace: bad, severity: warning, subsystem: hlr}
            exp_annotations: {summary: "Subsystem hlr is out of service."}
      - alertname: SietePointCodeCongested
        eval_time: 15m
        exp_alerts:
          - exp_labels: {namespace: bad, severity: warning, point_code: hlr}
            exp_annotations: {summary: "Point code hlr is congested."}
          - exp_labels: {namespace: bad, severity: warning, point_code: msc}
            exp_annotations: {summary: "Point code msc is congested."}
      - alertname: SieteTrunkGroupFull
        eval_time: 15m
        exp_alerts:
          - exp_labels: {namespace: bad, severity: warning, trunk_group: t}
            exp_annotations: {summary: "Trunk group t has no idle circuit."}
      - alertname: SieteMessagesDiscarded
        eval_time: 15m
        exp_alerts:
          - exp_labels: {namespace: bad, severity: warning, reason: queue_full}
            exp_annotations: {summary: "1% of messages are discarded for queue_full."}
      - alertname: SieteMessagesReturned
        eval_time: 15m
        exp_alerts:
          - exp_labels: {namespace: bad, severity: warning, reason: no_translation}
            exp_annotations: {summary: "10% of messages are returned for no_translation."}
      - alertname: SieteSlow
        eval_time: 15m
        exp_alerts:
          - exp_labels: {namespace: bad, severity: warning}
            exp_annotations: {summary: "More than one batch in a hundred takes over 100 ms."}
      - alertname: SieteServiceDown
        eval_time: 15m
        exp_alerts:
          - exp_labels: {namespace: bad, severity: critical, service: relay}
            exp_annotations: {summary: "No instance of relay is ready."}
          - exp_labels: {namespace: bad, severity: critical, service: gtt}
            exp_annotations: {summary: "No instance of gtt is ready."}
      - alertname: SieteCongested
        eval_time: 15m
        exp_alerts:
          - exp_labels: {namespace: bad, severity: critical, service: ingress}
            exp_annotations: {summary: "ingress is behind, and peers are told of congestion."}
      - alertname: SieteNearCapacity
        eval_time: 15m
        exp_alerts:
          - exp_labels: {namespace: bad, severity: warning, service: relay}
            exp_annotations: {summary: "relay needs more replicas or more CPU."}
      - alertname: SieteNATSDegraded
        eval_time: 15m
        exp_alerts:
          - exp_labels: {namespace: bad, severity: warning}
            exp_annotations: {summary: "A NATS server is missing or cut off."}
      - alertname: SieteConfigurationFaulty
        eval_time: 15m
        exp_alerts:
          - exp_labels: {namespace: bad, severity: warning}
            exp_annotations: {summary: "The configuration files have faults, so part of what runs is older than they are."}
      - alertname: SieteNumberTableStale
        eval_time: 15m
        exp_alerts:
          - exp_labels: {namespace: bad, severity: warning, table: ported}
            exp_annotations: {summary: "The last load of number table ported failed."}
