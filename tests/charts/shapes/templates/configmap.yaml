{{- if .Values.settings -}}
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ include "shapes.name" . }}
  annotations:
  {{- if .Values.annotations }}
    {{- toYaml .Values.annotations | nindent 4 }}
  {{- else }}
    {}
  {{- end }}
data:
  start.sh: |
    set -e
    {{- range .Values.ports }}
    listen {{ .number }}
    {{- end }}
    exec shop
  settings.yaml: |-
{{ toYaml .Values.settings | indent 4 }}
  flags: >-
    --fast
{{- if .Values.debug }}
    --debug
{{- end }}
  plain: text
{{- end }}
