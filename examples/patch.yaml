- op: replace
  path: /spec/replicas
  value: 3
- op: add
  path: /metadata/labels/team
  value: core
