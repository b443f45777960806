# Adds PostgreSQL and Dask:
#   docker compose -f docker-compose.yml -f docker-compose.cluster.yml up --scale dask-worker=4
# Dask has no login, so it and the database publish no port and have a network of their own.
x-build: &build
  context: .
  dockerfile: docker/Dockerfile
  args:
    EXTRAS: --all-extras

x-backend: &backend
  networks: [backend]
  init: true
  restart: unless-stopped

services:
  covercut:
    build: *build
    # Under the default name, Compose would reuse an image that lacks the extras.
    image: covercut-cluster
    pull_policy: never
    environment:
      COVERCUT_DATABASE_URL: postgresql://covercut:${POSTGRES_PASSWORD:-covercut}@postgres:5432/covercut
      COVERCUT_DASK_SCHEDULER: tcp://dask-scheduler:8786
    networks: [default, backend]
    depends_on:
      postgres:
        condition: service_healthy
      dask-scheduler:
        condition: service_started

  postgres:
    <<: *backend
    image: postgres:15-alpine
    environment:
      POSTGRES_USER: covercut
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-covercut}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, covercut]
      interval: 2s
      retries: 30

  dask-scheduler:
    <<: *backend
    build: *build
    command: [dask, scheduler, --host, dask-scheduler, --port, "8786", --no-dashboard,
              --dashboard-address, "127.0.0.1:0"]
    environment:
      # A task on a silent machine runs again elsewhere after this long.
      DASK_DISTRIBUTED__SCHEDULER__WORKER_TTL: 60s

  dask-worker:
    <<: *backend
    build: *build
    command: [dask, worker, "tcp://dask-scheduler:8786", --nthreads, "1", --no-dashboard,
              --memory-limit, "${DASK_WORKER_MEMORY:-4GiB}"]
    environment:
      # Dask cannot spill a task's memory, so a paused worker would stay paused. Near the limit it
      # is restarted instead, and its task runs again.
      DASK_DISTRIBUTED__WORKER__MEMORY__PAUSE: "False"
    depends_on: [dask-scheduler]
    deploy:
      replicas: 2

networks:
  backend:
    internal: true

volumes:
  postgres:
