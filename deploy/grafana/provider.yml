apiVersion: 1
providers:
  - name: thicket
    type: file
    options: {path: /etc/grafana/dashboards}
