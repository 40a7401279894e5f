# Weir beside an application, in place of statsd_exporter. See docs/exporter.md.
# Build the image with: docker build --target statsd_exporter -t registry.example.com/weir-exporter .
apiVersion: v1
kind: ConfigMap
metadata:
  name: shop-statsd
data:
  mappings.yml: |
    mappings:
    - match: shop.*.hits
      name: shop_hits_total
      labels:
        page: $1
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: shop
spec:
  selector:
    matchLabels: {app: shop}
  template:
    metadata:
      labels: {app: shop}
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9102"
    spec:
      containers:
      - name: shop
        image: registry.example.com/shop
        env:
        - {name: STATSD_HOST, value: 127.0.0.1}
        - {name: STATSD_PORT, value: "9125"}
      - name: statsd-exporter
        image: registry.example.com/weir-exporter
        args:
        - --statsd.mapping-config=/etc/statsd/mappings.yml
        - --statsd.listen-udp=127.0.0.1:9125
        - --statsd.listen-tcp=
        - --web.listen-address=:9102
        # Totals then outlast a clean restart of this container. After a kill they start from zero.
        - --weir.state=/var/lib/weir
        ports:
        - {name: metrics, containerPort: 9102}
        livenessProbe:
          httpGet: {path: /-/healthy, port: metrics}
        readinessProbe:
          httpGet: {path: /-/ready, port: metrics}
        resources:
          requests: {cpu: 10m, memory: 128Mi}
          # Weir takes this as its budget.
          limits: {memory: 128Mi}
        securityContext:
          runAsNonRoot: true
          readOnlyRootFilesystem: true
          allowPrivilegeEscalation: false
          capabilities: {drop: [ALL]}
        volumeMounts:
        - {name: mappings, mountPath: /etc/statsd, readOnly: true}
        - {name: state, mountPath: /var/lib/weir}
      volumes:
      - name: mappings
        configMap: {name: shop-statsd}
      - name: state
        emptyDir: {}
