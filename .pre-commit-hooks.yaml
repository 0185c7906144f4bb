- id: yjp-check
  name: yjp --check
  description: Fails if the edit given in `args`, such as [delete, metadata.managedFields], would change a file.
  entry: yjp --check --allow-empty
  language: rust
  types: [yaml]
