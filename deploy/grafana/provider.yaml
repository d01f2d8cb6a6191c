apiVersion: 1
providers:
  - { name: gncd, type: file, options: { path: /etc/grafana/dashboards } }
