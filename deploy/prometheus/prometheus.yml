global:
  scrape_interval: 5s
  evaluation_interval: 15s
rule_files: [alerts.yaml]
scrape_configs:
  - job_name: gncd
    static_configs:
      - targets: ["navigation:9464", "orbit:9464", "attitude:9464", "thrust:9464", "loop:9464"]
