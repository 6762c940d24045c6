global:
  scrape_interval: 5s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  # The alert VvoDown looks for this job's name.
  - job_name: vvo
    static_configs:
      - targets: ["controller:9464"]
