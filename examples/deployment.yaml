# The shop's web front end.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: web
  labels:
    app: web
    tier: front

spec:
  replicas: 2   # floor for the autoscaler
  selector:
    matchLabels: { app: web }
  template:
    metadata:
      labels: { app: web }
    spec:
      containers:
      - name: app
        image: "registry.example/shop/web:2.0"  # bumped by CI
        ports:
        - containerPort: 8080
        env:
        - name: LOG
          value: info

      - name: proxy
        image: registry.example/proxy:latest
---
apiVersion: v1
kind: Service
metadata:
  name: web
spec:
  selector: { app: web }
  ports:
  - port: 80
    targetPort: 8080
