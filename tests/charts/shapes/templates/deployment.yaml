{{- $name := include "shapes.name" . -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ $name }}
  labels:
    {{- include "shapes.labels" . | nindent 4 }}
    {{- with .Values.labels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
  {{- with .Values.annotations }}
  annotations:
    {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  {{- if not .Values.autoscale }}
  replicas: {{ .Values.replicas }}
  {{- end }}
  selector:
    matchLabels: {{- include "shapes.labels" . | nindent 6 }}
  template:
    metadata:
      labels:
        tier: web
{{ include "shapes.labels" . | indent 8 }}
    spec:
      {{- if .Values.debug }}
      restartPolicy: Never
      {{- else }}
      restartPolicy: Always
      {{- end }}
      containers:
      - name: shop
        image: "{{ .Values.image.repository }}:{{ .Values.image.tag | default "latest" }}"  # pinned
        args: [--name, "{{ $name }}", --port={{ (first .Values.ports).number }}]
        env:
        {{- range $key, $value := .Values.env }}
        - name: {{ $key }}
          value: {{ $value | quote }}
        {{- end }}
        resources:
{{ toYaml .Values.resources | indent 10 }}
      {{- with .Values.selector }}
      nodeSelector:
{{- toYaml . | nindent 8 }}
      {{- end }}
