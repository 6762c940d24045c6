# A demonstration of the whole stack on one machine: docker compose up, then open http://127.0.0.1:3000.
# docs/deployment.md says what to change for a plant.

x-service: &service
  restart: unless-stopped
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: json-file
    options: { max-size: 10m, max-file: "3" }

x-vvo: &vvo
  <<: *service
  build: .
  init: true
  read_only: true
  cap_drop: [ALL]

x-check: &check
  interval: 5s
  timeout: 4s
  retries: 6
  start_period: 30s

services:
  mosquitto:
    <<: *service
    image: eclipse-mosquitto:2.0.22
    ports: ["127.0.0.1:1883:1883"]
    volumes: ["./deploy/stack/mosquitto.conf:/mosquitto/config/mosquitto.conf:ro"]
    command: [mosquitto, -c, /mosquitto/config/mosquitto.conf]
    healthcheck:
      <<: *check
      test: [CMD, mosquitto_pub, -L, "mqtt://127.0.0.1:1883/health", -n]

  nats:
    <<: *service
    image: nats:2.10.29-alpine
    volumes:
      - ./deploy/stack/nats.conf:/etc/nats/nats.conf:ro
      - nats:/data
    command: [nats-server, -c, /etc/nats/nats.conf]
    healthcheck:
      <<: *check
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8222/healthz"]

  controller:
    <<: *vvo
    ports: ["127.0.0.1:9464:9464"]
    environment:
      VVO_HTTP_TOKEN: ${VVO_HTTP_TOKEN:-}
    volumes:
      - ./deploy/stack:/etc/vvo:ro
      - audit:/var/lib/vvo
    entrypoint: [sh, /etc/vvo/start-controller.sh]
    command: [/etc/vvo/vvo.yaml]
    depends_on:
      mosquitto: { condition: service_healthy }
      nats: { condition: service_healthy }
    healthcheck:
      <<: *check
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:9464/readyz"]

  simulator:
    <<: *vvo
    volumes: ["./deploy/stack:/etc/vvo:ro"]
    command: [simulate, /etc/vvo/vvo.yaml]
    depends_on:
      mosquitto: { condition: service_healthy }
    # It serves nothing, so it is well as long as its frames reach the broker.
    healthcheck:
      <<: *check
      test: [CMD, node, /etc/vvo/await-frame.mjs, "mqtt://mosquitto:1883"]
      interval: 30s
      timeout: 10s

  prometheus:
    <<: *service
    image: prom/prometheus:v3.5.0
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./deploy/prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --web.listen-address=0.0.0.0:9090
    healthcheck:
      <<: *check
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:9090/-/ready"]

  grafana:
    <<: *service
    image: grafana/grafana:12.2.0
    ports: ["127.0.0.1:3000:3000"]
    environment:
      # Anyone on this machine may look, and nobody can log in.
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_ANONYMOUS_ORG_ROLE: Viewer
      GF_AUTH_BASIC_ENABLED: "false"
      GF_AUTH_DISABLE_LOGIN_FORM: "true"
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/operations.json
    volumes:
      - ./grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ./grafana/provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro
    depends_on:
      prometheus: { condition: service_healthy }
    healthcheck:
      <<: *check
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:3000/api/health"]

volumes:
  audit:
  nats:
  prometheus:
