# Needs a PostgreSQL database, an S3 bucket, two secrets, and the image in a registry that the nodes
# can reach. From the top of the checkout:
#
#   docker build --file deploy/docker/Dockerfile --tag "$REGISTRY/circum:0.3.0" .
#   docker push "$REGISTRY/circum:0.3.0"
#   kubectl create secret generic circum-tokens \
#     --from-literal=worker="$(openssl rand -hex 24)" --from-literal=client="$(openssl rand -hex 24)"
#   kubectl create secret generic circum-storage --from-env-file=storage.env
#   sed -s "s|image: circum|image: $REGISTRY/circum|; 1i---" deploy/kubernetes/*.yaml | kubectl apply -f -
#
# storage.env sets CIRCUM_DATABASE, CIRCUM_DATA (s3://BUCKET/PREFIX) and the AWS_* variables.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: circum-coordinator
spec:
  replicas: 2
  selector:
    matchLabels: {app: circum-coordinator}
  template:
    metadata:
      labels: {app: circum-coordinator}
    spec:
      enableServiceLinks: false
      containers:
        - name: coordinator
          image: circum:0.3.0
          args: [coordinator, --listen=0.0.0.0:7310, --http=0.0.0.0:7311, --log-format=json]
          envFrom:
            - secretRef: {name: circum-storage}
          env:
            - name: CIRCUM_WORKER_TOKEN
              valueFrom:
                secretKeyRef: {name: circum-tokens, key: worker}
            - name: CIRCUM_CLIENT_TOKEN
              valueFrom:
                secretKeyRef: {name: circum-tokens, key: client}
          ports:
            - {name: grpc, containerPort: 7310}
            - {name: http, containerPort: 7311}
          readinessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 3
          resources:
            requests: {cpu: "2", memory: 2Gi}
          securityContext:
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
---
apiVersion: v1
kind: Service
metadata:
  name: circum
spec:
  selector: {app: circum-coordinator}
  ports:
    - {name: grpc, port: 7310}
    - {name: http, port: 7311}
---
# While the database or the store is ailing, no coordinator is ready. This still reaches one, to ask why.
apiVersion: v1
kind: Service
metadata:
  name: circum-status
spec:
  selector: {app: circum-coordinator}
  publishNotReadyAddresses: true
  ports:
    - {name: grpc, port: 7310}
    - {name: http, port: 7311}
