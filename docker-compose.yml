# The host calls http://127.0.0.1:8000, and other containers call http://covercut:8000.
services:
  covercut:
    build:
      context: .
      dockerfile: docker/Dockerfile
    command: [covercut, serve, --host, 0.0.0.0, --port, "8000"]
    environment:
      COVERCUT_API_KEYS: ${COVERCUT_API_KEYS:-}
      # The port is published on loopback alone. Set keys before you publish it more widely.
      COVERCUT_ALLOW_NO_KEYS: "1"
      COVERCUT_ALLOWED_HOSTS: covercut,host.docker.internal,${COVERCUT_ALLOWED_HOSTS:-}
      COVERCUT_ROOT_PATH: ${COVERCUT_ROOT_PATH:-}
      # A proxy on the host arrives from Docker's own networks, not from loopback.
      COVERCUT_TRUSTED_PROXIES: 172.16.0.0/12,192.168.0.0/16,${COVERCUT_TRUSTED_PROXIES:-}
    ports:
      - 127.0.0.1:8000:8000
    volumes:
      - data:/data
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request as r; r.build_opener(r.ProxyHandler({})).open("http://127.0.0.1:8000/healthz")
      interval: 10s
      timeout: 5s
      start_period: 30s
    init: true
    restart: unless-stopped
    stop_grace_period: 30s

volumes:
  data:
