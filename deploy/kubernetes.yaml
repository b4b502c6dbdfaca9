# A cluster through the Dask operator, and a job that drives one run on it. See docs/deployment.md.
# Set the image, INPUT and OUT; put the AWS settings in the secret `broadsheet-s3`.
apiVersion: kubernetes.dask.org/v1
kind: DaskCluster
metadata:
  name: broadsheet
spec:
  idleTimeout: 3600 # seconds without a task, after which the operator deletes the cluster
  worker:
    replicas: 16
    spec:
      securityContext: &unprivileged { runAsNonRoot: true, runAsUser: 10001 }
      containers:
        - name: worker
          image: &image registry.example.org/broadsheet:0.3.0
          # The operator sets DASK_SCHEDULER_ADDRESS and DASK_WORKER_NAME.
          args: [dask, worker, --name, $(DASK_WORKER_NAME), --nworkers, "1", --nthreads, "3", --memory-limit, 3GB, --no-dashboard]
          env: [{ name: DASK_BROADSHEET__WORKER_CORES, value: "1" }]
          envFrom: [{ secretRef: { name: broadsheet-s3 } }]
          resources:
            requests: { cpu: "1", memory: 2Gi }
            limits: { memory: 4Gi }
  scheduler:
    spec:
      securityContext: *unprivileged
      containers:
        - name: scheduler
          image: *image
          args: [dask, scheduler, --port, "8786", --dashboard-address, ":8787"]
          env: [{ name: DASK_DISTRIBUTED__ADMIN__LOW_LEVEL_LOG_LENGTH, value: "10" }]
          ports:
            - { name: tcp-comm, containerPort: 8786, protocol: TCP }
            - { name: http-dashboard, containerPort: 8787, protocol: TCP }
          readinessProbe: { httpGet: { port: http-dashboard, path: /health }, initialDelaySeconds: 5 }
          resources:
            requests: { cpu: "1", memory: 1Gi }
    service:
      type: ClusterIP # never NodePort or LoadBalancer: whoever reaches 8786 can run code on the workers
      selector: { dask.org/cluster-name: broadsheet, dask.org/component: scheduler }
      ports:
        - { name: tcp-comm, port: 8786, targetPort: tcp-comm, protocol: TCP }
        - { name: http-dashboard, port: 8787, targetPort: http-dashboard, protocol: TCP }
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: broadsheet
spec:
  podSelector: { matchLabels: { dask.org/cluster-name: broadsheet } }
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector: { matchLabels: { dask.org/cluster-name: broadsheet } }
        - podSelector: { matchLabels: { app: broadsheet-driver } }
        - namespaceSelector: { matchLabels: { kubernetes.io/metadata.name: dask-operator } }
---
apiVersion: batch/v1
kind: Job
metadata:
  name: broadsheet-driver
spec:
  backoffLimit: 20 # a restarted driver does only what is left
  podFailurePolicy:
    rules: # a wrong call, or a finished run with failed pages: trying again would change nothing
      - { action: FailJob, onExitCodes: { operator: In, values: [2, 3] } }
  template:
    metadata:
      labels: { app: broadsheet-driver }
    spec:
      restartPolicy: Never
      securityContext: { runAsNonRoot: true, runAsUser: 10001 }
      containers:
        - name: driver
          image: registry.example.org/broadsheet:0.3.0
          args: [broadsheet, run, "s3://scans/all", "s3://results/all", --scheduler, "tcp://broadsheet-scheduler:8786"]
          envFrom: [{ secretRef: { name: broadsheet-s3 } }]
          resources:
            requests: { cpu: "1", memory: 1Gi }
