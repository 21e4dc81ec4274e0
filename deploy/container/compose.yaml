# AnKerDB with Prometheus and Grafana. Set ANKER_PASSWORD and GRAFANA_PASSWORD in the environment or in .env here.
name: ankerdb

x-hardened: &hardened
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  ankerd:
    <<: *hardened
    build:
      context: ../..
      dockerfile: deploy/container/Dockerfile
    environment:
      ANKER_PASSWORD: "${ANKER_PASSWORD:?choose a password for the role postgres}"
    ports:
      - "127.0.0.1:5433:5433"
      - "127.0.0.1:9433:9433"
    volumes:
      - data:/var/lib/ankerdb
    read_only: true
    ulimits:
      nofile: 65536
    # The shutdown writes a checkpoint.
    stop_grace_period: 10m

  prometheus:
    <<: *hardened
    image: prom/prometheus:v3.5.0
    ports:
      - "127.0.0.1:9090:9090"
    volumes:
      - ../prometheus/prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ../prometheus/alerts.yml:/etc/prometheus/alerts.yml:ro
      - ./targets.yml:/etc/prometheus/targets.yml:ro
      - prometheus:/prometheus

  grafana:
    <<: *hardened
    image: grafana/grafana:12.1.0
    depends_on: [prometheus]
    environment:
      GF_SECURITY_ADMIN_PASSWORD: "${GRAFANA_PASSWORD:?choose a password for the Grafana user admin}"
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/ankerdb.json
    ports:
      - "127.0.0.1:3000:3000"
    volumes:
      - ../grafana/provisioning:/etc/grafana/provisioning:ro
      - ../grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana

volumes:
  data:
  prometheus:
  grafana:
