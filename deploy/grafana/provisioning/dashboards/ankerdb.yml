apiVersion: 1
providers:
  - name: ankerdb
    type: file
    options:
      path: /etc/grafana/dashboards
