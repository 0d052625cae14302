# Applied together with coordinator.yaml, which says how. Then:
#
#   kubectl scale deployment circum-worker --replicas=20
#
# A worker takes its threads and its memory from the container's limits.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: circum-worker
spec:
  replicas: 2
  selector:
    matchLabels: {app: circum-worker}
  template:
    metadata:
      labels: {app: circum-worker}
    spec:
      # Otherwise the service's CIRCUM_PORT and the like would appear among our variables.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 70
      containers:
        - name: worker
          image: circum:0.3.0
          args: [worker, --coordinator=http://circum:7310, --drain=60, --log-format=json]
          env:
            - name: CIRCUM_TOKEN
              valueFrom:
                secretKeyRef: {name: circum-tokens, key: worker}
          resources:
            limits: {cpu: "8", memory: 32Gi}
          securityContext:
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
