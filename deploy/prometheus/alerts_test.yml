# promtool test rules alerts_test.yml
# Each rule fires for the instance named bad, and not for its near miss, good.
rule_files: [alerts.yml]

tests:
  - interval: 1m
    input_series: # bad's alert came before its first scrape
      - {series: 'thicket_last_alert_timestamp_seconds{instance="bad", kind="ring_opened"}', values: _x15 870x5}
      - {series: 'thicket_last_alert_timestamp_seconds{instance="good", kind="ring_opened"}', values: 0x3 200x17}
    alert_rule_test:
      - alertname: ThicketRingOpened
        eval_time: 18m
        exp_alerts:
          - exp_labels: {instance: bad, severity: warning, kind: ring_opened}
            exp_annotations: {summary: "bad found a new ring: see thicket query alerts."}

  - interval: 1m
    input_series: # bad's alert came before its first scrape
      - {series: 'thicket_last_alert_timestamp_seconds{instance="bad", kind="surge_opened"}', values: _x15 870x5}
      - {series: 'thicket_last_alert_timestamp_seconds{instance="good", kind="surge_opened"}', values: 0x3 200x17}
    alert_rule_test:
      - alertname: ThicketSurgeOpened
        eval_time: 18m
        exp_alerts:
          - exp_labels: {instance: bad, severity: warning, kind: surge_opened}
            exp_annotations: {summary: "bad found an account gaining unusual followers: see thicket query surges."}

  - interval: 1m
    input_series: # bad's alert came before its first scrape
      - {series: 'thicket_last_alert_timestamp_seconds{instance="bad", kind="density_above"}', values: _x15 870x5}
      - {series: 'thicket_last_alert_timestamp_seconds{instance="good", kind="density_above"}', values: 0x3 200x17}
    alert_rule_test:
      - alertname: ThicketDensityHigh
        eval_time: 18m
        exp_alerts:
          - exp_labels: {instance: bad, severity: warning, kind: density_above}
            exp_annotations: {summary: "The densest core on bad passed --alert-density: see thicket query densest."}

  - interval: 1m
    input_series:
      - {series: 'thicket_updates_total{instance="bad"}', values: 0+100x12}
      - {series: 'thicket_updates_skipped_total{instance="bad", reason="outdated"}', values: 0+20x12}
      - {series: 'thicket_updates_total{instance="good"}', values: 0+100x12}
      - {series: 'thicket_updates_skipped_total{instance="good", reason="outdated"}', values: 0+5x12}
    alert_rule_test:
      - alertname: ThicketUpdatesOutdated
        eval_time: 10m
        exp_alerts:
          - exp_labels: {instance: bad, severity: warning}
            exp_annotations: {summary: "bad drops over 10% of its updates as too old: compare its clock with the producers'."}

  - interval: 1m
    input_series:
      - {series: 'up{instance="bad", job="thicket"}', values: 0x3}
      - {series: 'up{instance="good", job="thicket"}', values: 1 1 0 0}
    alert_rule_test:
      - alertname: ThicketDown
        eval_time: 3m
        exp_alerts:
          - exp_labels: {instance: bad, severity: critical, job: thicket}
            exp_annotations: {summary: "bad does not answer: the end of its log says why it stopped."}

  - interval: 1m
    input_series:
      - {series: 'thicket_ready{instance="bad"}', values: 0x6}
      - {series: 'thicket_ready{instance="good"}', values: 1x3 0x2}
    alert_rule_test:
      - alertname: ThicketNotReady
        eval_time: 6m
        exp_alerts:
          - exp_labels: {instance: bad, severity: critical}
            exp_annotations: {summary: "bad takes no updates: /readyz says why."}

  - interval: 1m
    input_series:
      - {series: 'thicket_kafka_lag{instance="bad", partition="0"}', values: 200000+1000x15}
      - {series: 'thicket_kafka_lag{instance="good", partition="0"}', values: 9000000-100000x15}
    alert_rule_test:
      - alertname: ThicketFallingBehind
        eval_time: 15m
        exp_alerts:
          - exp_labels: {instance: bad, severity: warning}
            exp_annotations: {summary: "bad is not catching up with Kafka: spread its work with --indexes or --layers."}

  - interval: 1m
    input_series:
      - {series: 'thicket_updates_total{instance="bad"}', values: 5x70}
      - {series: 'thicket_updates_total{instance="good"}', values: 5+1x70}
      - {series: 'thicket_ready{instance="bad"}', values: 1x70}
      - {series: 'thicket_ready{instance="good"}', values: 1x70}
    alert_rule_test:
      - alertname: ThicketNoUpdates
        eval_time: 70m
        exp_alerts:
          - exp_labels: {instance: bad, severity: warning}
            exp_annotations: {summary: "bad has had no update for an hour: check the producers, and for an open transaction."}

  - interval: 1m
    input_series:
      - {series: 'thicket_updates_skipped_total{instance="bad", reason="rejected"}', values: 0+20x10}
      - {series: 'thicket_updates_skipped_total{instance="good", reason="rejected"}', values: 0+5x10}
      - {series: 'thicket_updates_total{instance="bad"}', values: 0+1000x10}
      - {series: 'thicket_updates_total{instance="good"}', values: 0+1000x10}
    alert_rule_test:
      - alertname: ThicketRejectingRecords
        eval_time: 10m
        exp_alerts:
          - exp_labels: {instance: bad, severity: warning}
            exp_annotations: {summary: "bad rejects over 1% of its records: see thicket query rejected."}

  - interval: 1m
    input_series:
      - {series: 'thicket_checkpoint_age_seconds{instance="bad"}', values: 0+60x5}
      - {series: 'thicket_checkpoint_age_seconds{instance="good"}', values: 1x5}
    alert_rule_test:
      - alertname: ThicketCheckpointLate
        eval_time: 5m
        exp_alerts:
          - exp_labels: {instance: bad, severity: warning}
            exp_annotations: {summary: "bad has stored nothing for over a minute: check its disk."}

  - interval: 1m
    input_series:
      - {series: 'thicket_edges{instance="bad"}', values: 95x6}
      - {series: 'thicket_edges{instance="good"}', values: 85x6}
      - {series: 'thicket_max_edges{instance="bad"}', values: 100x6}
      - {series: 'thicket_max_edges{instance="good"}', values: 100x6}
    alert_rule_test:
      - alertname: ThicketNearEdgeLimit
        eval_time: 6m
        exp_alerts:
          - exp_labels: {instance: bad, severity: warning}
            exp_annotations: {summary: "bad will soon stop taking updates: raise --max-edges or shorten --window."}

  - interval: 1m
    input_series:
      - {series: 'thicket_alerts_undelivered{instance="bad"}', values: 1x6}
      - {series: 'thicket_alerts_undelivered{instance="good"}', values: 0x5 1}
    alert_rule_test:
      - alertname: ThicketAlertsUndelivered
        eval_time: 6m
        exp_alerts:
          - exp_labels: {instance: bad, severity: critical}
            exp_annotations: {summary: "bad cannot deliver its alerts: its log says why."}

  - interval: 1m
    input_series:
      - {series: 'thicket_fleet_leading{fleet="f", graph="bad", instance="a"}', values: 0x20}
      - {series: 'thicket_fleet_leading{fleet="f", graph="good", instance="a"}', values: 0x20}
      - {series: 'thicket_fleet_leading{fleet="f", graph="good", instance="b"}', values: 1x20}
      - {series: 'thicket_fleet_copies{fleet="f", graph="bad", instance="a"}', values: 1x20}
      - {series: 'thicket_fleet_copies{fleet="f", graph="good", instance="a"}', values: 1x10 2x10}
      - {series: 'thicket_fleet_copies_wanted{fleet="f", instance="a"}', values: 2x20}
    alert_rule_test:
      - alertname: ThicketGraphHasNoLeader
        eval_time: 2m
        exp_alerts:
          - exp_labels: {fleet: f, graph: bad, severity: critical}
            exp_annotations: {summary: "Nobody raises alerts for graph bad of f: see thicket query status."}
      - alertname: ThicketGraphLacksACopy
        eval_time: 16m
        exp_alerts:
          - exp_labels: {fleet: f, graph: bad, severity: warning}
            exp_annotations: {summary: "Graph bad of f has fewer copies than --copies: add or mend a member."}
