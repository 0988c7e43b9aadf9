global:
  scrape_interval: 5s
  evaluation_interval: 5s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: thicket
    static_configs:
      - targets: ["thicket:9464"]
  # These are up only with the Compose file's profile "fleet". In your own setup, give them the job thicket.
  - job_name: thicket-fleet
    static_configs:
      - targets: [member-1:9464, member-2:9464, member-3:9464]
