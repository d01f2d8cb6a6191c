# One container for each service, on a private network. Only loopback ports are published.
name: gncd

x-gncd: &gncd
  image: gncd:local
  pull_policy: never
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  stop_grace_period: 15s

services:
  navigation:
    <<: *gncd
    command: [gncd, --insecure, --services=navigation]
  orbit:
    <<: *gncd
    command: [gncd, --insecure, --services=orbit]
  attitude:
    <<: *gncd
    command: [gncd, --insecure, --services=attitude]
  thrust:
    <<: *gncd
    command: [gncd, --insecure, --services=thrust]
  loop:
    <<: *gncd
    build: { context: .., dockerfile: deploy/Dockerfile }
    command:
      - gncd
      - --insecure
      - --services=loop
      - --remote=navigation=navigation:50051
      - --remote=orbit=orbit:50051
      - --remote=attitude=attitude:50051
      - --remote=thrust=thrust:50051
    ports: ["127.0.0.1:50051:50051"]
    depends_on:
      navigation: { condition: service_healthy }
      orbit: { condition: service_healthy }
      attitude: { condition: service_healthy }
      thrust: { condition: service_healthy }

  plant:
    <<: *gncd
    command: [gncsim, run, imaging-demo, --connect=loop:50051, --realtime=10, --out=/flights/demo]
    volumes: ["flights:/flights"]
    restart: "no"
    healthcheck: { disable: true }
    depends_on:
      loop: { condition: service_healthy }

  prometheus:
    image: prom/prometheus:v2.53.0
    volumes: ["./prometheus:/etc/prometheus:ro"]
    ports: ["127.0.0.1:9090:9090"]

  grafana:
    image: grafana/grafana:11.1.0
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_SECURITY_DISABLE_INITIAL_ADMIN_CREATION: "true"
    volumes:
      - ./grafana/datasource.yaml:/etc/grafana/provisioning/datasources/gncd.yaml:ro
      - ./grafana/provider.yaml:/etc/grafana/provisioning/dashboards/gncd.yaml:ro
      - ./grafana/dashboard.json:/etc/grafana/dashboards/gncd.json:ro
    ports: ["127.0.0.1:3000:3000"]

volumes:
  flights: {} # docker compose cp plant:/flights/demo .
