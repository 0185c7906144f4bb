{{- define "shapes.name" -}}
{{ .Release.Name }}-shapes
{{- end }}

{{- define "shapes.labels" -}}
app: shapes
release: {{ .Release.Name }}
{{- end }}
