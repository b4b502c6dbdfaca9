# A scheduler, workers and an S3 server on one machine. See docs/deployment.md.
#
#   export S3_USER=broadsheet S3_PASSWORD=$(openssl rand -hex 16) SCANS=/path/to/scans
#   docker compose -f deploy/compose.yaml build
#   docker compose -f deploy/compose.yaml up --detach --scale worker=4
#   docker compose -f deploy/compose.yaml run --rm driver
name: broadsheet

x-broadsheet: &broadsheet
  image: broadsheet
  pull_policy: never # the scheduler's service builds it; a registry's image of this name is a stranger's
  init: true
  environment:
    AWS_ENDPOINT_URL: http://s3:7070
    AWS_DEFAULT_REGION: us-east-1
    DASK_BROADSHEET__WORKER_CORES: "1"
    DASK_DISTRIBUTED__ADMIN__LOW_LEVEL_LOG_LENGTH: "10"
    AWS_ACCESS_KEY_ID: ${S3_USER:?set S3_USER}
    AWS_SECRET_ACCESS_KEY: ${S3_PASSWORD:?set S3_PASSWORD}
  volumes:
    - ${SCANS:?set SCANS to the folder of pages}:/scans:ro

services:
  scheduler:
    <<: *broadsheet
    # Only here: services that build one tag at once can fail on each other's image.
    build: { context: .., dockerfile: deploy/Dockerfile }
    command: [dask, scheduler, --port, "8786", --dashboard-address, ":8787"]
    # Whoever reaches 8786 can run code on the workers, so it stays inside the Compose network.
    ports: ["127.0.0.1:8787:8787"]
    restart: unless-stopped

  worker:
    <<: *broadsheet
    command: [dask, worker, "tcp://scheduler:8786", --nworkers, "1", --nthreads, "3", --memory-limit, 3GB, --no-dashboard]
    depends_on: [scheduler]
    restart: unless-stopped

  s3:
    image: versity/versitygw
    # Each folder of /data is a bucket.
    entrypoint: [sh, -c, "mkdir -p /data/results && exec versitygw --port :7070 posix /data"]
    environment:
      ROOT_ACCESS_KEY: ${S3_USER}
      ROOT_SECRET_KEY: ${S3_PASSWORD}
    volumes: [results:/data]
    ports: ["127.0.0.1:7070:7070"]
    restart: unless-stopped

  driver:
    <<: *broadsheet
    command: [broadsheet, run, /scans, "s3://results/store", --scheduler, "tcp://scheduler:8786"]
    depends_on: [scheduler, worker, s3]
    profiles: [driver]

volumes:
  results:
