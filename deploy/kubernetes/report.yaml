# Merges the shards of load.yaml, once its Job has ended. This Job fails unless the whole test passed.
apiVersion: batch/v1
kind: Job
metadata:
  name: fedrig-report
spec:
  backoffLimit: 0
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      securityContext: {runAsNonRoot: true, fsGroup: 65532}
      containers:
        - name: report
          image: fedrig
          imagePullPolicy: IfNotPresent
          command: [sh, -c, fedrig report /reports/shard-* --out /reports/all]
          volumeMounts:
            - {name: reports, mountPath: /reports}
      volumes:
        - name: reports
          persistentVolumeClaim: {claimName: fedrig-reports}
