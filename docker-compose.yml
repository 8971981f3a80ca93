# Put POSTGRES_PASSWORD, and any NINEHERTZ_* settings, in a file named .env beside this one.
name: ninehertz

x-ninehertz: &ninehertz
  build: .
  init: true
  env_file:
    - path: .env
      required: false
  environment:
    NINEHERTZ_DATABASE_URL: postgresql://ninehertz@db/ninehertz
    NINEHERTZ_WORKER_ALIVE_FILE: /tmp/alive
    PGPASSWORD: &password ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env; there is no default}
  volumes:
    - files:/data
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  depends_on:
    migrate:
      condition: service_completed_successfully

services:
  db:
    image: postgres:15
    environment:
      POSTGRES_USER: ninehertz
      POSTGRES_PASSWORD: *password
    command: [postgres, -c, max_connections=300]
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # By TCP: while it first initialises, the server answers on its socket alone.
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, ninehertz]
      interval: 5s
      retries: 24
    restart: unless-stopped

  migrate:
    <<: *ninehertz
    command: [migrate]
    restart: "no"
    depends_on:
      db:
        condition: service_healthy

  api:
    <<: *ninehertz
    command: [serve, --host, 0.0.0.0, --port, "8000", --workers, "0"]
    ports:
      # This machine only: put a proxy with TLS in front.
      - 127.0.0.1:8000:8000
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import http.client as h; c = h.HTTPConnection("127.0.0.1", 8000); c.request("GET", "/ready"); assert c.getresponse().status == 200
      interval: 15s
      start_period: 60s

  worker:
    <<: *ninehertz
    command: [worker]
    deploy:
      replicas: 2
    healthcheck:
      test: [CMD-SHELL, 'test -n "$$(find "$$NINEHERTZ_WORKER_ALIVE_FILE" -mmin -1)"']
      interval: 15s
      start_period: 60s

volumes:
  database:
  files:
