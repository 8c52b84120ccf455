# Set POSTGRES_PASSWORD and VALKEY_PASSWORD first, for instance in .env. They go into URLs,
# so keep to letters and digits: `openssl rand -hex 24` makes a good one.
name: baybook

x-baybook: &baybook
  build: .
  init: true
  restart: unless-stopped
  environment:
    BAYBOOK_DATABASE_URL: ${BAYBOOK_DATABASE_URL:-postgresql://baybook:${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}@postgres/baybook}
    BAYBOOK_BROKER_URL: ${BAYBOOK_BROKER_URL:-redis://:${VALKEY_PASSWORD:?set VALKEY_PASSWORD}@valkey:6379/0}
    # Every other setting is passed on. An empty one keeps its default.
    BAYBOOK_DATA_DIR: ${BAYBOOK_DATA_DIR:-}
    BAYBOOK_SOLVE_SECONDS: ${BAYBOOK_SOLVE_SECONDS:-}
    BAYBOOK_SOLVE_PROCESSES: ${BAYBOOK_SOLVE_PROCESSES:-}
    BAYBOOK_SOLVE_CORES: ${BAYBOOK_SOLVE_CORES:-}
    BAYBOOK_WEBHOOK_ALLOW_PRIVATE: ${BAYBOOK_WEBHOOK_ALLOW_PRIVATE:-}
    BAYBOOK_WEBHOOK_TIMEOUT_SECONDS: ${BAYBOOK_WEBHOOK_TIMEOUT_SECONDS:-}
    BAYBOOK_PUBLIC_URL: ${BAYBOOK_PUBLIC_URL:-}
    BAYBOOK_TILE_URL: ${BAYBOOK_TILE_URL:-}
    BAYBOOK_TILE_CREDIT: ${BAYBOOK_TILE_CREDIT:-}
    BAYBOOK_SMTP_URL: ${BAYBOOK_SMTP_URL:-}
    BAYBOOK_MAIL_FROM: ${BAYBOOK_MAIL_FROM:-}
    BAYBOOK_LOG_LEVEL: ${BAYBOOK_LOG_LEVEL:-}
    BAYBOOK_LOG_FORMAT: ${BAYBOOK_LOG_FORMAT:-}
    BAYBOOK_RATE_LIMIT: ${BAYBOOK_RATE_LIMIT:-}
    BAYBOOK_ADDRESS_RATE_LIMIT: ${BAYBOOK_ADDRESS_RATE_LIMIT:-}
    BAYBOOK_TRUSTED_PROXIES: ${BAYBOOK_TRUSTED_PROXIES:-}
    BAYBOOK_METRICS_KEY: ${BAYBOOK_METRICS_KEY:-}
    BAYBOOK_OIDC_ISSUER: ${BAYBOOK_OIDC_ISSUER:-}
    BAYBOOK_OIDC_CLIENT_ID: ${BAYBOOK_OIDC_CLIENT_ID:-}
    BAYBOOK_OIDC_CLIENT_SECRET: ${BAYBOOK_OIDC_CLIENT_SECRET:-}
    BAYBOOK_OIDC_SCOPES: ${BAYBOOK_OIDC_SCOPES:-}
    BAYBOOK_OIDC_ROLE_CLAIM: ${BAYBOOK_OIDC_ROLE_CLAIM:-}
    BAYBOOK_OIDC_ROLES: ${BAYBOOK_OIDC_ROLES:-}
    BAYBOOK_OIDC_TRUST_EMAIL: ${BAYBOOK_OIDC_TRUST_EMAIL:-}
  volumes:
    # The compiled solvers, backups, and the mail folder if there is no mail server.
    - home:/home/baybook
  depends_on:
    migrate:
      condition: service_completed_successfully
    valkey:
      condition: service_healthy

services:
  postgres:
    image: postgres:18
    restart: unless-stopped
    # Terse, so that plates stay out of its log.
    command: [postgres, -c, max_connections=200, -c, log_error_verbosity=terse]
    shm_size: 256mb
    environment:
      POSTGRES_USER: baybook
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    volumes:
      - postgres:/var/lib/postgresql
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, baybook]
      interval: 5s
      retries: 24

  valkey:
    image: valkey/valkey:9
    restart: unless-stopped
    command: [valkey-server, --save, "", --requirepass, "${VALKEY_PASSWORD:?set VALKEY_PASSWORD}"]
    environment:
      REDISCLI_AUTH: ${VALKEY_PASSWORD:?set VALKEY_PASSWORD}
    healthcheck:
      test: [CMD-SHELL, valkey-cli ping | grep -q PONG]
      interval: 5s
      retries: 12

  migrate:
    <<: *baybook
    command: [baybook, migrate]
    restart: "no"
    depends_on:
      postgres:
        condition: service_healthy

  api:
    <<: *baybook
    command: [baybook, api, --host, 0.0.0.0, --port, "8000"]
    ports:
      - 127.0.0.1:8000:8000
    healthcheck:
      test: [CMD, python, -c, "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/readyz')"]
      interval: 10s
      start_period: 30s

  # Runs the three queues: solve, push and study.
  worker:
    <<: *baybook
    command: [baybook, worker]
    healthcheck:
      test: [CMD, baybook, health, worker]
      interval: 30s
      start_period: 30s

  scheduler:
    <<: *baybook
    command: [baybook, scheduler]
    healthcheck:
      test: [CMD, baybook, health, scheduler]
      interval: 30s
      start_period: 30s

# A proxy on the host reaches the API from this gateway's address, not from 127.0.0.1.
networks:
  default:
    ipam:
      config:
        - subnet: 172.29.86.0/24
          gateway: 172.29.86.1

volumes:
  home:
  postgres:
