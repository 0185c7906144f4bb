{{- /*
A comment of several lines, with what looks like YAML
  key: value }}
*/ -}}
{{- define "shapes.port" -}}
name: {{ .name }}
port: {{ .number }}
{{- end -}}
apiVersion: v1
kind: Service
metadata:
  name: {{ printf "%s-%s"
    (include "shapes.name" .)
    "service" }}
  annotations:
    {{ .Values.domain }}/owner: core
    braces: {{ "}}" | quote }}
    single: 'release {{ .Release.Name }}'
    mode: {{ if .Values.debug }}debug{{ else }}quiet{{ end }}
    {{- /* Between two entries. */}}
    {{- $zone := "north" }}
    zone: {{ $zone }}
  labels: {app: shapes, release: "{{ .Release.Name }}"}
spec:
  type: ClusterIP
  ports:
    {{- range .Values.ports }}
    - {{- include "shapes.port" . | nindent 6 }}
    {{- end }}
  selector:
    app: shapes
    {{- if .Values.debug }}
    track: debug
    {{- end }}
