apiVersion: v1
kind: Service
metadata:
  name: {{ include "shop.name" . }}
  labels:
    {{- include "shop.labels" . | nindent 4 }}
spec:
  {{- if .Values.public }}
  type: LoadBalancer
  {{- end }}
  ports:
  - port: {{ .Values.port }}
