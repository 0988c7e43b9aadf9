# A whole pipeline on one machine: see docs/deploy.md.
#
#   docker compose up --build --wait
#   docker compose exec thicket thicket watch
#   docker compose --profile fleet up --build --wait    # also three daemons that share the partitions
name: thicket

services:
  kafka:
    image: apache/kafka:4.1.1
    restart: unless-stopped
    ports: ["127.0.0.1:9092:9092"]
    volumes: ["kafka:/var/lib/kafka/data"]
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: HOST://:9092,INTERNAL://:19092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: HOST://127.0.0.1:9092,INTERNAL://kafka:19092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: HOST:PLAINTEXT,INTERNAL:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INTERNAL
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka:9093
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_NUM_PARTITIONS: 3
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
    healthcheck:
      # Thicket never creates the topic that it reads, so the broker is healthy once this has.
      test: [CMD, /opt/kafka/bin/kafka-topics.sh, --bootstrap-server, "kafka:19092", --create, --if-not-exists, --topic, follows]
      interval: 15s
      timeout: 30s
      start_period: 1m

  thicket: &daemon
    build: .
    restart: unless-stopped
    depends_on:
      kafka: {condition: service_healthy}
    command:
      - serve
      - --brokers=kafka:19092
      - --topic=follows
      - --group=thicket
      - --alerts-topic=alerts
      - --window=2m
      - --idle=10s
    ports: ["127.0.0.1:9464:9464"]
    volumes: ["thicket:/var/lib/thicket"]
    tmpfs: ["/run/thicket:uid=10001,gid=10001,mode=700"]
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    stop_grace_period: 30s
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:9464/readyz"]
      interval: 5s
      start_period: 2m

  member-1: &member
    <<: *daemon
    profiles: [fleet]
    command:
      - serve
      - --brokers=kafka:19092
      - --topic=follows
      - --window=2m
      - --fleet=thickets
      - --graph-per-partition
      - --listen=:7070
      - --tokens=/etc/thicket/tokens
    environment: {THICKET_ADVERTISE: "http://member-1:7070"}
    ports: ["127.0.0.1:7071:7070"]
    volumes: [/var/lib/thicket, "${FLEET_TOKENS:-./deploy/tokens}:/etc/thicket/tokens:ro"]

  member-2:
    <<: *member
    environment: {THICKET_ADVERTISE: "http://member-2:7070"}
    ports: ["127.0.0.1:7072:7070"]

  member-3:
    <<: *member
    environment: {THICKET_ADVERTISE: "http://member-3:7070"}
    ports: ["127.0.0.1:7073:7070"]

  feeder:
    build: .
    restart: unless-stopped
    depends_on:
      kafka: {condition: service_healthy}
    init: true
    entrypoint: [sh, /feed.sh]
    command: ["--brokers=kafka:19092", --topic=follows]
    volumes: ["./deploy/feed.sh:/feed.sh:ro"]
    read_only: true
    cap_drop: [ALL]
    # The image's check is for a daemon. The feeder exits when it cannot send.
    healthcheck: {disable: true}

  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./deploy/prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:9090/-/ready"]
      interval: 5s
      start_period: 1m

  grafana:
    image: grafana/grafana:12.1.0
    restart: unless-stopped
    depends_on:
      prometheus: {condition: service_healthy}
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ./deploy/grafana/datasource.yml:/etc/grafana/provisioning/datasources/thicket.yml:ro
      - ./deploy/grafana/provider.yml:/etc/grafana/provisioning/dashboards/thicket.yml:ro
      - ./deploy/grafana/thicket.json:/etc/grafana/dashboards/thicket.json:ro
      - grafana:/var/lib/grafana
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_DISABLE_LOGIN_FORM: "true"
      GF_SECURITY_DISABLE_INITIAL_ADMIN_CREATION: "true"
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/thicket.json
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:3000/api/health"]
      interval: 5s
      start_period: 1m

volumes:
  kafka:
  thicket:
  prometheus:
  grafana:
