# Set POSTGRES_PASSWORD and REDIS_PASSWORD (letters and digits) in .env, with any QUAYPLAN_* settings.
# See docs/operations.md.
x-quayplan: &quayplan
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  env_file:
    - path: .env
      required: false
  environment:
    QUAYPLAN_DATABASE_URL: postgresql://quayplan:${POSTGRES_PASSWORD:?set it in .env}@postgres/quayplan
    QUAYPLAN_BROKER_URL: redis://:${REDIS_PASSWORD:?set it in .env}@redis/0
    QUAYPLAN_LOG_FORMAT: ${QUAYPLAN_LOG_FORMAT:-json}
    QUAYPLAN_WEBHOOK_HOSTS: ${QUAYPLAN_WEBHOOK_HOSTS:-}
    QUAYPLAN_WEBHOOK_SECRET: ${QUAYPLAN_WEBHOOK_SECRET:-}
  depends_on:
    postgres:
      condition: service_healthy
    redis:
      condition: service_started

services:
  api:
    <<: *quayplan
    command: [serve, --host, 0.0.0.0]
    ports:
      - 127.0.0.1:8000:8000

  worker:
    <<: *quayplan
    command: [worker, --workers, "1"]
    # A worker has no port. The API's /readyz says whether any is alive and warm.
    healthcheck:
      disable: true

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: quayplan
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, quayplan]
      interval: 5s
      retries: 12

  redis:
    image: redis:7
    restart: unless-stopped
    # Workers find a job whose task is lost, so it keeps nothing on disk.
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD:?set it in .env}"]

volumes:
  postgres:
