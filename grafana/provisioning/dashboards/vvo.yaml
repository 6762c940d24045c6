apiVersion: 1
providers:
  - name: vvo
    folder: Volt-VAR
    type: file
    disableDeletion: true
    options:
      path: /etc/grafana/dashboards
