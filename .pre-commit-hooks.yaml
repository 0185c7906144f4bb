- id: yjp-check
  name: yjp --check
  description: Fails if the edit given in `args`, such as [delete, metadata.managedFields], would change a file.
  entry: yjp --check --allow-empty --unrendered
  language: rust
  types: [yaml]
- id: yjp-rules
  name: yjp check
  description: Reports the findings of the rules in .yjp-rules.yaml, or of those given in `args`.
  entry: yjp check --unrendered
  args: [--rules, .yjp-rules.yaml]
  language: rust
  types: [yaml]
- id: yjp-fix
  name: yjp check --fix
  description: Like yjp-rules, but first writes the rules' fixes.
  entry: yjp check --unrendered --fix
  args: [--rules, .yjp-rules.yaml]
  language: rust
  types: [yaml]
