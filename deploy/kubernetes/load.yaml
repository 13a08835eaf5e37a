# A load test in three shards against one federation. See docs/scaling.md.
#
#   kubectl create configmap fedrig-load --from-literal=start-at=$(date -u -d '+3 minutes' +%FT%TZ)
#   kubectl apply -f load.yaml
apiVersion: v1
kind: Service
metadata:
  name: fedrig-federation
spec:
  # The name leads straight to the pod, so that no load balancer is measured.
  clusterIP: None
  selector: {app: fedrig-federation}
  ports:
    - {name: http, port: 8700}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: fedrig-federation
spec:
  replicas: 1
  selector:
    matchLabels: {app: fedrig-federation}
  template:
    metadata:
      labels: {app: fedrig-federation}
    spec:
      automountServiceAccountToken: false
      securityContext: {runAsNonRoot: true}
      containers:
        - name: fedrig
          image: fedrig
          imagePullPolicy: IfNotPresent
          args: [up, logins4life, --throwaway, --no-console, "--listen=0.0.0.0:8700", "--base-url=http://fedrig-federation:8700"]
          ports:
            - containerPort: 8700
          # No readiness probe: one that timed out under load would take the name away from the shards.
          startupProbe:
            httpGet: {path: /healthz, port: 8700}
            periodSeconds: 2
            failureThreshold: 30
          # No CPU limit, since throttling would be measured as latency.
          resources:
            requests: {cpu: "1", memory: 512Mi}
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: fedrig-reports
spec:
  accessModes: [ReadWriteMany]
  resources:
    requests: {storage: 1Gi}
---
apiVersion: batch/v1
kind: Job
metadata:
  name: fedrig-load
spec:
  completionMode: Indexed
  # These two and the N of --shard are the same number.
  completions: 3
  parallelism: 3
  # A shard that fails is not started again, and does not stop the others.
  backoffLimitPerIndex: 0
  activeDeadlineSeconds: 3600
  template:
    metadata:
      labels: {app: fedrig-load}
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      securityContext: {runAsNonRoot: true, fsGroup: 65532}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app: fedrig-load}
      containers:
        - name: shard
          image: fedrig
          imagePullPolicy: IfNotPresent
          args:
            - load
            - paper
            - --journey=form-twitter
            - --rate=30,60
            - --duration=30s
            - --federation=http://fedrig-federation:8700
            - --allow-remote
            - --shard=$(JOB_COMPLETION_INDEX)/3
            - --start-at=$(START_AT)
            - --out=/reports/shard-{shard}
          env:
            - name: START_AT
              valueFrom:
                configMapKeyRef: {name: fedrig-load, key: start-at}
          resources:
            requests: {cpu: 500m, memory: 256Mi}
          volumeMounts:
            - {name: reports, mountPath: /reports}
      volumes:
        - name: reports
          persistentVolumeClaim: {claimName: fedrig-reports}
