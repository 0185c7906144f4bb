{{- if .Values.debug }}
apiVersion: v1
kind: ServiceAccount
metadata:
  name: {{ include "shapes.name" . }}-reader
---
apiVersion: v1
kind: ServiceAccount
metadata:
  name: {{ include "shapes.name" . }}-writer
{{- end }}
