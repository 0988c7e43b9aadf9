groups:
  - name: thicket-findings
    # These go by a time and not by increase(), which misses an alert raised before the first scrape.
    rules:
      - alert: ThicketRingOpened
        expr: time() - thicket_last_alert_timestamp_seconds{kind="ring_opened"} < 600
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} found a new ring: see thicket query alerts."

      - alert: ThicketSurgeOpened
        expr: time() - thicket_last_alert_timestamp_seconds{kind="surge_opened"} < 600
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} found an account gaining unusual followers: see thicket query surges."

      - alert: ThicketDensityHigh
        expr: time() - thicket_last_alert_timestamp_seconds{kind="density_above"} < 600
        labels: {severity: warning}
        annotations:
          summary: "The densest core on {{ $labels.instance }} passed --alert-density: see thicket query densest."

  - name: thicket-health
    rules:
      - alert: ThicketDown
        expr: up{job="thicket"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer: the end of its log says why it stopped."

      - alert: ThicketNotReady
        expr: thicket_ready == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} takes no updates: /readyz says why."

      - alert: ThicketFallingBehind
        expr: |
          sum without (partition, topic) (thicket_kafka_lag) > 100000
          and sum without (partition, topic) (deriv(thicket_kafka_lag[5m])) >= 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is not catching up with Kafka: spread its work with --indexes or --layers."

      - alert: ThicketNoUpdates
        expr: increase(thicket_updates_total[30m]) == 0 and thicket_ready == 1
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has had no update for an hour: check the producers, and for an open transaction."

      - alert: ThicketRejectingRecords
        expr: |
          rate(thicket_updates_skipped_total{reason="rejected"}[5m])
          > ignoring (reason) 0.01 * rate(thicket_updates_total[5m])
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} rejects over 1% of its records: see thicket query rejected."

      - alert: ThicketUpdatesOutdated
        expr: |
          rate(thicket_updates_skipped_total{reason="outdated"}[5m])
          > ignoring (reason) 0.1 * rate(thicket_updates_total[5m])
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} drops over 10% of its updates as too old: compare its clock with the producers'."

      - alert: ThicketCheckpointLate
        expr: thicket_checkpoint_age_seconds > 60
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has stored nothing for over a minute: check its disk."

      - alert: ThicketNearEdgeLimit
        expr: thicket_edges > 0.9 * thicket_max_edges
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} will soon stop taking updates: raise --max-edges or shorten --window."

      - alert: ThicketAlertsUndelivered
        expr: thicket_alerts_undelivered > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot deliver its alerts: its log says why."

  - name: thicket-fleet
    rules:
      - alert: ThicketGraphHasNoLeader
        expr: sum by (fleet, graph) (thicket_fleet_leading) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Nobody raises alerts for graph {{ $labels.graph }} of {{ $labels.fleet }}: see thicket query status."

      - alert: ThicketGraphLacksACopy
        expr: min by (fleet, graph) (thicket_fleet_copies) < on (fleet) group_left max by (fleet) (thicket_fleet_copies_wanted)
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Graph {{ $labels.graph }} of {{ $labels.fleet }} has fewer copies than --copies: add or mend a member."
