# One Weir on each node, in place of statsd_exporter. See docs/exporter.md.
# Build the image with: docker build --target statsd_exporter -t registry.example.com/weir-exporter .
# Pods send to statsd:9125, which the Service keeps on their own node.
apiVersion: v1
kind: ConfigMap
metadata:
  name: statsd
data:
  mappings.yml: |
    defaults:
      # Pods come and go, and so should their series.
      ttl: 1h
    mappings:
    - match: shop.*.hits
      name: shop_hits_total
      labels:
        page: $1
---
apiVersion: v1
kind: Service
metadata:
  name: statsd
spec:
  selector: {app: statsd}
  internalTrafficPolicy: Local
  ports:
  - {name: statsd-udp, port: 9125, protocol: UDP}
  - {name: statsd-tcp, port: 9125, protocol: TCP}
---
apiVersion: apps/v1
kind: DaemonSet
metadata:
  name: statsd
spec:
  selector:
    matchLabels: {app: statsd}
  template:
    metadata:
      labels: {app: statsd}
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9102"
    spec:
      containers:
      - name: statsd-exporter
        image: registry.example.com/weir-exporter
        args:
        - --statsd.mapping-config=/etc/statsd/mappings.yml
        - --statsd.listen-udp=:9125
        - --statsd.listen-tcp=:9125
        - --web.listen-address=:9102
        - --log.format=json
        ports:
        - {name: metrics, containerPort: 9102}
        - {name: statsd-udp, containerPort: 9125, protocol: UDP}
        - {name: statsd-tcp, containerPort: 9125, protocol: TCP}
        livenessProbe:
          httpGet: {path: /-/healthy, port: metrics}
        readinessProbe:
          httpGet: {path: /-/ready, port: metrics}
        resources:
          requests: {cpu: 50m, memory: 256Mi}
          # Weir takes this as its budget.
          limits: {memory: 256Mi}
        securityContext:
          runAsNonRoot: true
          readOnlyRootFilesystem: true
          allowPrivilegeEscalation: false
          capabilities: {drop: [ALL]}
        volumeMounts:
        - {name: mappings, mountPath: /etc/statsd, readOnly: true}
      volumes:
      - name: mappings
        configMap: {name: statsd}
