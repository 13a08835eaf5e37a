# A load test in three shards against one federation. See docs/scaling.md.
#
#   START_AT=$(date -u -d '+2 minutes' +%FT%TZ) REPORTS=/srv/reports docker stack deploy --compose-file load.yaml fedrig
version: "3.8"

services:
  federation:
    image: ${IMAGE:-fedrig}
    command: up logins4life --throwaway --no-console --listen 0.0.0.0:8700 --base-url http://federation:8700
    # A check that timed out under load would end the task. The shards wait for it by themselves.
    healthcheck:
      disable: true
    ulimits:
      nofile: ${OPEN_FILES:-20000}
    deploy:
      # The name leads straight to the task, so that no load balancer is measured.
      endpoint_mode: dnsrr
      restart_policy:
        condition: none

  shard:
    image: ${IMAGE:-fedrig}
    # Swarm starts a job's failed task again, whatever the restart policy, and it would replace its report
    # with a late one. So the task always succeeds, and the verdict is that of `fedrig report`.
    entrypoint: [sh, -c, 'fedrig "$$@" || true', sh]
    command: >-
      load ${LOAD:-paper --journey form-twitter --rate 30,60 --duration 30s}
      --federation http://federation:8700 --allow-remote
      --start-at ${START_AT:?give a time by which every shard will be running}
      --out /reports/shard-{shard}
    environment:
      # A job's slots count from 0, and for that one Swarm gives the node's ID.
      FEDRIG_SHARD: "{{if eq .Task.Slot .Node.ID}}0{{else}}{{.Task.Slot}}{{end}}/${SHARDS:-3}"
    healthcheck:
      disable: true
    ulimits:
      nofile: ${OPEN_FILES:-20000}
    volumes:
      # With several nodes, this is a folder that they all mount.
      - ${REPORTS:?give a folder that user 65532 may write}:/reports
    deploy:
      mode: replicated-job
      replicas: ${SHARDS:-3}
